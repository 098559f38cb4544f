"""Printing a table or JSON."""

import json
import logging
from pathlib import Path
from typing import Any

import click

from etlbench.report.render.formats import save_table
from etlbench.report.render.table import Table
from etlbench.report.render.terminal import as_text

log = logging.getLogger(__name__)


def show(table: Table, out: Path, as_json: bool) -> None:
    """Print the table unless JSON is wanted, and save it beside the records."""
    if not as_json:
        click.echo(as_text(table))
    log.info("Saved %s and .csv", save_table(table, out))


def print_json(content: Any) -> None:
    click.echo(json.dumps(content, indent=2))
