"""The report in each format, from records alone."""

import base64
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from etlbench.analysis.comparison import from_studies
from etlbench.analysis.coverage import coverage
from etlbench.analysis.published import beside_the_paper
from etlbench.analysis.selection import standing_failures, studies
from etlbench.experiment.records.record import Failure, Record
from etlbench.files.atomic import write_text
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.results import overview_plot
from etlbench.report.findings import findings
from etlbench.report.marks import legend
from etlbench.report.render import formats, latex
from etlbench.report.render.html import render
from etlbench.report.render.table import Table
from etlbench.report.sections import sections
from etlbench.report.tables.coverage import coverage_table

PAPERS_TITLE = "Essential Tensor Learning for Multi-view Spectral Clustering, measured"


def write_report(
    records: Sequence[Record], failures: Sequence[Failure], folder: Path, wanted: Collection[str]
) -> list[Path]:
    """Write the wanted formats, and return the files to open first."""
    found = studies(records)
    failed, covered = standing_failures(failures, records), coverage(found, failures)
    comparisons = from_studies(found, failed)
    parts = sections(found, covered, comparisons, failed, wanted)
    summary = findings(found, comparisons)
    comparable = beside_the_paper(found)
    grid = [coverage_table(covered)] if any(one.study for one in covered) else []
    overview = [overview_plot(comparable)] if comparable and "html" in wanted else []
    nested = [section for part in parts for section in part.walk()]
    tables = [*grid, *(table for section in nested for table in section.tables)]
    plots = [*overview, *(plot for section in nested for plot in section.plots)]
    images = {plot.name: plot.save(folder / "figures").read_bytes() for plot in plots}
    # Markdown and LaTeX have every table, and the figures that the page does not fold away.
    items: list[Table | Plot] = []
    for section in nested:
        items += [*section.tables, *(section.plots if any(section is p for p in parts) else [])]
    title = PAPERS_TITLE if comparable else "Measured results"
    texts = {}
    if "md" in wanted:
        opening = [
            formats.markdown_list(title, [f"{one.headline}. {one.detail}" for one in summary])
        ]
        opening += map(formats.as_markdown, grid)
        opening += [formats.markdown_list("Marks", legend(tables))] if legend(tables) else []
        texts["tables.md"] = "\n".join([*opening, *map(_as_markdown, items)])
    if "tex" in wanted:
        texts["tables.tex"] = latex.as_latex(title, summary, [*map(_as_latex, [*grid, *items])])
        for table in tables:
            write_text(folder / "tex" / f"{table.name}.tex", _as_latex(table))
    if "csv" in wanted:
        texts["records.csv"] = _long_table(records)
        for table in tables:
            write_text(folder / "csv" / f"{table.name}.csv", formats.as_csv(table))
    if "html" in wanted:
        texts["index.html"] = render(
            __package__,
            "report.html.j2",
            title=title,
            count=len(records),
            has_paper=any(study.is_the_papers for study in found),
            grid=next(iter(grid), None),
            findings=summary,
            overview=next(iter(overview), None),
            legend=legend(tables),
            sections=parts,
            images={name: base64.b64encode(image).decode() for name, image in images.items()},
        )
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in texts]


def _as_markdown(item: Table | Plot) -> str:
    if isinstance(item, Plot):
        return formats.markdown_figure(item.name, item.caption)
    return formats.as_markdown(item)


def _as_latex(item: Table | Plot) -> str:
    if isinstance(item, Plot):
        return latex.latex_figure(item.name, item.caption)
    # Each table may stand alone in a paper, so each has its own legend.
    return latex.as_fragment(replace(item, notes=[*item.notes, *legend([item])]))


def _long_table(records: Sequence[Record]) -> str:
    """A row for every record and a column for every parameter, for analyses of one's own."""
    rows = [
        record.row()
        | {"id": record.id, "uses": " ".join(record.uses)}
        | {f"params.{key}": value for key, value in record.params.items()}
        for record in records
    ]
    frame = pd.DataFrame(rows, dtype=object).drop(columns="params")
    return formats.csv_text([list(frame), *frame.where(frame.notna(), "").to_numpy().tolist()])
