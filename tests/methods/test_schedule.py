"""The penalty's schedule, `mu` and `rho`."""

import numpy as np
import pytest

import etlbench
from etlbench.numerics.graph.kernels import Bandwidth, transition_matrices
from etlbench.numerics.solvers.admm import AdmmOptions
from etlbench.numerics.solvers.etlmsc.plain import solve_plain
from tests.helpers import blobs


@pytest.mark.parametrize("name", ["etlmsc", "ur-etlmsc"])
def test_another_schedule_takes_more_steps_and_equals_the_plain_solver(name):
    views, _ = blobs(noise=1)
    usual = etlbench.make_estimator(name, n_clusters=3, lam=0.1).fit(views)
    slow = etlbench.make_estimator(name, n_clusters=3, lam=0.1, mu=1e-5, rho=1.9).fit(views)
    assert slow.n_iter_ > usual.n_iter_ + 5
    options = AdmmOptions(0.1, 0, slow.n_iter_, first_mu=1e-5, growth=1.9)
    plain = solve_plain(transition_matrices(views, Bandwidth("mean")), options, name == "etlmsc")
    np.testing.assert_allclose(slow.affinity_matrix_, plain.affinity, atol=1e-8)


@pytest.mark.parametrize(
    "method, same, other",
    [("etlmsc", 1e-3, 1e-2), ("ur-etlmsc", 1e-3, 1e-2), ("etlmsc[variant=released]", 1e-2, 1e-3)],
)
def test_the_usual_schedule_keeps_its_stored_runs(toy, rows, method, same, other):
    assert "mu" not in rows(f"run toy.yaml --method {method}")[0]["params"]
    points = rows(f"sweep toy.yaml --method {method} --param mu --values {same},{other}")
    assert [(row["params"]["mu"], row["cached"]) for row in points] == [
        (same, True),
        (other, False),
    ]
