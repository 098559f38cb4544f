"""The specification of a data set: which data a config or command names, and how to read it."""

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
    """Return the sorted codes for missing values, from a value, a list, or comma-separated text."""
    items = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
    parts = (part.strip() for item in items if item is not None for part in str(item).split(","))
    return sorted({part for part in parts if part})


#: What to do with samples that some view lacks.
Missing = Literal["drop", "mean", "as-needed"]
Codes = Annotated[tuple[str, ...], BeforeValidator(_codes)]


class DatasetSpec(BaseModel):
    """The choice of a data set, by its name in the catalogue or by the paths of its files.

    The other fields say how to read the files, for cases that etlbench cannot detect by itself.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    name: str | None = None
    edition: str | None = None
    path: tuple[Path, ...] = ()
    views: tuple[str, ...] = ()
    #: Where the labels are: the name of a variable or a column, the path of a file, or "none".
    labels: str | Path | None = None
    #: The column to use in a file of labels. `labels: FILE:COLUMN` sets it too.
    label_column: str | None = None
    #: The name of the variable that marks which samples count as absent from each view.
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
        """Wrap a single value in a list."""
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _names_some_data(self) -> Self:
        """Check that the specification names some data, and return it unchanged.

        Raise ValueError if it has no name, path or views, or if it sets options for reading files
        but names no files.
        """
        if not (self.name or self.path or self.views):
            raise ValueError("it needs a `path`, or the `name` of a data set")
        for option in self.reading_options():
            if not (self.path or self.views or option == "missing"):
                raise ValueError(f"`{option}` needs a `path`")
        return self

    def reading_options(self) -> dict[str, Any]:
        """Return the fields that differ from their defaults, except name, edition and path."""
        return self.model_dump(exclude={"name", "edition", "path"}, exclude_defaults=True)

    def relative_to(self, folder: Path) -> Self:
        """Return a copy in which relative paths start at `folder`.

        If there is no `path`, the `views` are taken as paths of files. `labels` becomes a Path if
        it names an existing file.
        """

        def locate(path: str | Path) -> Path:
            """Return the path joined to the base folder, with ~ expanded and backslashes as "/"."""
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
        """The path of the file of labels, or None if `labels` does not name a file."""
        return self.labels if isinstance(self.labels, Path) else None


def config_lines(**choices: object) -> str:
    """Return an example `dataset:` block of a config that sets the given keys to the given values.

    The text starts with a line break, so that it can be appended to an error message.
    """
    lines = [
        f"      {key}: "
        + (f"[{', '.join(map(_quoted, value))}]" if isinstance(value, list) else str(value))
        for key, value in choices.items()
    ]
    return "\n".join(["", "    dataset:", "      path: ...", *lines])


def _quoted(name: str) -> str:
    """Return the name in double quotes for YAML, unless it has only letters, digits and "_"."""
    return name if name.replace("_", "").isalnum() else f'"{name}"'


def spec_for(sources: Sequence[Any], **options: Any) -> DatasetSpec:
    """Return the DatasetSpec for a catalogue name or for paths, from Python or the command line.

    `sources` holds the one name, or the paths. `options` are further fields of DatasetSpec.
    """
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
    """Return a DatasetSpec with these fields, or raise InputError if a field is unknown or wrong.

    The message starts with `subject` if the error does not belong to a single field.
    """
    try:
        return DatasetSpec(**fields).relative_to(Path())
    except ValidationError as error:
        problem = error.errors()[0]
        where = str(problem["loc"][0]) if problem["loc"] else subject
        if problem["type"] == "extra_forbidden":
            hint = suggest(where, DatasetSpec.model_fields)
            raise InputError(f"there is no option '{where}'. {hint}") from None
        raise InputError(f"{where}: {reason(problem)}.") from None
