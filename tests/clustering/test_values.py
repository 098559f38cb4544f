"""Ordinary values that would defeat a plain reading: unrelated views, counts, codes and leaks."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import etlbench

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CLASSES = np.arange(90) % 3
NAMES = np.array(["oak", "elm", "ash"])[CLASSES]


@pytest.fixture
def random():
    return np.random.default_rng(0)


def informative(random, width=8, apart=3.0):
    return apart * random.normal(size=(3, width))[CLASSES] + random.normal(size=(90, width))


def cluster(views, **options):
    return etlbench.cluster(views, 3, labels=NAMES, **options)


UNRELATED = {
    "noise": lambda r: r.normal(size=(90, 2)),
    "correlated": lambda r: r.normal(size=(90, 1)) + r.normal(0, 0.5, (90, 2)),
    "design": lambda r: pd.DataFrame(
        {"sex": r.choice([*"FM"], 90), "plate": r.choice([*"pqrs"], 90)}
    ),
    "clinical": lambda r: pd.DataFrame({"age": r.normal(50, 9, 90), "sex": r.choice([*"FM"], 90)}),
}


@pytest.mark.parametrize("kind", UNRELATED)
def test_an_unrelated_narrow_view_does_not_decide(random, kind):
    found = cluster({"wide": informative(random, 200, 0.7), "other": UNRELATED[kind](random)})
    assert found.scores["nmi"] == 1 and len(found.warnings) == 1
    assert "do not agree" in found.warnings[0] and "follow wide, and not other" in found.warnings[0]


def counts_and_another_view(random):
    rates = random.lognormal(2, 1, 100) * random.lognormal(0, 0.4, (3, 100))[CLASSES]
    return {
        "rna": random.poisson(rates * random.lognormal(0, 1, (90, 1))),
        "b": informative(random),
    }


def test_counts_do_not_cluster_by_their_totals(random):
    views = counts_and_another_view(random)
    found = cluster({"rna": views["rna"]})
    # The shallowest sample has 25 counts in 100 genes, too few to place it.
    assert found.scores["acc"] > 88.5 / 90 and "looks like raw counts" in found.notes[-1]
    assert cluster(views["rna"], preprocess="none").scores["nmi"] < 0.7


def test_each_view_may_have_its_own_preprocessing(random):
    views = counts_and_another_view(random)
    for choice, done in [({"b": "zscore"}, ["counts", "zscore"]), (["1=log", "l2"], ["log", "l2"])]:
        assert [
            v["preprocess"] for v in cluster(views, preprocess=choice).to_dict()["views"]
        ] == done


def test_preprocessing_for_an_unknown_view_is_refused(random):
    views = counts_and_another_view(random)
    with pytest.raises(etlbench.InputError, match=r"no single view 'dna'\. Choose from: rna, b"):
        cluster(views, preprocess={"dna": "log"})


@pytest.mark.parametrize("unit", [1e-6, 1e3])
def test_skewed_measurements_are_logged_in_any_unit(random, unit):
    found = cluster(unit * np.exp(1.5 * informative(random, 40, 0.9)))
    assert found.scores["nmi"] > 0.95 and "logarithm was taken" in found.notes[-1]


def test_other_whole_numbers_are_left_as_they_are(random):
    ratings, pixels = random.integers(1, 6, (90, 30)), random.integers(0, 256, (90, 64))
    units = np.round(abs(informative(random, 12) + 20) * 10.0 ** (np.arange(12) % 4))
    views = cluster([ratings, pixels, units]).to_dict()["views"]
    assert [view["preprocess"] for view in views] == ["none"] * 3


@pytest.mark.parametrize("code", [99, 9, -999, -1, "no answer"])
def test_a_code_is_named_and_removed_only_on_request(random, rows, code):
    answers = np.clip(np.round(3 + informative(random, 12, 5) / 2), 1, 5).astype(int).astype(object)
    answers[random.random(answers.shape) < 0.07] = code
    table = pd.DataFrame(answers).add_prefix("q").assign(label=NAMES)
    table.rename(lambda row: row + 9).to_csv("survey.csv", index_label="id")
    Path("survey.yaml").write_text(f"dataset: survey.csv\nna_values: [{code}]")
    if code != "no answer":
        assert f"add --na-values {code}." in rows("cluster survey.csv -k 3")["warnings"][0]
        assert (etlbench.load_dataset("survey.csv").views[0] == code).any()
    for found in (
        rows("cluster survey.csv -k 3 --na-values", f"77,{code}"),
        rows("cluster survey.yaml -k 3"),
    ):
        assert (found["nmi"], found["n_samples"], found["warnings"]) == (1, 90, [])
    assert etlbench.load_dataset(table, na_values=code).views[0].max() == 5


def test_codes_in_arrays_and_labels(random):
    view = informative(random).astype(np.float32)
    view[0, 0] = -999.9
    data = etlbench.load_dataset(
        view, labels=[-1, *CLASSES[1:]], na_values=[float(view[0, 0]), -1, 0]
    )
    assert data.views[0].min() > -20 and (data.unlabelled, len(data.class_names)) == (1, 3)


@pytest.mark.parametrize(
    "copy",
    [
        pd.DataFrame({"copy": np.strings.upper(NAMES)}),
        pd.DataFrame({"copy": [np.nan, *(10 * CLASSES[1:] + 0.5)]}),
        pd.get_dummies(NAMES, prefix="copy"),
        pd.get_dummies(NAMES, prefix="copy", drop_first=True),
    ],
)
def test_a_copy_of_the_labels_is_no_feature(random, copy):
    table = pd.DataFrame(random.normal(size=(90, 5))).add_prefix("x").join(copy)
    data = etlbench.load_dataset([table, copy], labels=CLASSES)
    assert data.dims == [5] and any("repeats the labels: copy" in note for note in data.notes)


def test_spellings_of_a_category_are_one(random):
    table = pd.DataFrame({"x": random.normal(size=90), "genotype": ["AA", "Aa", "aa"] * 30})
    table["site"] = ["São Paulo", "são  paulo", "Sa\u0303o Paulo", "North", "north ", "North"] * 15
    data = etlbench.load_dataset(table, labels=["Oak", "oak", "elm", "Oak", "elm"] * 18)
    assert data.dims == [1 + 3 + 2] and data.class_names == ["Oak", "elm"]
    assert sum("count as one" in note for note in data.notes) == 2


def test_the_separation_does_not_depend_on_the_order(random):
    view = informative(random, apart=1)
    first, second = (etlbench.cluster(v, 3).to_dict()["separation"] for v in (view, view[::-1]))
    assert first == pytest.approx(second, rel=1e-3)


def test_the_terminal_has_a_summary_the_result_and_then_the_warnings(random, cli):
    ids = [f"s{row}" for row in range(90)]
    pd.DataFrame(random.normal(size=(90, 4)), ids).add_prefix("x").assign(label=NAMES).to_csv(
        "a.csv"
    )
    lines = cli("cluster a.csv -k 3").output.splitlines()
    assert [line.split()[0] for line in lines] == ["Read", "Wrote", "Against", "Open", "Warning:"]


def test_verbose_says_how_the_file_was_read(random, cli):
    ids = [f"s{row}" for row in range(90)]
    pd.DataFrame(random.normal(size=(90, 4)), ids).add_prefix("x").assign(label=NAMES).to_csv(
        "a.csv"
    )
    assert "the samples start on line 2" in cli("cluster a.csv -k 3 --verbose").stderr


def test_the_page_opens_with_the_answer(random):
    view = pd.DataFrame(random.normal(size=(90, 3)) + 20 * np.eye(3)[CLASSES], columns=[*"abc"])
    page = cluster(view).to_html()
    parts = ["3 clusters of 30 samples", "They look reliable.", "It has higher a; and lower"]
    parts += ["coloured by class", "Classes × clusters", "A heat map", "Method and diagnostics"]
    assert (places := [page.index(part) for part in parts]) == sorted(places)
