"""TIFF files of more than eight bits, and the cache of their views."""

import numpy as np
import pytest
import tifffile

from etlbench.datasets.images.cache import VectorCache
from etlbench.datasets.images.picture import open_picture

GREY = np.tile(np.arange(0, 256, 4), (70, 1))
COLOUR = np.dstack([GREY, 255 - GREY, GREY // 2])


@pytest.mark.parametrize(
    "stored, options, expected",
    [
        ((COLOUR * 16).astype("u2"), {"photometric": "rgb"}, COLOUR),
        (
            np.moveaxis(COLOUR * 257, 2, 0).astype("u2"),
            {"photometric": "rgb", "planarconfig": 2},
            COLOUR,
        ),
        (np.moveaxis(COLOUR, 2, 0).astype("u1"), {"photometric": "rgb", "planarconfig": 2}, COLOUR),
        ((GREY / 255).astype("f4"), {"byteorder": ">", "compression": "zlib"}, GREY),
        (GREY / 255, {}, GREY),
        ((65535 - GREY * 257).astype("u2"), {"photometric": "miniswhite"}, GREY),
        ((GREY * 257).astype("u2"), {"extratags": [(274, "H", 1, 3)]}, GREY[:, ::-1]),
    ],
)
def test_a_deep_tiff_looks_like_its_eight_bit_original(tmp_path, stored, options, expected):
    tifffile.imwrite(tmp_path / "f.tif", stored, **options)
    found = np.array(open_picture(tmp_path / "f.tif").rgb, int)
    assert abs(found - np.atleast_3d(expected)).max() <= 1


def test_a_damaged_cache_is_built_again():
    cache = VectorCache()
    cache.path.parent.mkdir(parents=True)
    cache.path.write_bytes(b"no database" * 100)
    assert cache.get("recipe", ["a"]) == {}
    cache.put("recipe", {"a": np.ones(2)})
    assert VectorCache().get("recipe", ["a"])["a"].tolist() == [1, 1]
