"""The stored forms of a named experiment, and of the list of a study's experiments.

docs/reference/stored-files.md describes the formats.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Self

from pydantic import BaseModel

from etlbench.datasets.catalogue.entries import catalogue_rank
from etlbench.errors import InputError
from etlbench.experiment.results.experiment import Experiment
from etlbench.metrics import METRICS

#: An unnamed experiment's file has format 1.
NAMED_FORMAT = 2
CONTENTS_FORMAT = 1
_SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
#: Windows reserves these names for devices, so no file can have them.
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
#: The names of an experiment's files are NAME-ENDING, where ENDING is a metric or one of these.
_ENDINGS = ("ranks", "tests", "seconds", "settings", "maps", "convergence", "on", "scores")


class NamedExperiment(BaseModel):
    """The results of one command that was given a name. They are stored as NAME.experiment."""

    format: int = NAMED_FORMAT
    name: str
    caption: str | None = None
    #: The file name, without its suffix, of the study that declares the experiment, and a hash of
    #: that declaration. Both are empty for an experiment that is not from a study.
    study: str = ""
    declaration: str = ""
    #: A comparison has one part. A run or an audit has a part for each data set, and a sweep has a
    #: part for each data set and method.
    parts: list[Experiment] = []
    #: The files of tables and figures that were saved for this experiment.
    files: list[str] = []

    def with_parts(self, new: Sequence[Experiment]) -> Self:
        """Return a copy of this named experiment with the results in `new` added to its `parts`.

        A part usually holds the results on one data set. The existing parts must be for other data
        sets than the new parts. If there are existing parts, all parts are sorted as in the
        catalogue of data sets.
        """
        parts = [*new, *self.parts]
        if self.parts:
            parts.sort(key=_catalogue_position)
        return self.model_copy(update={"parts": parts})


class ListedExperiment(BaseModel):
    """The state of one experiment of a study, as the last `etlbench reproduce` left it."""

    declaration: str
    #: Maps the title of each data set that was left out to the reason.
    left_out: dict[str, str] = {}
    #: Why the experiment was skipped or failed, or None.
    problem: str | None = None


class StudyContents(BaseModel):
    """The list of a study's experiments, in the study's order. It is stored as STEM.contents."""

    format: int = CONTENTS_FORMAT
    study: str
    #: Whether this is the paper's study that comes with etlbench. That study has its own report
    #: page.
    is_the_papers: bool = False
    experiments: dict[str, ListedExperiment]


def check_name(name: str, others: Iterable[str] = ()) -> None:
    """Raise an InputError if `name` cannot be used as the name of an experiment.

    The name must be a safe file name on every system. Its files must not clash with the files of
    the experiments named in `others`.
    """
    if not _SAFE_NAME.fullmatch(name) or _DEVICES.fullmatch(name):
        raise InputError(
            f"the name '{name}' is no safe file name. Take up to 60 letters, digits, - and _, "
            "like main-table."
        )
    for other in others:
        if other != name and other.lower() == name.lower():
            raise InputError(
                f"the names '{other}' and '{name}' differ only in case, so macOS and Windows would "
                "keep one file for both. Rename one."
            )
        short, long = sorted([name, other], key=len)
        ending = long.lower().removeprefix(f"{short.lower()}-").partition("-")[0]
        if long.lower().startswith(f"{short.lower()}-") and ending in (*_ENDINGS, *METRICS):
            raise InputError(
                f"the name '{long}' may clash with a table or figure of '{short}'. Rename one, "
                f"for example to {short}_{long[len(short) + 1 :]}."
            )


def _catalogue_position(part: Experiment) -> tuple[int, str, str, str]:
    """Return a key that sorts experiments by their data set's position in the catalogue."""
    data = part.results[0].data
    return catalogue_rank(data.name, data.edition, data.checksum)
