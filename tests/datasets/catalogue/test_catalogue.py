"""The catalogue's editions."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from etlbench import load_dataset
from etlbench.datasets.catalogue.entries import catalogue, suite_names
from etlbench.datasets.images import thumbnail
from tests.helpers import blobs, cell

UNOPENED = [
    (entry.name, e)
    for entry in catalogue().values()
    for e in entry.editions
    if not (e.opened or e.folder)
]


def test_offline_the_message_says_what_to_do(cli):
    Path("here").mkdir()
    message = cli("run bbcsport --data-dir here", status=2).stderr
    for part in (
        catalogue()["bbcsport"].editions[0].url,
        str(Path("here").resolve()),
        "etlbench run uci-digits",
    ):
        assert part in message


@pytest.mark.parametrize("name, edition", UNOPENED, ids=lambda value: getattr(value, "name", value))
def test_unopened_editions_run_on_small_files_of_their_layout(rows, name, edition):
    views, labels = blobs(30, [8] * (len(edition.views) + 1))
    stored = [view.T if edition.samples_in == "columns" else view for view in views]
    Path("data").mkdir()
    variables = {f"X{number}": view for number, view in enumerate(stored, 1)}
    savemat(Path("data") / edition.file, variables | {edition.labels: labels})
    assert load_dataset(name).dims == [8] * len(edition.views)
    (row,) = rows(f"run {name} --method knn --seeds 1")
    assert (row["edition"], row["acc"]) == (f"{edition.name}-modified", 1)


@pytest.mark.parametrize(
    "layout",
    [
        lambda a, b, y: {"X1": a.T, "X2": b.T, "X3": a.T, "Y": y},
        lambda a, b, y: {"X1": a, "X2": b, "X3": a, "gnd": y, "pca": a[:, :2]},
        lambda a, b, y: {"fea": cell([a.T, b, a]), "truth": y},
    ],
    ids=["orientation", "labels", "all"],
)
def test_a_guess_that_does_not_fit_gives_way_to_detection(cli, layout):
    views, labels = blobs()
    savemat("COIL20_3VIEWS.mat", layout(*views, labels))
    result = cli("run configs/coil20.yaml --data-dir . --method spc --seeds 1")
    assert "does not fit" in result.stderr and " measured 1.000 " in " ".join(result.stdout.split())


def test_a_lesser_edition_on_disk_is_not_taken_in_silence(cli):
    savemat("coil20_pixels.mat", {"fea": np.eye(6, 16), "gnd": np.arange(6) // 2})
    assert "`etlbench data fetch coil20` tries" in cli("run coil20 --data-dir .", status=2).stderr


def test_an_opened_edition_must_have_its_shape(cli):
    savemat("coil20_pixels.mat", {"fea": np.eye(6, 16), "gnd": np.arange(6) // 2})
    assert (
        "where this edition has (1440, [1024], 20)"
        in cli("run coil20 --data-dir .", status=2).stderr
    )


def test_the_bundled_digits(rows):
    summary = rows("data inspect uci-digits")
    assert (summary["n_samples"], summary["dims"], summary["n_classes"]) == (2000, [240, 76, 6], 10)
    assert summary["sorted_by_class"]


def test_only_the_bundled_edition_is_on_disk_at_first(rows):
    assert [e["edition"] for e in rows("data list") if e["path"]] == ["bundled"]


def test_the_bundled_digits_are_the_authors(reference):
    ours, theirs = (
        load_dataset("uci-digits"),
        load_dataset("uci-digits", data_dir=reference / "data"),
    )
    assert (ours.edition, theirs.edition) == ("bundled", "authors")
    for first, second in zip(
        [*ours.views, ours.labels], [*theirs.views, theirs.labels], strict=True
    ):
        np.testing.assert_allclose(first, second, rtol=5e-5)


def stripes_and_their_views():
    stripes = np.tile([0.0, 1, 1, 0], (32, 8))
    return stripes, thumbnail.image_views(255 * np.array([stripes.ravel(), stripes.T.ravel()]))


def test_the_intensity_view_holds_the_scaled_pixels():
    stripes, (intensity, _, _) = stripes_and_their_views()
    np.testing.assert_array_equal(intensity[0], stripes.ravel())


def test_the_lbp_view_counts_every_pixel_of_each_block():
    _, (_, lbp, _) = stripes_and_their_views()
    assert (lbp.reshape(2, 16, 59).sum(axis=2) == 64).all()


def test_the_gabor_view_sees_the_direction_of_stripes():
    _, (_, _, gabor) = stripes_and_their_views()
    assert gabor.reshape(2, 4, 1024).sum(axis=2).argmax(axis=1).tolist() == [0, 2]


def test_image_views_are_cached(monkeypatch):
    small = replace(catalogue()["coil20"].editions[-1], opened=False)
    monkeypatch.setitem(catalogue(), "coil20", replace(catalogue()["coil20"], editions=[small]))
    savemat(small.file, {"fea": np.random.default_rng(0).random((6, 64)), "gnd": np.arange(6) // 2})
    first = load_dataset("coil20", data_dir=".")
    monkeypatch.delattr(thumbnail, "image_views")
    assert all(map(np.array_equal, first.views, load_dataset("coil20", data_dir=".").views))
    assert first.dims == [64, 944, 256]


def test_a_stray_file_is_not_taken_for_a_variable():
    Path("labels").write_text("unrelated")
    assert len(load_dataset("uci-digits").class_names) == 10


def test_the_suite_is_listed_apart(cli, rows):
    papers, suite = cli("data list").stdout.split("The suite")
    assert "caltech101" in papers and "3sources" not in papers and "100leaves" in suite
    assert "hdigit" not in papers and "hdigit" in suite
    assert sum(e["suite"] for e in rows("data list")) == 16


def test_running_the_suite_offline_gives_the_address_of_a_missing_file(cli):
    assert catalogue()["3sources"].editions[0].url in cli("run suite", status=2).stderr


def test_a_sweep_with_no_config_ignores_the_suite(cli):
    assert "3sources" not in cli("sweep --lambda --values 1e-5 --seeds 1").stderr


def test_the_suite_is_read_as_its_entries_say(reference):
    listed = json.loads((reference / "data" / "suite.json").read_text())
    assert [e["dataset"] for e in listed] == suite_names()
    for e in listed + json.loads((reference / "data" / "larger.json").read_text()):
        data = load_dataset(e["dataset"], data_dir=reference / "data")
        found = (data.edition, data.n_samples, data.dims, data.sorted_by_class, data.notes)
        assert found == ("suite", e["n_samples"], e["dims"], e["sorted_by_class"], [])


def test_a_data_set_of_the_suite_runs_without_a_config(reference, rows):
    (row,) = rows("run MSRC --method rmsc --seeds 2 --data-dir", reference / "data")
    assert (row["params"]["stop"], row["tuned"]) == ("settled", False)


def test_a_data_set_of_the_suite_downloads(reference, serve, cli):
    serve({"webkb.mat": (reference / "data" / "webkb.mat").read_bytes()})
    assert "webkb (suite)" in cli("data fetch webkb").stdout
