"""The report in each format, from a folder's experiments. Nothing is computed."""

import base64
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from etlbench.analysis.contents import Contents
from etlbench.analysis.published import beside_the_paper
from etlbench.files.atomic import write_text
from etlbench.report.caveats import legend
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.results import overview_plot
from etlbench.report.findings import findings
from etlbench.report.render import formats, latex
from etlbench.report.render.html import render
from etlbench.report.render.table import Table
from etlbench.report.sections import sections
from etlbench.report.tables.coverage import coverage_table
from etlbench.report.tables.records import records_csv

PAPERS_TITLE = "Essential Tensor Learning for Multi-view Spectral Clustering, measured"


def write_report(contents: Contents, folder: Path, wanted: Collection[str]) -> list[Path]:
    """Write the wanted formats, and return the files to open first."""
    parts, summary = sections(contents, wanted), findings(contents)
    comparable = beside_the_paper(contents.studies)
    is_covered = any(covered.study for covered in contents.coverage)
    grid = [coverage_table(contents.coverage)] if is_covered else []
    overview = [overview_plot(comparable)] if comparable and "html" in wanted else []
    nested = [section for part in parts for section in part.walk()]
    tables = [*grid, *(table for section in nested for table in section.tables)]
    plots = [*overview, *(plot for section in nested for plot in section.plots)]
    _number_namesakes(tables)
    _number_namesakes(plots)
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
        texts["tables.tex"] = latex.as_latex(title, summary, list(map(_as_latex, [*grid, *items])))
        for table in tables:
            write_text(folder / "tex" / f"{table.name}.tex", _as_latex(table))
    if "csv" in wanted:
        texts["records.csv"] = records_csv(contents.experiments, contents.records)
        for table in tables:
            write_text(folder / "csv" / f"{table.name}.csv", formats.as_csv(table))
    if "html" in wanted:
        texts["index.html"] = render(
            __package__,
            "report.html.j2",
            title=title,
            count=len(contents.records),
            has_paper=any(study.is_the_papers for study in contents.studies),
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


def _number_namesakes(items: Sequence[Table | Plot]) -> None:
    """Two comparisons of the same data sets may have tables of one name. Each needs a file."""
    seen: Counter[str] = Counter()
    for item in items:
        seen[item.name] += 1
        if seen[item.name] > 1:
            item.name += f"-{seen[item.name]}"
