from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from etlbench.datasets.dataset import Dataset
from etlbench.datasets.loading import load
from etlbench.datasets.missing import arranged, with_mean_samples
from etlbench.datasets.source import OWN, resolve
from etlbench.datasets.spec import spec_for
from etlbench.experiment.planning.same_samples import sample_groups
from tests.helpers import blobs, cell


def are_one(first, second, kernels=False):
    sources = [
        SimpleNamespace(checksum=str(place), edition=OWN, is_users=True, view=view)
        for place, view in enumerate([first, second])
    ]
    groups = sample_groups(sources, lambda s: Dataset("", OWN, [s.view], [""], kernels=kernels))
    return len(groups) == 1


def with_gaps(view, share, seed):
    """Shuffled, and without that share of its samples."""
    random = np.random.default_rng(seed)
    rows = random.permutation(view.shape[0])
    return arranged(view, np.where(random.random(len(rows)) < share, -1, rows))


VIEW = blobs(n=300)[0][0]
COPIES = {
    "shuffled": lambda seed: with_gaps(VIEW, 0, seed),
    "rounded": lambda seed: with_gaps(VIEW.round(3 + seed), 0, seed),
    "gaps": lambda seed: with_gaps(VIEW, 0.7, seed),
    "sparse with gaps": lambda seed: with_gaps(sparse.csr_array(VIEW), 0.5, seed),
    "zeros in the gaps": lambda seed: np.nan_to_num(with_gaps(VIEW, 0.5, seed)),
    "means in the gaps": lambda seed: with_mean_samples(with_gaps(VIEW, 0.5, seed), False),
    "a part": lambda seed: VIEW[:: 1 + 9 * seed],
}


@pytest.mark.parametrize("copy", COPIES)
def test_the_same_samples_are_recognised(copy):
    assert are_one(COPIES[copy](0), COPIES[copy](1))


def test_a_kernel_is_recognised_in_another_order():
    kernel, order = VIEW @ VIEW.T, np.random.default_rng(0).permutation(300)
    assert are_one(kernel, kernel[order][:, order], kernels=True)
    assert not are_one(kernel[:150, :150], kernel[150:, 150:], kernels=True)


OTHERS = {
    "normal": lambda random: random.standard_normal((400, 5)),
    "one feature": lambda random: random.standard_normal((400, 1)),
    "two features": lambda random: random.random((3000, 2)),
    "categories": lambda random: np.eye(6)[random.integers(6, size=400)],
    "four answers from 1 to 5": lambda random: random.integers(1, 6, (300, 4)) * 1.0,
    "twelve bits": lambda random: random.integers(2, size=(1000, 12)) * 1.0,
}


@pytest.mark.parametrize("kind", OTHERS)
def test_other_samples_of_the_same_kind_are_not(kind):
    random = np.random.default_rng(0)
    assert not are_one(OTHERS[kind](random), OTHERS[kind](random))


def test_the_published_masks_of_ngs_are_one_data_set(reference):
    masks = [reference / f"data/ngs-incomplete/NGs_Per0.{level}.mat" for level in (8, 9)]
    sources = [resolve(spec_for([path])) for path in [*masks, reference / "data/msrc.mat"]]
    assert sample_groups(sources, load) == [sources[:2], sources[2:]]


def test_masks_of_one_data_set_count_once_in_a_comparison(rows, cli):
    views, labels = blobs(noise=2)
    for seed in range(5):
        masked = views[1].copy()
        masked[seed::5] = np.nan
        savemat(f"m{seed}.mat", {"X": cell([views[0], masked]), "Y": labels})
    savemat("other.mat", {"X": cell(blobs(seed=1)[0]), "Y": labels})
    line = "compare m0.mat m1.mat m2.mat m3.mat m4.mat other.mat --seeds 1 --missing mean"
    line += " --method spc --method coreg"
    found = rows(line)
    assert [len(group) for group in found["replicates"]] == [5, 1] and not found["pairs"]
    *masked, other = [run["nmi"] for run in found["runs"] if run["method"] == "spc"]
    assert found["methods"][0]["mean"] == pytest.approx((np.mean(masked) + other) / 2)
    assert "have the same samples" in " ".join(cli(line).stdout.split())
    assert "count as one: m0, m1" in cli(f"{line} --tune transfer", status=2).stderr
