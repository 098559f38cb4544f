"""Computing views from picture files, on several threads and with a cache.

Pictures are identified and ordered by the checksums of their content. The views therefore do not
depend on the names or the order of the files.
"""

import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from hashlib import sha256
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Any, NamedTuple

import numpy as np

from etlbench.datasets.images.cache import VectorCache
from etlbench.datasets.images.feature import Feature
from etlbench.datasets.images.picture import Picture, Unreadable, open_picture
from etlbench.datasets.images.recipes import Recipe
from etlbench.numerics.linalg.arrays import Array
from etlbench.runtime.bars import progress_bar
from etlbench.runtime.threads import blocks, one_blas_thread, thread_count, thread_map

log = logging.getLogger(__name__)

#: Each thread describes this many pictures between two writes to the cache.
BATCH = 32
#: The time between two log lines about progress, when there is no progress bar.
SECONDS_BETWEEN_LINES = 20


class Extracted(NamedTuple):
    """The views that were computed from pictures, and the pictures that could not be read."""

    #: The row of each picture in the views, by the picture's checksum.
    rows: dict[str, int]
    views: list[Array]
    #: The reason why each unreadable picture was left out, by the picture's checksum.
    problems: dict[str, str]


def extract(files: Mapping[str, Path], recipes: Sequence[Recipe]) -> Extracted:
    """Compute one view of the pictures for each recipe (a way of computing features).

    `files` maps the checksum of each picture to its path. Each view has a row for each readable
    picture, in the order of the checksums.
    """
    extraction = _Extraction(dict(sorted(files.items())))
    with warnings.catch_warnings(), one_blas_thread():
        # Pillow warns of unusual tags, and of large sizes, which `open_picture` checks itself.
        warnings.filterwarnings("ignore", module="PIL")
        return extraction.run(recipes)


class _View:
    """One view while it is being computed."""

    def __init__(self, recipe: Recipe) -> None:
        self.recipe, self.key = recipe, recipe.key
        self.descriptions: dict[str, Array] = {}

    @cached_property
    def feature(self) -> Feature:
        """The object that computes this view's feature vector for a picture."""
        return self.recipe.build()


class _Extraction:
    """The state of one call of `extract`: the files, the cache and the unreadable pictures."""

    def __init__(self, files: dict[str, Path]) -> None:
        self.files, self.cache = files, VectorCache()
        self.problems: dict[str, str] = {}

    def run(self, recipes: Sequence[Recipe]) -> Extracted:
        """Compute one view for each recipe (way of computing features), reusing cached vectors."""
        views = [_View(recipe) for recipe in recipes]
        for view in views:
            if view.feature.learns_from:
                self._learn(view)
            view.descriptions = self.cache.get(view.key, list(self.files))
        self._describe_the_rest(views)
        readable = [content for content in self.files if content not in self.problems]
        matrices = [
            view.feature.assemble([view.descriptions.pop(content) for content in readable])
            for view in (views if readable else [])
        ]
        return Extracted(
            {content: i for i, content in enumerate(readable)}, matrices, self.problems
        )

    def _learn(self, view: _View) -> None:
        """Learn the model that a view needs, such as a vocabulary of typical picture patches.

        The model is learned from the first readable pictures, unless it is in the cache. Its hash
        is added to the view's cache key, so that vectors from different models are never mixed.
        """
        readable = (content for content in self.files if self._open(content))
        if not (chosen := list(islice(readable, view.feature.learns_from))):
            return
        content = sha256("".join(chosen).encode()).hexdigest()
        models, shapes = f"{view.key} model", f"{view.key} shape"
        model, shape = (self.cache.get(key, [content]).get(content) for key in (models, shapes))
        if model is None or shape is None:
            log.info(
                "Learning the vocabulary of %s from %d pictures.", view.recipe.name, len(chosen)
            )
            model = view.feature.learn(filter(None, map(self._open, chosen)))
            shape = np.array(model.shape)
            self.cache.put(models, {content: model})
            self.cache.put(shapes, {content: shape})
        view.feature.model = model.reshape(shape)
        view.key += f" {sha256(model.tobytes()).hexdigest()}"

    def _describe_the_rest(self, views: list[_View]) -> None:
        """Compute the pictures' feature vectors that are not yet cached, and cache each batch."""

        def describe(content: str) -> list[Array | None]:
            """Return each view's feature vector for the picture with the checksum `content`.

            An item is None if the view already has the vector, or if the picture is unreadable.
            """
            picture = self._open(content)
            return [
                view.feature.describe(picture)
                if picture and content not in view.descriptions
                else None
                for view in views
            ]

        pending = [c for c in self.files if any(c not in view.descriptions for view in views)]
        for view in views:
            if len(view.descriptions) < len(self.files):
                view.feature.load()
        with _progress(len(self.files), len(pending)) as advance:
            for some in blocks(len(pending), BATCH * thread_count()):
                described = thread_map(describe, pending[some])
                for view, vectors in zip(views, zip(*described, strict=True), strict=True):
                    pairs = zip(pending[some], vectors, strict=True)
                    fresh = {content: vector for content, vector in pairs if vector is not None}
                    view.descriptions |= fresh
                    self.cache.put(view.key, fresh)
                advance(len(described))

    def _open(self, content: str) -> Picture | None:
        """Return the picture with this checksum, or record why it is unreadable and return None."""
        try:
            return open_picture(self.files[content])
        except Unreadable as error:
            self.problems[content] = str(error)
            return None


@contextmanager
def _progress(total: int, pending: int) -> Iterator[Any]:
    """Yield a function that reports progress, to be called with the size of each finished batch.

    `total` is the number of pictures, and `pending` is how many of them are still to be computed.
    Progress is shown as a bar at a terminal, and otherwise as occasional log lines.
    """
    done, last_line = total - pending, monotonic()

    def advance(count: int) -> None:
        """Report that `count` more pictures are finished."""
        nonlocal done, last_line
        done += count
        bar.update(count)
        if bar.disable and monotonic() > last_line + SECONDS_BETWEEN_LINES:
            last_line = monotonic()
            log.info("Described %d of %d pictures.", done, total)

    with progress_bar(total=total, initial=done, unit=" pictures", leave=False) as bar:
        yield advance
