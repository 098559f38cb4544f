"""Each claim's rule, on made-up results that meet it and that fail it."""

import csv
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import product
from pathlib import Path

import pytest

from etlbench.analysis.claims import CLAIMS, judge_claims
from etlbench.analysis.data_results import by_data_set
from etlbench.analysis.paper_runs import SWEEPS, declared_plans
from etlbench.analysis.published import published
from etlbench.datasets.catalogue.entries import catalogue, papers_entries
from etlbench.experiment.results.experiment import Experiment
from etlbench.methods.registry import PAPER_METHODS, TIMED_METHODS
from etlbench.metrics import PAPER_METRICS
from etlbench.report.claims import claims_csv
from tests.results import TEMPLATE, made_up

NAMES = [entry.name for entry in papers_entries()]
GRID = dict.fromkeys([0.01, 0.03, 0.1, 0.3, 1], 0.1)
#: Scores with which claims 1 to 5 hold.
AS_CLAIMED = dict.fromkeys(PAPER_METHODS, 0.7) | {
    "spc": 0.5,
    "lrr": 0.6,
    "tsvd-msc": 0.8,
    "etlmsc": 0.9,
}


def result(method, score, name="coil20", experiment="tables", params=None, **fields):
    """A made-up result with the settings that an experiment of the paper's study declares."""
    edition = fields.pop("edition", catalogue()[name].editions[0].name)
    plans = declared_plans(experiment, name, edition)
    job = next(job for plan in plans for job in plan.jobs if job.setting.method.name == method)
    facts = {"name": name, "edition": edition, "papers": edition not in ("rebuilt", "local")}
    usual = {
        "data": TEMPLATE.data.model_copy(update=facts),
        "order_dependent": method in ("etlmsc", "tsvd-msc"),
        "exact_errors": [],
        "params": job.params | (params or {}),
        "seeds": job.protocol.seeds,
        "kmeans_starts": job.protocol.starts or job.setting.traits.kmeans_starts,
    }
    return made_up(score, method=method, label=method, **usual | fields)


def run(method, score=0.5, **fields):
    return Experiment(kind="run", results=[result(method, score, **fields)])


def table(name="coil20", edition=None, **changes):
    scores = AS_CLAIMED | {key.replace("_", "-"): value for key, value in changes.items()}
    edition = edition or catalogue()[name].editions[0].name
    return [
        run(method, score, name=name, edition=edition, experiment="equal-starts")
        for method, score in scores.items()
    ]


def declared(key, usual, changes=()):
    """The study's whole sweep of a parameter, with the usual score at all but some values."""
    [plan] = declared_plans(SWEEPS[key], "coil20", "authors")
    return sweep(key, {job.params[key]: usual for job in plan.jobs} | dict(changes))


def sweep(key, curve, method="etlmsc", **fields):
    fields["experiment"] = "shuffled" if "order" in fields else "tables"
    points = [
        result(method, score, params={key: value}, **fields) for value, score in curve.items()
    ]
    return [Experiment(kind="sweep", swept=(key,), results=points)]


def timing(seconds, **last):
    """ETLMSC takes `seconds`, and the others 2. `last` changes the last of them."""
    *first, final = (method for method in TIMED_METHODS if method != "etlmsc")
    timed = partial(run, experiment="timing", seconds=2)
    return [timed("etlmsc", seconds=seconds), *map(timed, first), timed(final, **last)]


def shares(ours, theirs):
    return [run("etlmsc", largest_in_blocks=ours), run("rmsc", largest_in_blocks=theirs)]


def verdict(number, experiments, order="in_file_order"):
    return getattr(judge_claims(by_data_set(experiments))[number - 1], order).leading.standing


def csv_rows(experiments):
    text = claims_csv(judge_claims(by_data_set(experiments)), Path("results"))
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize(
    "number, meeting, failing",
    [
        (1, table(tsvd_msc=0.91), table(tsvd_msc=0.92)),
        (1, table(lrr="collapsed"), table(etlmsc="collapsed")),
        (2, table(etlmsc=0.7, tsvd_msc=0.9), table(dimsc=0.82)),
        (3, table(coreg=0.5, rmsc=0.5, dimsc=0.5), table(lrr=0.75)),
        (4, table(rmsc=0.85), table(rmsc=0.86)),
        (5, table(ur_etlmsc=0.85), table(ur_etlmsc=0.86)),
        (1, table("notting-hill", tsvd_msc=0.95), table("notting-hill", tsvd_msc=0.96)),
        (6, declared("lambda", 0.9, {0.01: 0.8}), declared("lambda", 0.9, {0.01: 0.79})),
        (6, declared("lambda", 0.9), declared("lambda", "collapsed")),
        (7, declared("sigma_ratio", 0.9, {0.5: 0.93}), declared("sigma_ratio", 0.1, {1: 0.9})),
        (7, declared("sigma_ratio", 0.9, {0.5: 0.93}), declared("sigma_ratio", "collapsed")),
        (8, [run("etlmsc", iterations=20)], [run("etlmsc", iterations=21)]),
        (
            8,
            [run("etlmsc", iterations=22, exact_errors=[1] * 19)],
            [run("etlmsc", converged=False)],
        ),
        (9, timing(1), timing(3)),
        (10, shares(0.8, 0.6), shares(0.6, 0.8)),
        (10, shares(0.51, 0.2), shares(0.5, 0.2)),
    ],
)
def test_each_rule_can_be_met_and_failed(number, meeting, failing):
    assert (verdict(number, meeting), verdict(number, failing)) == ("holds", "does not hold")
    assert verdict(number, [run("spc")]) == "cannot be judged"


