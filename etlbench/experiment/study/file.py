"""Finding and reading a study, which is a YAML file that lists named experiments."""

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

#: The folder of the studies that come with etlbench, both in a clone and in the installed package.
STUDIES = Path("configs/studies")
PAPER = STUDIES / "paper.yaml"
_KEYS = ("methods", "experiments")


@dataclass(frozen=True)
class Study:
    """A study file that has been read, with a command for each of its experiments.

    The keys and values have been checked. The methods are checked later, by `validated_requests`.
    """

    document: Document
    #: Maps each experiment's name to its command, in the order of the file.
    commands: dict[str, Command]

    @property
    def path(self) -> Path:
        """The path of the study's YAML file."""
        return self.document.path

    @property
    def stem(self) -> str:
        """The study's file name without its suffix, which also names the study's results folder."""
        return file_stem(self.path.stem)

    @property
    def is_the_papers(self) -> bool:
        """Whether this is the study that reproduces the ETLMSC paper.

        The study is recognised by its path, or by having the same content as the shipped file.
        """
        is_in_place = self.path.resolve().parts[-len(PAPER.parts) :] == PAPER.parts
        return is_in_place or self.document.content == papers_study().document.content

    def at(self, name: str, *keys: object) -> str:
        """Return the file and line of the experiment `name`, as text for an error message.

        With `keys`, return the line of that nested key within the experiment.
        """
        return self.document.at("experiments", name, *keys)

    def adapt(self, config: Config) -> Config:
        """Return `config` with the methods and parameters under the study's key `methods` added.

        The study's values override the config's values.
        """
        return with_methods_of_study(config, self.document)

    def setups(self, name: str, find: FindData) -> list[Setup]:
        """Return a `Setup` for each data set of the experiment `name`. `find` locates the data."""
        return open_setups(self.commands[name], find, self.adapt)

    def declaration(self, name: str) -> str:
        """Return a hash of the entry for the experiment `name` in the study file, to detect edits.

        The entry's `caption` is left out. The hash also covers the study's key `methods`, and the
        entry of any experiment from which this experiment takes its settings.
        """
        content, earlier = self.document.content, self.commands[name].settings
        entry = {str(key): value for key, value in content["experiments"].items()}[name]
        facts = [
            {key: value for key, value in entry.items() if key != "caption"},
            content.get("methods"),
            earlier and self.declaration(earlier),
        ]
        return hashlib.sha256(json.dumps(facts, default=str).encode()).hexdigest()[:16]

    def selection(self, only: Sequence[str]) -> list[str]:
        """Return the names of the experiments to run for --only, in the order of the file.

        These are the experiments in `only`, and the experiments that they take settings from. If
        `only` is empty, all experiments are returned.
        """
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
    """Return the path of the study file that a command names; for None, the paper's study.

    If a path such as configs/studies/suite.yaml does not exist in the working folder, the study of
    that name that comes with etlbench is returned.
    """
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
    """Return whether `path` names a study, and not a config or a data file."""
    if not (path.is_file() and is_config(path)):
        return path.parent == STUDIES
    content = read_document(path).content
    return isinstance(content, dict) and "experiments" in content


def read_study(path: Path) -> Study:
    """Read a study file and check its keys and values. A mistake raises an InputError."""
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
    """Return the study that reproduces the paper, which comes with etlbench.

    The results that are shipped with etlbench were computed with this study's settings.
    """
    return read_study(bundled(PAPER.as_posix()))


def _settings_problem(
    command: Command, earlier: dict[str, Command], every: dict[str, object]
) -> str:
    """Return the error message for an experiment whose key `settings` names no earlier experiment.

    `command` is the faulty experiment. `earlier` holds the experiments above it in the study file,
    and `every` holds all the study's experiments, both by name.
    """
    problem = f"`settings` names '{command.settings}', which is no earlier experiment."
    if command.settings == command.name or not (earlier or command.settings in every):
        return f"{problem} Name one that stands above it, or remove `settings`."
    if command.settings in every:
        return f"{problem} Move '{command.settings}' above '{command.name}'."
    return f"{problem} {suggest(str(command.settings), earlier)}"
