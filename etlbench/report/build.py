"""The report in each format, from records alone."""

import base64
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from etlbench.analysis.comparison import from_studies
from etlbench.analysis.published import beside_the_paper
from etlbench.analysis.selection import studies
from etlbench.experiment.records.record import Record
from etlbench.files.atomic import write_text
from etlbench.report.figures.results import overview_plot
from etlbench.report.findings import findings
from etlbench.report.marks import legend
from etlbench.report.render import formats, latex
from etlbench.report.render.html import render
from etlbench.report.sections import sections

PAPERS_TITLE = "Essential Tensor Learning for Multi-view Spectral Clustering, measured"


def write_report(records: Sequence[Record], folder: Path, wanted: Collection[str]) -> list[Path]:
    """Write the wanted formats, and return the files to open first. The figures go with html."""
    found = studies(records)
    comparisons = from_studies(found)
    parts, summary = sections(found, comparisons, "html" in wanted), findings(found, comparisons)
    nested = [section for part in parts for section in part.walk()]
    tables = [table for section in nested for table in section.tables]
    comparable = beside_the_paper(found)
    title = PAPERS_TITLE if comparable else "Measured results"
    texts = {}
    if "md" in wanted:
        lists = {"": [f"{one.headline}. {one.detail}" for one in summary], "Marks": legend(tables)}
        opening = [
            formats.markdown_list(name or title, lines) for name, lines in lists.items() if lines
        ]
        texts["tables.md"] = "\n".join([*opening, *map(formats.as_markdown, tables)])
    if "tex" in wanted:
        # Each may stand alone in a paper, so each has its own legend.
        alone = [replace(table, notes=[*table.notes, *legend([table])]) for table in tables]
        texts["tables.tex"] = latex.as_latex(alone)
        for table in alone:
            write_text(folder / "tex" / f"{table.name}.tex", latex.as_fragment(table))
    if "csv" in wanted:
        texts["records.csv"] = _long_table(records)
        for table in tables:
            write_text(folder / "csv" / f"{table.name}.csv", formats.as_csv(table))
    if "html" in wanted:
        overview = overview_plot(comparable) if comparable else None
        plots = [*filter(None, [overview]), *(p for section in nested for p in section.plots)]
        texts["index.html"] = render(
            __package__,
            "report.html.j2",
            title=title,
            count=len(records),
            has_paper=any(study.is_the_papers for study in found),
            findings=summary,
            overview=overview,
            legend=legend(tables),
            sections=parts,
            images={
                plot.name: base64.b64encode(plot.save(folder / "figures").read_bytes()).decode()
                for plot in plots
            },
        )
    for name, text in texts.items():
        write_text(folder / name, text)
    return [folder / name for name in texts]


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
