from pathlib import Path

import numpy as np
import pytest

import etlbench
from etlbench.metrics import score
from tests.helpers import blobs

RUNS = Path("results/runs")


def test_what_is_kept_is_in_the_file_s_order(toy, rows, plugin):
    target = plugin("copying", "self.embedding_ = X[0]")
    [row] = rows(f"run toy.yaml --method {target} --order shuffled --keep")
    kept, (views, labels) = np.load(RUNS / row["kept"]), blobs()
    np.testing.assert_array_equal(kept["embedding"], views[0])
    np.testing.assert_array_equal(kept["classes"], labels)
    assert kept["labels"].shape == (3, 48)
    assert [score(labels, clusters)["acc"] for clusters in kept["labels"]] == [1, 1, 1]


def test_a_stored_run_is_computed_again_only_if_it_lacks_its_file(toy, rows):
    line = "run toy.yaml --method spc"
    assert rows(line)[0]["kept"] is None
    first, second = (rows(f"{line} --keep")[0] for _ in range(2))
    assert (first["cached"], second["cached"]) == (False, True) and first["kept"] == second["kept"]
    (RUNS / first["kept"]).unlink()
    assert not rows(f"{line} --keep")[0]["cached"]


@pytest.mark.draws
def test_compare_maps_the_methods_that_have_an_embedding(toy, rows, plugin, monkeypatch):
    monkeypatch.setenv("ETLBENCH_IN_PROCESS", "1")
    target = plugin("labelling", "self.labels_ = np.arange(48) % 3")
    line = f"compare toy.mat --method {target} --seeds 2 --order file --keep"
    [run] = rows(line)["runs"]
    assert "embedding" not in np.load(RUNS / run["kept"]) and not [*RUNS.glob("maps-*")]
    rows(f"{line} --method spc")
    assert {path.name for path in RUNS.glob("maps-*")} == {"maps-toy-file.png", "maps-toy-file.pdf"}


def test_python_needs_a_folder_to_keep_them_in(toy):
    with pytest.raises(etlbench.InputError, match="Give `out`"):
        etlbench.run("toy.yaml", "spc", keep=True)
    assert Path("out", etlbench.run("toy.yaml", "spc", keep=True, out="out").kept[0]).is_file()


@pytest.fixture
def from_file(toy, plugin, in_process):
    """A command whose clusters come from a file, which its id knows nothing of."""
    np.savetxt("clusters.txt", np.arange(48) % 3)
    target = plugin("from_file", "self.labels_ = np.loadtxt('clusters.txt').astype(int)")
    return f"run toy.yaml --method {target}"


def test_force_outdates_the_kept_file(from_file, rows):
    rows(from_file, "--keep")
    np.savetxt("clusters.txt", blobs()[1])
    rows(from_file, "--force")
    [row] = rows(from_file, "--keep")
    np.testing.assert_array_equal(np.load(RUNS / row["kept"])["labels"][0], blobs()[1])


@pytest.mark.parametrize("forced, asked", [(3, 2), (2, 3)])
def test_force_outdates_the_same_run_with_other_seeds(from_file, rows, forced, asked):
    assert all(rows(from_file, "--seeds", seeds)[0]["nmi"] < 0.1 for seeds in (3, 2))
    np.savetxt("clusters.txt", blobs()[1])
    rows(from_file, "--force", "--seeds", forced)
    assert rows(from_file, "--seeds", asked)[0]["nmi"] == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_bytes(path.read_bytes()[:200]),
        lambda path: path.write_bytes(b""),
        lambda path: np.savez(path, other=[1]),
        lambda path: np.savez(path, **{**np.load(path), "rows": np.arange(5)}),
    ],
    ids=["cut short", "empty", "other arrays", "sizes that disagree"],
)
def test_a_damaged_file_is_named_and_computed_again(toy, cli, rows, damage):
    line = "run toy.yaml --method spc --keep"
    path = RUNS / rows(line)[0]["kept"]
    damage(path)
    assert f"{path.name} is damaged" in cli(line).stderr
    assert len(np.load(path)["rows"]) == 48
