"""What a config or a command line says about its data."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    field_validator,
    model_validator,
)

from etlbench.datasets.catalogue.entries import find_entry, lookup
from etlbench.datasets.images.recipes import is_path
from etlbench.errors import InputError, reason, suggest
from etlbench.files.names import tenx_files

log = logging.getLogger(__name__)


def _codes(value: Any) -> list[str]:
    """From a value, a list, or text with commas between the values."""
    items = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
    parts = (part.strip() for item in items if item is not None for part in str(item).split(","))
    return sorted({part for part in parts if part})


#: What to do with samples that some view lacks.
Missing = Literal["drop", "mean", "as-needed"]
Codes = Annotated[tuple[str, ...], BeforeValidator(_codes)]


class DatasetSpec(BaseModel):
    """A catalogue name, or files. The other fields settle what detection cannot."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    name: str | None = None
    edition: str | None = None
    path: tuple[Path, ...] = ()
    views: tuple[str, ...] = ()
    #: A variable, a column, a file, or "none".
    labels: str | Path | None = None
    #: Within a file of labels. `labels: FILE:COLUMN` sets it too.
    label_column: str | None = None
    #: The variable that says which samples each view is to lack.
    mask: str | None = None
    missing: Missing | None = None
    #: Further values that mean "missing".
    na_values: Codes = ()
    samples_in: Literal["rows", "columns"] | None = None
    kernels: bool | None = None
    header: bool | None = None
    id_column: bool | None = None
    decimal: Literal[".", ","] | None = None

    @field_validator("path", "views", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _names_some_data(self) -> Self:
        if not (self.name or self.path or self.views):
            raise ValueError("it needs a `path`, or the `name` of a data set")
        for option in self.reading_options():
            if not (self.path or self.views or option == "missing"):
                raise ValueError(f"`{option}` needs a `path`")
        return self

    def reading_options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"name", "edition", "path"}, exclude_defaults=True)

    def relative_to(self, folder: Path) -> Self:
        """With paths that start at `folder`. Where there is no `path`, the views are files."""

        def locate(path: str | Path) -> Path:
            return folder / Path(str(path).replace("\\", "/")).expanduser()

        changes: dict[str, Any] = {"path": tuple(map(locate, self.path or self.views))}
        if not self.path:
            changes["views"] = ()
        elif changes["path"][0].is_dir() and not tenx_files(changes["path"][0]):
            changes["views"] = tuple(str(locate(v)) if is_path(v) else v for v in self.views)
        if self.labels and locate(self.labels).suffix and locate(self.labels).is_file():
            changes["labels"] = locate(self.labels)
        elif ":" in str(self.labels):
            # A path may hold a colon, and so may a heading.
            text = str(self.labels)
            for cut in (i for i, letter in enumerate(text) if letter == ":"):
                if locate(text[:cut]).is_file():
                    changes |= {"labels": locate(text[:cut]), "label_column": text[cut + 1 :]}
        return self.model_copy(update=changes)

    @property
    def labels_file(self) -> Path | None:
        return self.labels if isinstance(self.labels, Path) else None


def config_lines(**choices: object) -> str:
    """The lines of config that make a choice, to end an error message."""
    lines = [
        f"      {key}: "
        + (f"[{', '.join(map(_quoted, value))}]" if isinstance(value, list) else str(value))
        for key, value in choices.items()
    ]
    return "\n".join(["", "    dataset:", "      path: ...", *lines])


def _quoted(name: str) -> str:
    return name if name.replace("_", "").isalnum() else f'"{name}"'


def spec_for(sources: Sequence[Any], **options: Any) -> DatasetSpec:
    """For a catalogue name or files given in Python or on the command line."""
    first = str(sources[0])
    is_folder = Path(first).is_dir() and not (isinstance(sources[0], str) and lookup(first))
    is_name = len(sources) == 1 and not (Path(first).suffix or Path(first).is_file() or is_folder)
    if is_name and Path(first).is_dir():
        log.info("Taking the catalogue's %s. For the folder here, write ./%s", first, first)
    given: dict[str, Any] = {"name": find_entry(first).name} if is_name else {"path": sources}
    if is_name and "name" in options:
        raise InputError(f"{first} is the catalogue's name for it. Leave out `name`.")
    return checked_spec(first, **given, **options)


def checked_spec(subject: str, /, **fields: Any) -> DatasetSpec:
    try:
        return DatasetSpec(**fields).relative_to(Path())
    except ValidationError as error:
        problem = error.errors()[0]
        where = str(problem["loc"][0]) if problem["loc"] else subject
        if problem["type"] == "extra_forbidden":
            hint = suggest(where, DatasetSpec.model_fields)
            raise InputError(f"there is no option '{where}'. {hint}") from None
        raise InputError(f"{where}: {reason(problem)}.") from None
