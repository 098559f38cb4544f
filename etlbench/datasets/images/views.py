"""Computing the views of a folder of pictures, with a row for each picture that can be read."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from etlbench.datasets.images.extraction import extract
from etlbench.datasets.images.folder import Listing
from etlbench.datasets.images.recipes import find_recipes
from etlbench.errors import InputError
from etlbench.numerics.linalg.arrays import Array

log = logging.getLogger(__name__)


class PictureViews(NamedTuple):
    """The views of a folder of pictures by name, with the id and the class of each row."""

    views: dict[str, Array]
    ids: list[str]
    classes: list[str]
    #: The reason why each unreadable picture was left out, by the picture's id.
    left_out: dict[str, str]


def picture_views(pictures: Listing, names: Sequence[str]) -> PictureViews:
    """Compute the named views of the listed pictures, with the rows in the order of the listing.

    A picture that cannot be read is left out, with a warning. Raise InputError if fewer than two
    pictures remain.
    """
    recipes, ids, digests = find_recipes(names), pictures.ids, pictures.digests
    files = {key: pictures.folder / path for key, path in zip(digests, pictures.paths, strict=True)}
    rows, views, problems = extract(files, recipes)
    left_out = {ids[i]: problems[key] for i, key in enumerate(digests) if key in problems}
    for name, problem in left_out.items():
        log.warning("%s: left out %s, as %s.", pictures.folder, name, problem)
    kept = [i for i, key in enumerate(digests) if key in rows]
    if len(kept) < 2:
        raise InputError(
            f"{pictures.folder}: fewer than two of its pictures can be read. "
            "Add some, or save them again as JPEG or PNG."
        )
    order = [rows[digests[i]] for i in kept]
    return PictureViews(
        {recipe.name: view[order] for recipe, view in zip(recipes, views, strict=True)},
        [ids[i] for i in kept],
        [pictures.classes[i] for i in kept],
        left_out,
    )
