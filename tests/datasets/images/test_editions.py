"""The editions that are pictures: on disk, or from a server on loopback."""

import hashlib
import io
import shutil
import tarfile
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from etlbench import load_dataset
from etlbench.datasets.catalogue.entries import catalogue
from etlbench.files.resources import cache_dir
from tests.pictures import picture_folder


@pytest.fixture
def stand_in(monkeypatch):
    """Makes a data set's `images` edition that of twelve small pictures."""

    def install(name, **changes):
        files = [*picture_folder().rglob("*.png")]
        digests = sorted(hashlib.sha256(path.read_bytes()).hexdigest() for path in files)
        small = {"views": ["pri-colbp"], "dims": [1180], "n_samples": 12, "n_classes": 3}
        small["pictures_sha256"] = hashlib.sha256("".join(digests).encode()).hexdigest()
        entry = catalogue()[name]
        editions = [replace(e, **small | changes) if e.folder else e for e in entry.editions]
        monkeypatch.setitem(catalogue(), name, replace(entry, editions=editions))
        return {path.as_posix(): path.read_bytes() for path in files}

    return install


def as_zip(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def as_tar(files):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w") as archive:
        link = tarfile.TarInfo("photos/bark/link.png")
        link.type, link.linkname = tarfile.SYMTYPE, "0.png"
        archive.addfile(link)
        for name, content in files.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def test_images_come_after_full_and_before_the_others():
    assert [e.name for e in catalogue()["scene15"].editions] == [
        "full",
        "images",
        "low-dimensional",
    ]


def test_a_folder_may_be_nested_in_any_way_and_hold_other_pictures(stand_in, cli):
    stand_in("scene15")
    root = Path("data/scene15-images/repository")
    shutil.copytree("photos", root / "train")
    (root / "test/FOG").mkdir(parents=True)
    (root / "train/Fog/1.png").rename(root / "test/FOG/1.png")
    shutil.copytree("photos/bark", root / "result/plots")
    shutil.copy("photos/bark/0.png", root / "logo.png")
    data = load_dataset("scene15")
    assert (data.edition, data.sorted_by_class, len(data.class_names)) == ("images", True, 3)
    assert [name[-5] for name in data.ids] == [*"0123" * 3]
    (root / "train/sand/3.png").unlink()
    assert load_dataset("scene15").edition == "images-modified"


@pytest.mark.parametrize("pack", [as_zip, as_tar])
def test_a_downloaded_archive_is_unpacked(stand_in, serve, cli, pack):
    files = stand_in("scene15")
    serve({"scene15-images.zip": pack(files | {"photos/run.sh": b"exit"})})
    assert "scene15 (images)" in cli("data fetch scene15").stdout
    folder = cache_dir() / "data" / "scene15-images"
    kept = {p for p in cache_dir().rglob("*") if not p.is_dir()}
    assert kept == {folder / name for name in files}


def test_an_archive_that_the_user_saved_is_unpacked(stand_in):
    Path("data").mkdir()
    Path("data/scene15-images.zip").write_bytes(as_zip(stand_in("scene15")))
    assert load_dataset("scene15").edition == "images"


@pytest.mark.parametrize("pack", [as_zip, as_tar])
@pytest.mark.parametrize(
    "extra, cause",
    [
        ({"photos/bark/0.png": b"another"}, "not those of the edition"),
        ({"../../out.png": b""}, "outside its folder"),
        ({"photos\\..\\..\\out.png": b""}, "outside its folder"),
    ],
)
def test_a_bad_archive_leaves_nothing(stand_in, serve, cli, pack, extra, cause):
    serve({"scene15-images.zip": pack(stand_in("scene15") | extra)})
    assert cause in cli("data fetch scene15 --edition images", status=2).stderr
    assert [path.name for path in cache_dir().rglob("*")] == ["data"]


@pytest.mark.parametrize(
    "body, cause",
    [(b"<html>", "not a valid zip"), (as_zip({"a/b.png": bytes(10**6)}), "unpacks to far more")],
    ids=["page", "inflating"],
)
def test_what_is_no_archive_of_pictures_is_refused(stand_in, serve, cli, body, cause):
    stand_in("scene15")
    serve({"scene15-images.zip": body})
    assert cause in cli("data fetch scene15 --edition images", status=2).stderr


def test_mitindoor_takes_the_listed_pictures_in_class_order(stand_in, serve, cli, monkeypatch):
    files = stand_in("mitindoor67", pictures_sha256=None, n_samples=4)
    full, images = catalogue()["mitindoor67"].editions
    archive, listed = as_tar(files), b"sand/1.png\r\nbark/2.png\r\nFog/0.png\r\nbark/0.png\r\n"
    pins = {
        "sha1": hashlib.sha1(archive).hexdigest(),
        "list_sha256": hashlib.sha256(listed).hexdigest(),
    }
    catalogue()["mitindoor67"].editions[:] = [full, replace(images, **pins)]
    other = listed.replace(b"sand/1", b"sand/0")
    serve({"indoorCVPR_09.tar": archive, "TrainImages.txt": other})
    assert "wrong checksum, for its list" in cli("data fetch mitindoor67", status=2).stderr
    serve({"indoorCVPR_09.tar": archive, "TrainImages.txt": listed})
    cli("data fetch mitindoor67")
    data = load_dataset("mitindoor67")
    assert [name[7:] for name in data.ids] == [
        "bark/0.png",
        "bark/2.png",
        "Fog/0.png",
        "sand/1.png",
    ]
    assert data.edition == "images" and any("class order" in note for note in data.notes)
    (cache_dir() / "data/mitindoor67-images/TrainImages.txt").write_bytes(other)
    assert load_dataset("mitindoor67").edition == "images-modified"
    (cache_dir() / "data/mitindoor67-images/TrainImages.txt").unlink()
    assert "lacks TrainImages.txt" in cli("data inspect mitindoor67", status=2).stderr


@pytest.mark.parametrize("on_disk", [True, False])
def test_without_the_extra_caltech_says_what_to_install(cli, on_disk):
    if on_disk:
        picture_folder("data/caltech101-images")
    assert "pip install '.[deep]'" in cli("run caltech101", status=2).stderr


def test_an_edition_has_its_own_parameters_and_the_table_says_so(stand_in, cli, rows):
    stand_in("scene15")
    shutil.copytree("photos", "data/scene15-images")
    Path("c.yaml").write_text(
        "dataset: scene15\nseeds: 1\nmethods: {etlmsc: {lambda: 0.003, max_iter: 99}}\n"
        "editions:\n  images: {methods: {etlmsc: {lambda: 0.5}}, tuned: [etlmsc]}\n"
    )
    (row,) = rows("run c.yaml")
    assert (row["params"]["lambda"], row["params"]["max_iter"], row["tuned"]) == (0.5, 99, True)
    (row,) = rows("run c.yaml --set etlmsc.lambda=0.7")
    assert (row["params"]["lambda"], row["tuned"]) == (0.7, False)
    assert {0.003, 0.5} <= {row["params"]["lambda"] for row in rows("sweep c.yaml --lambda")}
    table = cli("run c.yaml").stdout
    assert "λ is 0.5, not the paper's 0.003" in table and "rebuilt from the pictures" in table
    assert "not the paper's 0.003" not in cli("run c.yaml --set etlmsc.lambda=0.003").stdout
