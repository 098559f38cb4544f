"""MFLVC, with a tiny network."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from etlbench import InputError, make_estimator
from etlbench.fitting import duration
from tests.helpers import blobs

torch = pytest.importorskip("torch", reason="it needs the extra `deep`")
from etlbench.numerics.solvers import mflvc as solver  # noqa: E402
from tests.methods import literal_mflvc  # noqa: E402

VIEWS = blobs(48, (9, 7, 12))[0]
TINY = {"layers": (32, 16), "pretraining_epochs": 3, "contrastive_epochs": 4}
TINY |= {"fine_tuning_epochs": 2}
OPTIONS = " ".join(f"--set mflvc.{key}={value}" for key, value in (TINY | {"layers": [16]}).items())


@pytest.fixture(autouse=True)
def few_starts(monkeypatch):
    monkeypatch.setattr(solver, "KMEANS_STARTS", 5)


def fit(views=VIEWS, **params):
    return make_estimator("mflvc", n_clusters=3, **TINY | {"random_state": 0} | params).fit(views)


def test_the_losses_and_their_gradients_are_the_released_code_s(reference):
    oracle = loadmat(reference / "oracles/mflvc.mat", simplify_cells=True)

    def leaves(name):
        return [torch.tensor(array, requires_grad=True) for array in oracle[name]]

    def assert_gradients(tensors, name):
        for tensor, expected in zip(tensors, oracle[name], strict=True):
            np.testing.assert_allclose(tensor.grad, expected, atol=1e-10)

    networks = solver.Networks([1] * 3, [1], 1, 3)
    networks.decoders = torch.nn.ModuleList([torch.nn.Identity()] * 3)
    loss = networks.reconstruction_loss(leaves("reconstructions"), leaves("views"))
    assert loss.item() == pytest.approx(oracle["loss_reconstruction"].sum(), rel=1e-10)
    features, logits = leaves("features"), leaves("logits")
    loss = loss + solver.consistency_loss(features, [own.softmax(1) for own in logits], (0.5, 1))
    assert loss.item() == pytest.approx(oracle["loss_phase2"], rel=1e-10)
    loss.backward()
    assert_gradients(features, "gradient_features")
    assert_gradients(logits, "gradient_logits")

    logits = leaves("logits")
    for v, clusters in enumerate(oracle["kmeans_labels"].T.astype(int) - 1):
        probabilities = logits[v].softmax(1)
        targets = solver.matched_targets(probabilities, clusters)
        np.testing.assert_array_equal(targets + 1, oracle["targets"][:, v])
        loss = solver.fine_tuning_loss(probabilities, clusters)
        assert loss.item() == pytest.approx(oracle["loss_tuning"][v], rel=1e-10)
        loss.backward()
    assert_gradients(logits, "gradient_tuning")


@pytest.mark.parametrize("dtype, tolerance", [("float64", 1e-8), ("float32", 1e-4)])
@pytest.mark.parametrize("batch_size", [20, 256])  # with an incomplete batch; above N
def test_it_equals_its_literal_form(batch_size, dtype, tolerance):
    model = fit(batch_size=batch_size, dtype=dtype)
    probabilities, curve = literal_mflvc.mflvc(VIEWS, 3, (32, 16), (3, 4, 2), batch_size)
    np.testing.assert_allclose(model.loss_curve_, curve, rtol=tolerance)
    np.testing.assert_allclose(model.embedding_, probabilities, atol=tolerance)


def test_a_seed_fixes_the_result_and_the_caller_s_generator_is_left_alone():
    state = torch.get_rng_state()
    with torch.no_grad():
        first, again, other = (fit(random_state=seed, batch_size=20) for seed in (1, 1, 2))
    assert first.loss_curve_ == again.loss_curve_ != other.loss_curve_
    assert torch.equal(state, torch.get_rng_state())


@pytest.mark.parametrize(
    "views, params, message",
    [
        (VIEWS[:1], {}, "two views or more"),
        (VIEWS, {"device": "abacus"}, "cannot use device 'abacus'"),
        ([1e30 * view for view in VIEWS], {"scale": False}, "loss is not finite"),
        (VIEWS, {"layers": ()}, "layers"),
    ],
)
def test_refusals(views, params, message):
    with pytest.raises(InputError, match=message):
        fit(views, **params)


@pytest.mark.filterwarnings("ignore:IProgress")
def test_a_bar_counts_the_epochs_on_request(capsys):
    fit()
    assert not capsys.readouterr().err
    fit(progress=True)
    assert "9/9" in capsys.readouterr().err


@pytest.mark.draws
def test_a_run_says_how_long_it_takes_and_draws_the_loss(toy, cli, rows, monkeypatch):
    monkeypatch.setattr("etlbench.methods.mflvc.MFLVC.cpu_seconds", lambda *_: 4800)
    monkeypatch.setattr(duration, "thread_count", lambda: 2)
    line = f"run toy.yaml --method mflvc {OPTIONS}"
    assert "MFLVC will take roughly 2.0 hours on 2 cores, for 3 fits" in cli(line).stderr
    assert "will take" not in cli(line).stderr and rows(line)[0]["fits"] == 3
    assert Path("results/runs/convergence-of-mflvc.png").is_file()
