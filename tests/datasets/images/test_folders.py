"""Folders of pictures, as people have them."""

import os
import shutil
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image
from threadpoolctl import threadpool_limits

from etlbench import InputError, load_dataset
from etlbench.datasets.images import extraction, picture, recipes
from etlbench.datasets.images.folder import list_folder
from etlbench.datasets.images.picture import open_picture
from etlbench.datasets.images.pri_colbp import PriCoLbp
from etlbench.files.resources import cache_dir
from tests.pictures import picture_folder, texture

GREY = texture()
IMAGE = Image.fromarray(GREY)
QUICK = ["pri-colbp", "centrist"]


def rotated():
    image = IMAGE.transpose(Image.Transpose.ROTATE_90)
    (exif := Image.Exif())[0x0112] = 6
    return image, {"exif": exif}


def black_with_alpha():
    return Image.merge("LA", [Image.new("L", IMAGE.size), Image.fromarray(255 - GREY)]), {}


FORMS = {
    "colour.JPG": lambda: (IMAGE.convert("RGB"), {"quality": 98}),
    "cmyk.jpeg": lambda: (IMAGE.convert("CMYK"), {"quality": 98}),
    "cmyk.tif": lambda: (IMAGE.convert("CMYK"), {}),
    "lossless.webp": lambda: (IMAGE, {"lossless": True}),
    "palette.png": lambda: (IMAGE.convert("RGB").quantize(), {}),
    "alpha.png": black_with_alpha,
    "16-bit.png": lambda: (Image.fromarray(GREY.astype("u2") * 257), {}),
    "16-bit.TIFF": lambda: (Image.fromarray(GREY.astype(">u2") * 256), {}),
    "12-bit.tif": lambda: (Image.fromarray(GREY.astype("u2") * 16), {}),
    "float.tif": lambda: (Image.fromarray(GREY.astype("f4") / 255), {}),
    "rotated.png": rotated,
    "rotated.jpg": rotated,
    "rotated.tif": rotated,
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_of_a_picture_reads_alike(name):
    image, options = FORMS[name]()
    image.save(name, **options)
    assert abs(open_picture(Path(name)).grey - GREY.astype(int)).mean() < 3


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_odd_sizes_and_blank_pictures_give_finite_views():
    Path("odd").mkdir()
    for width, height in [(1, 1), (2000, 3), (30, 700), (2500, 2100)]:
        Image.new("L", (width, height), width % 256).save(f"odd/{width}.jpg")
    data = load_dataset("odd", views=[name for name in recipes.VIEWS if name != "network"])
    assert data.dims == [1800, 1180, 1240, 1024, 944, 4096] and data.labels is None


@pytest.mark.parametrize(
    "files, classes",
    [
        ("a.png b.PNG", ["", ""]),
        ("all/a.png all/b.png", ["", ""]),
        ("Dog/a.png cat/b.png dog/b.png", ["cat", "Dog", "Dog"]),
        ("x/train/cat/a.png x/test/cat/b.png x/train/dog/a.png", ["cat", "cat", "dog"]),
        ("train/a.png test/b.png", ["", ""]),
        ("cat/2019/a.png cat/2020/a.png dog/b.png loose.png", ["", "cat", "cat", "dog"]),
        ("a.png .b.png .git/c.png __MACOSX/d.png notes.txt Thumbs.db", [""]),
    ],
)
def test_subfolders_are_classes(files, classes):
    for name in files.split():
        Path("f", name).parent.mkdir(parents=True, exist_ok=True)
        Path("f", name).touch()
    assert list_folder(Path("f")).classes == classes


def test_what_cannot_be_used_is_named_and_left_out(cli, monkeypatch):
    folder = picture_folder()
    monkeypatch.setattr(picture, "MAX_PIXELS", 10**6)
    Image.new("1", (1100, 1000)).save(folder / "bark/huge.png")
    (folder / "bark/cut.png").write_bytes((folder / "bark/0.png").read_bytes()[:900])
    (folder / "bark/page.jpg").write_text("<html>")
    (folder / "bark/notes.txt").touch()
    (folder / "bark/gone.jpg").symlink_to("nowhere")
    (folder / "bark/loop").symlink_to("..")
    for _ in ("computed", "cached"):
        result = cli("features photos --views pri-colbp")
        assert "12 pictures in 3 classes" in result.stdout
        for part in ("huge.png, as it has over 1 m", "cut.png, as it is d", "page.jpg", "gone.jpg"):
            assert part in result.stderr
        assert "notes.txt" in result.stderr


def test_views_depend_on_neither_names_nor_order_nor_threads(monkeypatch):
    first = load_dataset(picture_folder())
    Path("flat").mkdir()
    for number, name in enumerate(first.ids):
        shutil.copy(Path("photos", name), f"flat/{99 - number}.png")
    monkeypatch.setenv("ETLBENCH_CACHE", "another")
    with threadpool_limits(1):
        second = load_dataset("flat")
    assert second.labels is None and second.ids[0] == "88.png"
    for ours, theirs in zip(first.views, second.views, strict=True):
        np.testing.assert_array_equal(ours, theirs[::-1])


def test_an_interrupted_extraction_resumes_and_a_changed_picture_is_computed_again(monkeypatch):
    folder, calls, describe = picture_folder(), [], PriCoLbp.describe

    def counting(self, picture):
        calls.append(1)
        if len(calls) == 5:
            raise KeyboardInterrupt
        return describe(self, picture)

    monkeypatch.setattr(PriCoLbp, "describe", counting)
    monkeypatch.setattr(extraction, "BATCH", 4)
    with threadpool_limits(1), pytest.raises(KeyboardInterrupt):
        load_dataset(folder, views=QUICK)
    first = load_dataset(folder, views=QUICK).views[0]
    assert len(calls) == 5 + 8
    IMAGE.save(folder / "bark/0.png")
    changed = (load_dataset(folder, views=QUICK).views[0] != first).any(axis=1)
    assert len(calls) == 14 and changed.tolist() == [True] + [False] * 11
    monkeypatch.setitem(recipes.VIEWS, "pri-colbp", (recipes.VIEWS["pri-colbp"][0], "next"))
    load_dataset(folder, views=QUICK)
    assert len(calls) == 26


def test_a_damaged_cache_costs_only_time(cli):
    picture_folder()
    (cache_dir() / "views").mkdir()
    (cache_dir() / "views" / "pictures.sqlite").write_text("not a database" * 100)
    assert cli("features photos --views centrist").stderr.count("is built again") == 1
    assert "damaged" not in cli("features photos --views centrist --out again.h5").stderr


def test_a_cache_that_cannot_be_written_is_named_once(cli):
    picture_folder()
    (cache_dir() / "views" / "pictures.sqlite").mkdir(parents=True)
    assert cli("features photos --views centrist").stderr.count("cannot be kept") == 1


@pytest.mark.parametrize("views", ["centrist,pri-colbp", "centrist"])
@pytest.mark.parametrize("folder", ["photos", "photos/bark"])
def test_the_written_file_reads_as_the_folder_does(cli, folder, views):
    picture_folder()
    accent = os.fsdecode(b"\xe9") if sys.platform == "linux" else "é"  # others need Unicode names
    Path("photos/bark/0.png").rename(f"photos/bark/caf{accent} =1.png")
    assert "Views: centrist (1240)" in cli(f"features {folder} --views {views}").stdout
    written = load_dataset(f"{Path(folder).name}.h5")
    direct = load_dataset(folder, views=views.split(","))
    assert (written.ids, written.class_names) == (direct.ids, direct.class_names)
    assert all(map(np.array_equal, written.views, direct.views)) and written.dims == direct.dims
    with h5py.File(f"{Path(folder).name}.h5") as file:
        assert ("labels" in file) == (folder == "photos")


def test_a_folder_serves_wherever_a_file_does(cli, rows):
    picture_folder()
    result = cli("cluster photos -k 3")
    assert "NMI 1.000" in result.stdout and "phow, pri-colbp, centrist" in result.stderr
    assert rows("data inspect photos --view centrist")["class_sizes"]["Fog"] == 4
    for dataset in ("photos", "{path: photos, views: [pri-colbp]}"):
        Path("c.yaml").write_text(f"dataset: {dataset}\nseeds: 1\nmethods: [knn]")
        assert [(r["dataset"], r["cached"]) for r in rows("run c.yaml")] == [("photos", False)]
    assert rows("run c.yaml")[0]["cached"]
    Path("photos/Fog/0.png").rename("photos/sand/00.png")
    assert not rows("run c.yaml")[0]["cached"]


def test_mistakes_are_explained(cli):
    picture_folder()
    Path("empty").mkdir()
    for line, message in {
        "features empty": "holds no JPEG",
        "features photos --views phov": "Did you mean 'phow'",
        "features photos --views network": "'.[deep]'",
        "features photos --out photos/bark/0.png": "would be overwritten",
        "cluster photos empty -k 2": "one folder of pictures alone",
    }.items():
        assert message in cli(line, status=2).stderr
    with pytest.raises(InputError, match="`samples_in` is for files"):
        load_dataset("photos", samples_in="columns")


def test_real_scenes_go_from_pictures_to_scores(reference, rows):
    folder = reference / "scene-sample"
    Path("c.yaml").write_text(f"dataset: {{path: {folder}, views: [phow, pri-colbp, centrist]}}")
    (row,) = rows("run c.yaml --method knn --order shuffled")
    assert row["nmi"] > 0.55  # chance gives 0.36 on so few
