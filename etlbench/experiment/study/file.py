"""A study: a YAML file that names its experiments."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from etlbench.errors import InputError, naming, suggest
from etlbench.experiment.command import Command
from etlbench.experiment.config import Config
from etlbench.experiment.config_file import with_methods_of_study
from etlbench.experiment.opening import FindData, open_setups
from etlbench.experiment.results.named import check_name
from etlbench.experiment.setup import Setup
from etlbench.experiment.study.options import command_of
from etlbench.files.names import file_stem, is_config
from etlbench.files.resources import bundled
from etlbench.files.yaml_source import Document, read_document

#: Where the bundled studies lie, in a clone and in the wheel.
STUDIES = Path("configs/studies")
PAPER = STUDIES / "paper.yaml"
_KEYS = ("methods", "experiments")


@dataclass(frozen=True)
class Study:
    """A study file whose keys and values are valid. Its methods are not checked yet."""

    document: Document
    #: Each experiment's command, by its name, in the file's order.
    commands: dict[str, Command]

    @property
    def path(self) -> Path:
        return self.document.path

    @property
    def stem(self) -> str:
        """The name of its results folder."""
        return file_stem(self.path.stem)

    @property
    def is_the_papers(self) -> bool:
        """Whether it is the bundled study of the paper: in its usual place, or an exact copy."""
        is_in_place = self.path.resolve().parts[-len(PAPER.parts) :] == PAPER.parts
        return is_in_place or self.document.content == papers_study().document.content

    def at(self, name: str, *keys: object) -> str:
        """Return the file and the line of an experiment, or of a key within it."""
        return self.document.at("experiments", name, *keys)

    def adapt(self, config: Config) -> Config:
        """Return a config with the study's own methods."""
        return with_methods_of_study(config, self.document)

    def setups(self, name: str, find: FindData) -> list[Setup]:
        return open_setups(self.commands[name], find, self.adapt)

    def declaration(self, name: str) -> str:
        """Return a hash of all that the file says of an experiment, apart from its caption."""
        content, earlier = self.document.content, self.commands[name].settings
        entry = {str(key): value for key, value in content["experiments"].items()}[name]
        facts = [
            {key: value for key, value in entry.items() if key != "caption"},
            content.get("methods"),
            earlier and self.declaration(earlier),
        ]
        return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()[:16]

    def selection(self, only: Sequence[str]) -> list[str]:
        """Return the named experiments and those that they take settings from; or all of them."""
        wanted: set[str] = set()
        for asked in only:
            if asked not in self.commands:
                hint = suggest(asked, self.commands)
                raise InputError(f"--only: {self.path} has no experiment '{asked}'. {hint}")
            name: str | None = asked
            while name:
                wanted.add(name)
                name = self.commands[name].settings
        return [name for name in self.commands if name in wanted or not only]


def find_study(argument: Path | None) -> Path:
    """Return the file that a command's argument means. With none, it is the paper's study."""
    path = argument or PAPER
    if path.is_file():
        return path
    if path.parent == STUDIES and bundled(path.as_posix()).is_file():
        return bundled(path.as_posix())
    raise InputError(
        f"there is no study file {path}. The bundled ones are {PAPER.as_posix()} and "
        f"{(STUDIES / 'suite.yaml').as_posix()}."
    )


def is_study(path: Path) -> bool:
    """Return whether a file is a study, and not a config or data."""
    if not (path.is_file() and is_config(path)):
        return path.parent == STUDIES
    content = read_document(path).content
    return isinstance(content, dict) and "experiments" in content


def read_study(path: Path) -> Study:
    """Read a study file, and check its keys and values."""
    document = read_document(path)
    content = document.content if isinstance(document.content, dict) else {}
    if "dataset" in content:
        raise InputError(
            f"{document.at('dataset')}: this is a config, not a study. Run it with "
            f"`etlbench run {path}`, or name it in a study, like `run: [{path.name}]`."
        )
    for key in content:
        if key not in _KEYS:
            raise InputError(f"{document.at(key)}: unknown key '{key}'. {suggest(str(key), _KEYS)}")
    entries = content.get("experiments")
    if not (isinstance(entries, dict) and entries):
        raise InputError(
            f"{document.at('experiments')}: a study has the key `experiments`, which maps each "
            "name to a command, like `main: {compare: [msrc, orl]}`."
        )
    commands: dict[str, Command] = {}
    for key, entry in entries.items():
        name, at = str(key), partial(document.at, "experiments", key)
        with naming(at()):
            if type(key) not in (str, int):
                raise InputError(f"YAML reads one of the names as {name}. Put that name in quotes.")
            check_name(name, commands)
        command = command_of(document, name, entry)
        if command.settings is not None and command.settings not in commands:
            raise InputError(f"{at('settings')}: {_settings_problem(command, commands, entries)}")
        commands[name] = command
    return Study(document, commands)


@cache
def papers_study() -> Study:
    """Return the study that etlbench ships for the paper. Its settings are the published ones."""
    return read_study(bundled(PAPER.as_posix()))


def _settings_problem(
    command: Command, earlier: dict[str, Command], every: dict[str, object]
) -> str:
    problem = f"`settings` names '{command.settings}', which is no earlier experiment."
    if command.settings == command.name or not (earlier or command.settings in every):
        return f"{problem} Name one that stands above it, or remove `settings`."
    if command.settings in every:
        return f"{problem} Move '{command.settings}' above '{command.name}'."
    return f"{problem} {suggest(str(command.settings), earlier)}"
