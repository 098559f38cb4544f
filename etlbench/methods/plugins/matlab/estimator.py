"""An estimator class that runs a .m file."""

from collections.abc import Generator
from contextlib import closing
from copy import copy
from functools import lru_cache
from pathlib import Path
from typing import Any, ClassVar, Self

from etlbench.errors import InputError, naming
from etlbench.methods.base import MultiViewClusterer
from etlbench.methods.plugins.matlab.calls import call
from etlbench.methods.plugins.matlab.files import NAME, Declarations, SearchPath, read_declarations
from etlbench.methods.plugins.matlab.program import find_program
from etlbench.methods.plugins.matlab.transfer import field_name, for_matlab
from etlbench.methods.plugins.results import (
    checked_affinity,
    checked_embedding,
    checked_labels,
    embed_affinity,
)
from etlbench.views import Views

_COMMON = ("n_clusters", "preprocess", "random_state")


class MatlabMethod(MultiViewClusterer):
    """The base class of estimators that run a MATLAB function. Each .m file gets a subclass.

    Keyword arguments other than `n_clusters`, `preprocess` and `random_state` become the fields of
    the struct `params` that the function receives.
    """

    file: ClassVar[Path]
    declared: ClassVar[Declarations]

    def __init__(self, n_clusters: int = 8, **params: Any) -> None:
        """Store the number of clusters and the `params`, over the .m file's declared defaults."""
        self.params = dict(self.declared.defaults or {})
        super().__init__(n_clusters)
        self.set_params(**params)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return `n_clusters`, `preprocess`, `random_state` and the .m file's parameters."""
        return {name: getattr(self, name) for name in _COMMON} | self.params

    def set_params(self, **params: Any) -> Self:
        """Set parameters and return the estimator. Unknown names go to the MATLAB function."""
        self.__dict__.update({name: params.pop(name) for name in _COMMON if name in params})
        self.params = self.params | params
        return self

    @classmethod
    def code_version(cls) -> str:
        """Return a hash of the method's code, which changes when any code file is edited."""
        with naming(cls.file.name):
            return SearchPath(cls.file).version(find_program())

    @classmethod
    def source_files(cls) -> list[Path]:
        """Return all code files in the .m file's folder and in its subfolders."""
        return SearchPath(cls.file).code

    @staticmethod
    def check_parameter(key: str, value: Any) -> None:
        """Raise an InputError if a parameter's name or value cannot be passed to MATLAB."""
        for_matlab({field_name(key): value})

    def fit_for_seeds(self, views: Views, seeds: range) -> Generator[Self, None, None]:
        """Yield a fitted copy of the estimator for each seed.

        If the MATLAB function is not random, only one copy is yielded.
        """
        replies = call(self.file, self.declared, views, self.n_clusters, self.params, seeds)
        with closing(replies):
            for reply in replies:
                yield copy(self)._take(reply, views.n_samples)

    def _take(self, reply: dict[str, Any], n_samples: int) -> Self:
        """Validate MATLAB's result for one call, store it in this estimator, and return `self`.

        `reply` holds the result, which may be clusters, an embedding or an affinity.
        """
        kind, values = reply["kind"], reply["values"]
        if kind == "labels":
            self.labels_ = checked_labels(values, n_samples)
        elif kind == "embedding":
            self.embedding_ = checked_embedding(values, n_samples)
        else:
            self.embedding_ = embed_affinity(checked_affinity(values, n_samples), self.n_clusters)
        self.affinity_seconds_ = float(reply["seconds"][0])
        self.objective_history_ = reply["objective"]
        self.n_iter_ = len(self.objective_history_)
        self.programs_ = {"octave" if find_program().is_octave else "matlab": reply["version"]}
        return self

    def _cluster(self, views: Views) -> None:
        """Run the MATLAB function once, and set `labels_`, by k-means if there is an embedding."""
        self.__dict__.pop("embedding_", None)  # left by an earlier fit
        seed = self._seed()
        [fitted] = self.fit_for_seeds(views, range(seed, seed + 1))
        self.__dict__.update(fitted.__dict__)
        if hasattr(self, "embedding_"):
            self.labels_ = self._assign(self.embedding_)


def matlab_class(file: Path) -> type[MatlabMethod]:
    """Return the estimator class that runs the function in a .m file."""
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(
            f"{file} cannot be read ({error.strerror}). Check the path; a worker needs the file "
            "at the same path."
        ) from None
    return _subclass(file, source)


@lru_cache
def _subclass(file: Path, source: bytes) -> type[MatlabMethod]:
    """Create the estimator class for a .m file, whose content is `source`."""
    if not NAME.fullmatch(file.stem):
        raise InputError(
            f"{file}: MATLAB cannot call a function of that name. Rename the file with a letter, "
            "then letters, digits or _."
        )
    declared = read_declarations(file, source)
    with naming(file):
        for_matlab(declared.defaults)
    facts = declared.model_dump(exclude={"defaults", "verbose"})
    return type(file.stem, (MatlabMethod,), facts | {"file": file, "declared": declared})
