"""A subclass of a built-in method: what it overrides is used, or refused by name."""

from pathlib import Path

import numpy as np
import pytest

import etlbench
from etlbench.methods.base import STEPS
from etlbench.methods.registry import BUILT_IN, load_class
from tests.helpers import blobs

VIEWS, LABELS = blobs(noise=0.5)
#: Clusters that have nothing to do with the views.
OTHER = np.arange(48) % 3
OWN_RESULT = {
    "learn_affinity": np.equal.outer(OTHER, OTHER) / 16,
    "learn_embedding": np.eye(3)[OTHER],
}


def subclass(name, **methods):
    return type("Successor", (load_class(BUILT_IN[name].target),), methods)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("name", BUILT_IN)
def test_an_overridden_step_is_used_or_refused(name, step):
    parent = load_class(BUILT_IN[name].target)
    own = subclass(name, **{step: lambda self, views: OWN_RESULT[step]})(3, random_state=0)
    if step not in parent._replaceable:
        with pytest.raises(etlbench.InputError, match=f"Successor overrides {step}"):
            own.fit(VIEWS)
        return
    assert etlbench.score(OTHER, own.fit_predict(VIEWS))["acc"] == 1

    through_super = subclass(name, **{step: lambda self, views: getattr(parent, step)(self, views)})
    expected = parent(3, random_state=0).fit_predict(VIEWS)
    assert np.array_equal(through_super(3, random_state=0).fit_predict(VIEWS), expected)


def test_super_works_with_anchors():
    kind = subclass("etlmsc", learn_affinity=lambda *both: etlbench.ETLMSC.learn_affinity(*both))
    assert kind(3, anchors=20, random_state=0).fit(VIEWS).affinity_matrix_.shape == (48, 20)


def test_gmc_refuses_an_affinity_whose_components_are_not_the_clusters():
    with pytest.raises(etlbench.InputError, match="gave 1 for 3 clusters"):
        subclass("gmc", learn_affinity=lambda self, views: np.ones((48, 48)))(3).fit(VIEWS)


def test_labels_that_an_overridden_fit_sets_are_scored():
    def fit(self, X, y=None):
        etlbench.SPC.fit(self, X).labels_ = OTHER
        return self

    assert etlbench.run(VIEWS, subclass("spc", fit=fit), labels=OTHER, seeds=2).nmi.min() == 1


SOURCE = """import etlbench
class Successor(etlbench.ETLMSC):
    def {}(self, *arguments):
        return {}
"""


@pytest.mark.slow
def test_it_is_a_plugin_with_its_own_runs_and_no_published_figures(rows):
    line = "run uci-digits --method successor_a:Successor --reuse --seeds 2"
    Path("successor_a.py").write_text(SOURCE.format("shrink", "super().shrink(*arguments)"))
    [first] = rows(line)
    Path("successor_a.py").write_text(SOURCE.format("shrink", "0 * arguments[0]"))
    [second] = rows(line, status=None)
    assert first["nmi"] > 0.7 and second["nmi"] == 0
    assert not first.get("published") and not first["cached"]


@pytest.mark.parametrize("method, fits", [("shrink", 1), ("learn_affinity", 3)])
def test_only_a_new_penalty_is_known_to_add_no_randomness(toy, rows, method, fits):
    Path(f"own_{method}.py").write_text(SOURCE.format(method, f"super().{method}(*arguments)"))
    [row] = rows(f"run toy.yaml --method own_{method}:Successor")
    assert row["fits"] == fits


@pytest.mark.parametrize(
    "method, body, said",
    [("fit_predict", "None", "overrides fit_predict"), ("peak_bytes", "1e15", "GB of memory")],
)
def test_the_other_public_methods_are_not_ignored(toy, cli, method, body, said):
    Path(f"with_{method}.py").write_text(SOURCE.format(method, body))
    output = cli(f"run toy.yaml --method with_{method}:Successor", status=1).output
    assert said in " ".join(output.split())


def test_a_subclass_that_learns_no_affinity_runs_in_file_order():
    class Embedding(etlbench.ETLMSC):
        def learn_embedding(self, views):
            return views[0]

    views, labels = blobs()
    assert etlbench.run(views, Embedding, labels=labels, seeds=1).nmi[0] == 1
