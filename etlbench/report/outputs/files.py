"""An experiment's tables and figures, and saving them in the results folder."""

import logging
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from etlbench.files.atomic import write_text
from etlbench.report.caveats import with_legend
from etlbench.report.render.formats import as_csv, as_markdown
from etlbench.report.render.latex import as_fragment
from etlbench.report.render.table import Table

if TYPE_CHECKING:  # Matplotlib is slow to import, and `run` mostly draws nothing
    from etlbench.report.figures.canvas import Plot

log = logging.getLogger(__name__)


@dataclass
class Outputs:
    """The tables and figures of one command, or of one experiment of a study."""

    #: The tables that are printed in the terminal.
    printed: list[Table] = field(default_factory=list)
    #: The main tables, and further tables such as those of tests and seconds. Both lists are saved.
    tables: list[Table] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)
    plots: list["Plot"] = field(default_factory=list)
    #: The names of the tables that are also saved as LaTeX.
    in_latex: set[str] = field(default_factory=set)
    #: Maps a table's name to the text of its CSV file, if that file differs from the table.
    csv: dict[str, str] = field(default_factory=dict)
    #: Maps a table's name to the text of NAME-tidy.csv, which has the results as plain numbers.
    tidy: dict[str, str] = field(default_factory=dict)
    #: The names of files that an earlier command may have saved. `save` deletes each of these files
    #: that it does not write again.
    outdated: list[str] = field(default_factory=list)

    def save(self, folder: Path) -> list[str]:
        """Write the tables and figures into `folder`, and return the names of the files.

        Each table is written as Markdown and CSV, and as LaTeX if it is listed in `self.in_latex`.
        Each figure is written as PNG and PDF. The files in `self.outdated` are deleted, unless they
        were just written again.
        """
        saved = []
        for table in map(with_legend, self.tables + self.details):
            texts = {"md": as_markdown(table), "csv": self.csv.get(table.name) or as_csv(table)}
            if table.name in self.in_latex:
                texts["tex"] = as_fragment(table)
            for suffix, text in texts.items():
                write_text(folder / f"{table.name}.{suffix}", text)
                saved.append(f"{table.name}.{suffix}")
            others = ", .csv and .tex" if "tex" in texts else " and .csv"
            log.info("Saved %s%s", folder / f"{table.name}.md", others)
        for name, text in self.tidy.items():
            write_text(folder / f"{name}-tidy.csv", text)
            saved.append(f"{name}-tidy.csv")
        for plot in self.plots:
            log.info("Saved %s and .pdf", plot.save(folder))
            saved += [f"{plot.name}.png", f"{plot.name}.pdf"]
        for name in set(self.outdated) - set(saved):
            (folder / name).unlink(missing_ok=True)
        return saved
