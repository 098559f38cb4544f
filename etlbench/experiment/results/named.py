"""An experiment that has a name, and the list of a study's experiments."""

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
#: Windows has devices of these names, and so no files.
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
#: The words that may follow an experiment's name in the names of its files, besides a metric.
_ENDINGS = ("ranks", "tests", "seconds", "settings", "maps", "convergence", "on", "scores")


class NamedExperiment(BaseModel):
    """All that one command gave under a name. It is stored as NAME.experiment."""

    format: int = NAMED_FORMAT
    name: str
    caption: str | None = None
    #: The stem of the study that declares it, and a hash of that declaration.
    study: str = ""
    declaration: str = ""
    #: A comparison has one part. The others have one for each data set, or data set and method.
    parts: list[Experiment] = []
    #: The tables and figures that were saved beside it.
    files: list[str] = []

    def with_parts(self, new: Sequence[Experiment]) -> Self:
        """Return it with the new parts added to those that it has, which are of other data sets."""
        parts = [*new, *self.parts]
        if self.parts:
            parts.sort(key=_catalogue_position)
        return self.model_copy(update={"parts": parts})


class ListedExperiment(BaseModel):
    """What the last `reproduce` knew of one experiment of its study."""

    declaration: str
    #: By its title, why a data set was left out.
    left_out: dict[str, str] = {}
    #: Why it was skipped, or what made it fail.
    problem: str | None = None


class StudyContents(BaseModel):
    """A study's experiments, in the file's order. It is stored as STEM.contents."""

    format: int = CONTENTS_FORMAT
    study: str
    #: Whether it is the study that etlbench ships for the paper, which has a page of its own.
    is_the_papers: bool = False
    experiments: dict[str, ListedExperiment]


def check_name(name: str, others: Iterable[str] = ()) -> None:
    """Refuse a name that is no safe file name, or whose files could be those of another name."""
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
                f"the name '{long}' may be that of a table or figure of '{short}'. Rename one, "
                f"for example to {short}_{long[len(short) + 1 :]}."
            )


def _catalogue_position(part: Experiment) -> tuple[int, str, str, str]:
    data = part.results[0].data
    return catalogue_rank(data.name, data.edition, data.checksum)
