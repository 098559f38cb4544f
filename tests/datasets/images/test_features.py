"""A property of each feature that needs no reference."""

import numpy as np
import pytest
from PIL import Image

from etlbench.datasets.images.centrist import Centrist
from etlbench.datasets.images.phow import Phow, dense_sift
from etlbench.datasets.images.picture import Picture
from etlbench.datasets.images.pri_colbp import PriCoLbp
from etlbench.datasets.images.pyramid import level_blocks
from tests.pictures import texture


def picture(grey):
    return Picture(Image.fromarray(np.ascontiguousarray(grey)))


@pytest.mark.parametrize("level, count", [(0, 1), (1, 5), (2, 25)])
def test_a_level_s_grid_covers_each_pixel_once(level, count):
    blocks, covered = level_blocks(level, 37, 50), np.zeros((37, 50))
    for block in blocks[: 4**level]:
        covered[block] += 1
    assert len(blocks) == count and (covered == 1).all()


@pytest.mark.parametrize("size", [4, 8])
def test_sift_sees_a_ramp_s_direction(size):
    ramp = np.tile(np.arange(64), (64, 1))
    middle = dense_sift(ramp, size)[2, 2].reshape(16, 8)
    np.testing.assert_allclose(middle, np.tile(np.eye(8)[0] / 4, (16, 1)), atol=1e-5)
    assert dense_sift(ramp.T, size)[2, 2].reshape(16, 8).argmax(axis=1).tolist() == [2] * 16


@pytest.mark.parametrize("size", [4, 8])
def test_sift_does_not_see_contrast(size):
    grey = texture() // 2
    np.testing.assert_allclose(dense_sift(2 * grey + 1, size), dense_sift(grey, size), atol=1e-5)


@pytest.mark.parametrize("size", [4, 8])
def test_sift_is_zero_on_a_faint_ramp(size):
    ramp = np.tile(np.arange(64), (64, 1))
    assert not dense_sift(ramp * 0.4, size).any()  # a raw length of 1.6 s², which is too faint


def test_phow_knows_where_a_texture_is():
    half = np.hstack([texture(size=(96, 32)), np.full((96, 96), 128, np.uint8)])
    phow = Phow()
    phow.model = phow.learn(map(picture, [half, *map(texture, range(4))]))
    blocks = phow.describe(picture(half)).reshape(6, 300)
    np.testing.assert_allclose(np.square(blocks).sum(axis=1), 1, rtol=1e-5)
    words = np.count_nonzero(blocks, axis=1)
    assert words[2] == words[4] == 1 and min(words[1], words[3]) > 10  # the right half is blank


def test_pri_colbp_does_not_change_when_the_picture_turns():
    grey, describe = texture(blur=(4, 2)), lambda grey: PriCoLbp().describe(picture(grey)) ** 2
    upright = describe(grey)
    assert upright.shape == (1180,) and upright.sum() == pytest.approx(1)
    for turns in (1, 2, 3):
        # A code that several turns make least has no direction; few pixels have one.
        assert abs(describe(np.rot90(grey, turns)) - upright).sum() < 0.01
    assert abs(describe(texture(blur=0.6)) - upright).sum() > 0.5


def test_centrist_s_finest_level_sees_only_the_order_of_the_greys():
    grey = texture() // 4
    brighter = np.sort(np.random.default_rng(0).permutation(256)[:64]).astype(np.uint8)[grey]
    first, second = (Centrist().describe(picture(g)).reshape(31, 254) for g in (grey, brighter))
    np.testing.assert_array_equal(first[6:], second[6:])
    assert first[6:].sum() > 0


def test_centrist_projects_on_uncorrelated_directions_of_falling_weight():
    centrist = Centrist()
    view = centrist.assemble([centrist.describe(picture(texture(seed))) for seed in range(6)])
    blocks = view.reshape(6 * 31, 40)
    moments = blocks.T @ blocks
    np.testing.assert_allclose(moments, np.diag(np.sort(moments.diagonal())[::-1]), atol=1e-3)
    assert 0.9 < np.linalg.norm(blocks, axis=1).mean() <= 1
