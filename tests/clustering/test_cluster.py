"""What cluster chooses, says and writes."""

import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs, make_moons

from tests.helpers import blobs
from tests.pictures import picture_folder

RANDOM = np.random.default_rng


def page(name="clusters.html"):
    return Path(name).read_text(encoding="utf-8")


def test_auto_is_the_default_unless_knn_has_parameters(toy, rows):
    found = rows("cluster toy.mat -k 3")
    assert found["method"] == "auto" and found["candidates"] and not found["warnings"]
    assert rows("cluster toy.mat -k 3 --set knn.n_neighbors=9")["method"] == "knn"
    toy.write_text("dataset: toy.mat\nmethods: {knn: {n_neighbors: 9}}")
    assert rows("cluster toy.yaml -k 3")["method"] == "knn"


def test_a_parameter_of_another_method_is_said_to_have_no_effect(toy, cli):
    assert "has no effect" in cli("cluster toy.mat -k 3 --set spc.view=1").stderr


@pytest.mark.parametrize(
    "points, labels",
    [
        make_moons(400, noise=0.05, random_state=0),
        make_blobs(300, centers=[[0, 0], [9, 0], [18, 0], [0, 9], [40, 40]], random_state=0),
        make_blobs([400, 60, 25], 12, random_state=0),
        make_blobs(36, 20, centers=4, random_state=0),
        make_blobs(450, 30, centers=30, random_state=0),
    ],
    ids=["moons", "plane", "uneven", "few", "many"],
)
def test_clear_clusters_are_counted(rows, points, labels):
    np.savez("f.npz", X=points, Y=labels)
    found = rows("cluster f.npz")
    assert (found["n_clusters"], found["evidence"], found["acc"]) == (len(set(labels)), "clear", 1)
    assert len(found["counts"]) == 4 and "on clear evidence" in page()


@pytest.mark.parametrize("shape", [(300, 3), (200, 40), (80, 500)])
def test_noise_gets_warnings(rows, shape):
    np.savez("f.npz", X1=RANDOM(0).normal(size=shape), X2=RANDOM(1).normal(size=shape))
    found = rows("cluster f.npz --samples-in rows")
    assert found["evidence"] == "weak" or (found["evidence"], found["n_clusters"]) == ("none", 2)
    assert "found in noise" in rows("cluster f.npz -k 4 --samples-in rows")["warnings"][-1]
    assert "Do not rely on them." in page()


def test_a_degenerate_partition_gets_a_warning(toy, cli, plugin):
    target = plugin("lopsided", "self.labels_ = np.arange(48) // 47")
    said = cli(f"cluster toy.mat -k 3 --method {target}").stderr
    assert "Only 2 of the 3 clusters" in said and "47 samples and its smallest 1" in said


def test_a_sample_between_two_clusters_has_the_least_confidence(cli):
    points = make_blobs(120, 12, centers=2, random_state=0)[0]
    points[7] = points.mean(axis=0)
    pd.DataFrame(points).add_prefix("f").add_prefix("s", axis=0).to_csv("a.csv", index_label="id")
    for method in ("auto", "knn", "spc"):
        cli(f"cluster a.csv -k 2 --method {method}")
        found = pd.read_csv("clusters-by-id.csv", index_col="id")
        assert [*found] == ["cluster", "confidence"] and found["confidence"].between(0, 1).all()
        assert found["confidence"].idxmin() == "s7"
        assert found["cluster"].tolist() == pd.read_csv("clusters.csv")["cluster"].tolist()


def test_the_page_names_the_telling_features_and_keeps_names_as_text(cli):
    nasty, labels = '<script>"x"</script>', np.arange(60) // 30
    table = pd.DataFrame(RANDOM(0).normal(size=(60, 5)), columns=["gappy", "a", nasty, "b", "c"])
    table["gappy"], table[nasty] = (
        np.where(np.arange(60) < 5, 1, np.nan),
        table[nasty] + 20 * labels,
    )
    table["label"] = np.array(["<b>", "&y"])[labels]
    name = "&i;.csv" if os.name == "nt" else "<i>.csv"  # Windows forbids < in a name
    table.rename(lambda row: f"{nasty}{row}").to_csv(name, index_label="id")
    cli(f"cluster {name} -k 2 --out sub/groups.csv")
    text = page("sub/groups.html")
    assert not re.search("<(script|i)>|<b> ?</|class: <b>", text) and text.count("<circle") == 60
    firsts = re.findall(
        r'Effect</th></tr>\s*</thead>\s*<tbody>\s*<tr><td class="left">(.*?)<', text
    )
    assert firsts == ["&lt;script&gt;&#34;x&#34;&lt;/script&gt;"] * 2 and "NMI 1.000" in text
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)', text))


def test_the_map_keeps_clusters_apart(cli):
    np.savez("f.npz", X=blobs(150)[0][0])
    cli("cluster f.npz -k 3")
    places = np.array(re.findall(r'cx="(.*?)" cy="(.*?)"', page()), float).reshape(3, 50, 2)
    nearest = np.linalg.norm(places[:, :, None] - places.mean(axis=1), axis=3).argmin(axis=2)
    assert (nearest == np.arange(3)[:, None]).all()


def test_the_numbers_on_the_map_cover_no_sample(cli):
    np.savez("f.npz", X=blobs(150)[0][0])
    cli("cluster f.npz -k 3")
    places = np.array(re.findall(r'cx="(.*?)" cy="(.*?)"', page()), float).reshape(3, 50, 2)
    numbers = np.array(re.findall(r'<text x="(.*?)" y="(.*?)"', page()), float)
    assert np.linalg.norm(numbers[:, None] - places.reshape(-1, 2), axis=2).min() > 15


def test_pictures_get_thumbnails(cli):
    picture_folder()
    cli("cluster photos -k 3 --view lbp")
    assert page().count('<img src="data:image/jpeg;base64,/9j/') == 12


def test_the_page_does_not_overwrite_the_clusters(toy, cli):
    cli("cluster toy.mat -k 3 --out x.html")
    assert page("x.html").startswith("cluster\n") and "<svg" in page("x-page.html")


def test_the_page_does_not_overwrite_an_input(toy, cli):
    Path("toy.mat").rename("y.html")
    assert "would be overwritten" in cli("cluster y.html -k 3 --out y.csv", status=2).stderr
