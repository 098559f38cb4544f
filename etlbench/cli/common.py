"""Steps that the computing commands share."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from etlbench.cli.output import print_json
from etlbench.datasets.catalogue.entries import papers_entries, with_suite_spelled_out
from etlbench.datasets.source import OWN, Source, on_disk, resolve
from etlbench.experiment.config import Config, load_config
from etlbench.experiment.execution.runner import Outcome, Runner
from etlbench.experiment.records.store import Store

log = logging.getLogger(__name__)


def open_configs(
    names: Sequence[str],
    methods: Sequence[str],
    assignments: Sequence[str],
    data_dir: Path | None,
    missing: str | None,
    load: Callable[[str], Config] = load_config,
) -> list[tuple[Config, Source]]:
    """Each config with its data. All are validated before any data is downloaded."""
    names = with_suite_spelled_out(names) or _at_hand(data_dir)
    configs = [load(name).with_overrides(assignments) for name in names]
    for config in configs:
        config.choose(methods)
    stated = {"missing": missing} if missing else {}
    sources = [resolve(config.dataset.model_copy(update=stated), data_dir) for config in configs]
    return [(c.for_edition(s.edition), s) for c, s in zip(configs, sources, strict=True)]


def _at_hand(data_dir: Path | None) -> list[str]:
    present = [entry.name for entry in papers_entries() if on_disk(entry, None, data_dir)]
    if absent := [entry.name for entry in papers_entries() if entry.name not in present]:
        log.info("Left out, as their data is not on disk: %s.", ", ".join(absent))
    return present


def make_runner(out: Path | None, force: bool, jobs: int, scheduler: str | None) -> Runner:
    if scheduler and jobs > 1:
        raise click.UsageError("Give --jobs or --scheduler, not both.")
    return Runner(Store(out) if out else None, force, jobs, scheduler)


def suffix_for(source: Source, out: Path) -> str:
    """Keeps apart the saved tables of a user's data sets that share a name. The first has none."""
    if not source.origin:
        return ""
    namesakes = (
        r.data for r in Store(out).all() if (r.data.name, r.data.edition) == (source.name, OWN)
    )
    first = next(namesakes, None)
    is_first = (
        not first or source.checksum == first.checksum or source.origin == first.extra("origin")
    )
    return "" if is_first else source.origin[:6]


def conclude(outcomes: Sequence[Outcome], as_json: bool, rows: Sequence[Any] | None = None) -> None:
    """Print the JSON if it is wanted, and exit with 1 if a run failed."""
    if as_json:
        print_json(rows or [outcome.row() for outcome in outcomes])
    if any(outcome.error for outcome in outcomes):
        raise SystemExit(1)