@pytest.mark.parametrize(
    "number, failures, expected",
    [
        (4, 0, "holds"),
        (4, 1, "partly"),
        (4, 3, "partly"),
        (4, 4, "does not hold"),
        (2, 1, "holds"),
        (2, 2, "partly"),
    ],
)
def test_the_share_of_the_data_sets_decides(number, failures, expected):
    runs = [
        table(name, rmsc=0.88 if place < failures else 0.7) for place, name in enumerate(NAMES[:6])
    ]
    assert verdict(number, [one for on_data in runs for one in on_data]) == expected


def test_one_part_of_two_is_partly():
    assert verdict(7, declared("sigma_ratio", 0.9)) == "partly"


def test_both_schedules_of_claim_8_are_judged():
    other = run("etlmsc", experiment="other-schedule", iterations=28)
    assert verdict(8, [run("etlmsc", iterations=19), other]) == "partly"


def test_a_sweep_of_half_the_range_cannot_be_judged_and_the_command_is_named():
    half = sweep("lambda", {0.0008: 0.9, 0.001: 0.9, 0.002: 0.9, 0.003: 0.9})
    row = csv_rows(half)[5]
    assert row["verdict"] == "cannot be judged"
    assert row["command"] == "etlbench reproduce --only lambda --out results"


def test_the_verdict_on_the_papers_features_stands_apart_from_that_on_rebuilt_ones():
    rebuilt = table("coil20", "rebuilt", rmsc=0.95)
    both = csv_rows(table("bbcsport") + rebuilt)[0]
    assert (both["verdict"], both["verdict_rebuilt"]) == ("holds", "does not hold")
    alone = csv_rows(rebuilt)[0]
    assert (alone["verdict"], alone["features"]) == ("does not hold", "rebuilt")


def test_a_users_own_file_has_no_say_and_does_not_displace_the_real_data():
    own = table("bbcsport", "local", rmsc=0.95)
    assert verdict(4, own) == "cannot be judged"
    assert verdict(4, own + table("bbcsport")) == "holds"


def test_methods_are_compared_only_with_equal_starts_and_their_table_s_parameters():
    unequal = [run("etlmsc", 0.9), run("rmsc", 0.5, kmeans_starts=20)]
    assert verdict(4, unequal) == "cannot be judged"
    other_lambda = run("etlmsc", 0.9, kmeans_starts=20, params={"lambda": 2})
    assert verdict(4, [other_lambda, *unequal]) == "cannot be judged"
    assert verdict(4, [run("etlmsc", 0.5, kmeans_starts=20), *unequal]) == "does not hold"


def test_the_shuffled_verdict_never_takes_the_run_in_file_order():
    assert verdict(5, table(), "shuffled") == "cannot be judged"


def test_the_shuffled_verdict_takes_each_method_s_best_lambda():
    for best, expected in [(0.72, "does not hold"), (0.8, "holds")]:
        retuned = sweep("lambda", GRID | {0.1: best}, order="shuffled")
        assert verdict(5, table() + retuned, "shuffled") == expected
    rival = sweep("lambda", GRID | {0.1: 0.79}, "ur-etlmsc", order="shuffled")
    assert verdict(5, table() + retuned + rival, "shuffled") == "does not hold"


@pytest.mark.parametrize(
    "difference",
    [
        {"params": {"stop": "settled"}},
        {"reused": True},
        {"created": (datetime.now(UTC) + timedelta(days=2)).isoformat()},
        {"provenance": TEMPLATE.provenance.model_copy(update={"cpu": "another"})},
        {"provenance": TEMPLATE.provenance.model_copy(update={"beside_other_runs": True})},
    ],
)
def test_times_are_judged_only_if_they_were_taken_alike(difference):
    assert verdict(9, timing(1, **difference)) == "cannot be judged"


def the_papers_own_figures(experiment, methods):
    runs = []
    for name, method in product(NAMES, methods):
        figures = published(name, method)
        seconds = figures.get("seconds", 0)
        runs.append(run(method, name=name, experiment=experiment, seconds=seconds))
        runs[-1].results[0].record.scores = {m: [figures[m]] * 20 for m in PAPER_METRICS}
    return runs


@pytest.mark.parametrize("number", [2, 3, 4, 5])
def test_the_papers_own_tables_pass_our_rules(number):
    assert verdict(number, the_papers_own_figures("equal-starts", PAPER_METHODS)) == "holds"


def test_the_papers_own_times_pass_our_rule():
    assert verdict(9, the_papers_own_figures("timing", TIMED_METHODS)) == "holds"


def test_the_papers_own_tables_meet_claim_1_but_for_one_recall():
    """In the paper's Table IV, ECMSC's recall on COIL-20 is above ETLMSC's."""
    results = by_data_set(the_papers_own_figures("equal-starts", PAPER_METHODS))
    [evidence] = judge_claims(results)[0].in_file_order.papers.evidence.values()
    unmet = {
        one.data.name: found.figures[1:] for one, found in evidence.items() if not found.is_met
    }
    assert len(evidence) == 7 and unmet == {"coil20": ("Recall", "ECMSC")}


def test_the_csv_file_has_a_row_for_each_claim():
    rows = csv_rows(table())
    assert len(rows) == len(CLAIMS) == 10 and "verdict_shuffled" in rows[0]
    assert rows[3]["verdict"] == "holds" and "0.900 / 0.700" in rows[3]["figures"]
