"""Building the report in each format from the stored experiments, without running any method."""

import base64
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from etlbench.analysis.claims import judge_claims
from etlbench.analysis.contents import ReportContents
from etlbench.datasets.sample_pictures import sample_pictures
from etlbench.experiment.results.experiment import latex_names_in
from etlbench.files.atomic import write_text
from etlbench.report.caveats import legend, with_legend
from etlbench.report.claims import claims_csv
from etlbench.report.figures.canvas import Plot
from etlbench.report.figures.saving import FigureSaver
from etlbench.report.pages.further_results import further_results_page
from etlbench.report.pages.paper import papers_page
from etlbench.report.pages.section import Page, WantedFigures, in_print
from etlbench.report.render import formats, latex
from etlbench.report.render.html import render
from etlbench.report.render.table import Table
from etlbench.report.tables.records import records_csv

FORMATS = ("md", "tex", "csv", "html")
#: The file that lists the tables and figures which a report has written.
WRITTEN = ".written"
#: For each format, the file names of the report's first page and second page.
FILES = {"md": ["tables.md", "beyond.md"], "html": ["index.html", "beyond.html"]}


class Link(NamedTuple):
    """The title and the file name of a report page, to which the other page links."""

    title: str
    file: str


def write_report(
    contents: ReportContents,
    folder: Path,
    wanted: Collection[str],
    data_dir: Path | None = None,
    *,
    is_public: bool = False,
) -> list[Path]:
    """Write the report into `folder`, and return the paths of its main files.

    `wanted` names the formats to write, from `FORMATS`. The report shows example pictures from the
    data sets in `data_dir`. If `is_public` is true, it shows only pictures of the digits data set
    that comes with etlbench.
    """
    draw = WantedFigures(
        always_shown=bool(set(wanted) - {"csv"}), in_collapsible_sections="html" in wanted
    )
    papers, others = contents.split()
    judged = judge_claims(contents.data_sets if papers.experiments else [])
    saver, plot_names = FigureSaver(folder / "figures"), Counter[str]()
    pages: list[Page] = []

    def add(page: Page) -> None:
        """Add a page to the report, and start to save the page's figures."""
        pages.append(page)
        _make_names_unique(page.plots, plot_names)
        saver.start(page.plots)

    if papers.experiments:
        samples = sample_pictures(data_dir, bundled_only=is_public) if draw.always_shown else {}
        add(papers_page(papers, contents, judged, draw, samples))
    if others.experiments or not pages:
        add(further_results_page(others, contents, draw))

    tables = [table for page in pages for table in page.tables]
    plots = [plot for page in pages for plot in page.plots]
    latex_names = latex_names_in(contents.experiments)
    for table in tables:
        table.latex_names = table.latex_names or latex_names
    _make_names_unique(tables, Counter())
    saver.finish()
    images = {plot.name: (folder / f"figures/{plot.name}.png").read_bytes() for plot in plots}

    texts = {}
    for kind in (kind for kind in FILES if kind in wanted):
        links = [Link(page.title, file) for page, file in zip(pages, FILES[kind], strict=False)]
        for page, link in zip(pages, links, strict=True):
            to_others = [other for other in links if other != link]
            is_markdown = kind == "md"
            text = _markdown(page, to_others) if is_markdown else _html(page, to_others, images)
            texts[link.file] = text
        for file in FILES[kind][len(pages) :]:  # a second page left by an earlier report
            (folder / file).unlink(missing_ok=True)
    of_tables = {}
    if "tex" in wanted:
        texts["tables.tex"] = latex.as_document([_latex(page) for page in pages])
        for table in tables:  # the user's document numbers the tables itself
            of_tables[f"tex/{table.name}.tex"] = _as_float(replace(table, number=""))
    if "csv" in wanted:
        texts["claims.csv"] = claims_csv(judged, contents.folder)
        texts["records.csv"] = records_csv(contents.experiments, contents.records)
        for table in tables:
            of_tables[f"csv/{table.name}.csv"] = formats.as_csv(table)
    for name, text in (texts | of_tables).items():
        write_text(folder / name, text)
    figures = [f"figures/{plot.name}.{suffix}" for plot in plots for suffix in ("png", "pdf")]
    _remove_outdated(folder, [*of_tables, *figures], wanted)
    return [folder / name for name in texts]


def _remove_outdated(folder: Path, written: Sequence[str], wanted: Collection[str]) -> None:
    """Delete the tables and figures that an earlier report wrote and the new report did not.

    `written` lists the new report's files. Only files of the `wanted` formats are deleted. Figures
    are deleted only if HTML is wanted, because no other format has every figure. The folder's list
    of written files, .written, is then updated.
    """
    listing = folder / WRITTEN
    earlier = listing.read_text("utf-8", "replace").splitlines() if listing.is_file() else []
    complete_subfolders = {*wanted, "figures"} if "html" in wanted else set(wanted)
    kept = set(written)
    for name in set(earlier) - kept:
        subfolder, _, file = name.partition("/")
        if subfolder in complete_subfolders and file and file == Path(file).name:
            (folder / name).unlink(missing_ok=True)
        else:
            kept.add(name)
    write_text(listing, "".join(f"{name}\n" for name in sorted(kept)))


def _html(page: Page, links: Sequence[Link], images: Mapping[str, bytes]) -> str:
    """Return a page as one HTML file. `images` maps each figure's name to its PNG bytes."""
    encoded = {plot.name: base64.b64encode(images[plot.name]).decode() for plot in page.plots}
    content = {"page": page, "links": links, "legend": legend(page.tables), "images": encoded}
    return render(__package__, "report.html.j2", **content)


def _markdown(page: Page, links: Sequence[Link]) -> str:
    """Return a page as Markdown, with links to the report's other page."""

    def show(item: Table | Plot) -> str:
        """Return a table or a figure as Markdown."""
        if isinstance(item, Plot):
            return formats.markdown_figure(item.name, item.heading)
        return formats.as_markdown(item)

    parts = [f"# {page.title}\n\n{page.introduction}\n"]
    parts += [f"The report's other page: [{link.title}]({link.file}).\n" for link in links]
    if findings := [f"{finding.headline}. {finding.detail}" for finding in page.findings]:
        parts.append(formats.markdown_list("Findings", findings))
    parts += map(show, in_print(page.opening))
    if marks := legend(page.tables):
        parts.append(formats.markdown_list("Marks", marks))
    parts += map(show, in_print(page.sections))
    return "\n".join(parts)


def _latex(page: Page) -> str:
    """Return a page as a LaTeX section, with its findings, tables and figures."""
    floats = [_as_float(item) for item in in_print(page.opening + page.sections)]
    return latex.as_section(page.title, page.findings, floats)


def _as_float(item: Table | Plot) -> str:
    """Return the LaTeX code of a table or a figure, as a floating environment."""
    if isinstance(item, Plot):
        return latex.latex_figure(item.name, item.heading, is_wide=item.is_wide)
    # Each table may stand alone in a paper, so each has its own legend.
    return latex.as_fragment(with_legend(item))


def _make_names_unique(items: Sequence[Table | Plot], seen: Counter[str]) -> None:
    """Make the names of tables or figures unique, by adding -2, -3 and so on to repeated names.

    Two pages, or two comparisons of the same data, may have tables with the same name. `seen`
    counts the names used so far. Both `items` and `seen` are changed in place.
    """
    for item in items:
        seen[item.name] += 1
        if seen[item.name] > 1:
            item.name += f"-{seen[item.name]}"
