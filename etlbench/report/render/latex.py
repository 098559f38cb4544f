"""Writing tables and figures as LaTeX floats, which are `table` and `figure` environments."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from operator import add

from etlbench.report.render.latex_text import as_latex, as_superscript
from etlbench.report.render.table import Cell, Row, Table, code_spans

#: The characters in a line across both columns of a page, and the lines on a page, in a small font.
LINE_CHARACTERS, PAGE_LINES = 108, 48
#: The width of one column and of two in IEEEtran, and of a character in \footnotesize.
COLUMN_POINTS, PAGE_POINTS, CHARACTER_POINTS = 252, 516, 4
#: The space on each side of a cell.
PADDING_POINTS = 3
#: Defines a macro that shrinks content wider than the line, if the document loads graphicx.
_FIT = r"""\ifdefined\resizebox
\def\etlbenchfit#1{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\else\def\etlbenchfit#1{#1}\fi"""
_OPENING = [
    r"% Needs \usepackage{booktabs,graphicx}.",
    r"% To hide the marks, put \newcommand{\etlbenchmark}[1]{} in the preamble.",
    r"\providecommand{\etlbenchmark}[1]{#1}",
]


def _mark(signs: str) -> str:
    """Return the LaTeX for a cell's footnote marks, as a superscript that the user can hide.

    The mark "×1", which means one k-means start as in the paper, gives "".
    """
    if signs.strip() in ("", "×1"):
        return ""
    return rf"\etlbenchmark{{{as_superscript(signs)}}}"


def _note(text: str, table: Table) -> str:
    """Convert a note under `table` to LaTeX.

    If the note explains a footnote mark, it is wrapped in the same macro as the marks. The user can
    then hide both by redefining that macro.
    """
    sign = re.match(r"(×n):|([^\w\s`✓↑↓]|Δ) ", text)
    body = "".join(
        rf"\texttt{{{as_latex(part)}}}" if is_code else as_latex(part, table.latex_names)
        for part, is_code in code_spans(text[sign.end() :] if sign else text)
    )
    if not sign:
        return body
    return rf"\etlbenchmark{{{as_superscript(sign[1] or sign[2])}{body.strip()}}}"


def _tabular(table: Table) -> list[str]:
    """Return the lines of the LaTeX `tabular` environment with a table's header and rows."""

    def show(cell: Cell) -> str:
        """Return a cell as LaTeX, with its emphasis and its footnote marks."""
        text = as_latex(cell.text, table.latex_names).replace(" $\\pm$", r"\,$\pm$")
        text = re.sub(r"^-(?=\d)", "$-$", text)
        if cell.underlined:
            text = rf"\underline{{{text}}}"
        return (rf"\textbf{{{text}}}" if cell.bold else text) + _mark(cell.mark)

    def heading(text: str) -> str:
        """Return a column heading as LaTeX, with any footnote marks as a superscript."""
        marks = table.header_marks.get(text, "")
        return show(Cell(text.removesuffix(marks), mark=marks))

    def line(parts: Sequence[str]) -> str:
        """Join the LaTeX of several cells into one table row."""
        return " & ".join(parts) + r" \\"

    columns = [
        rf"p{{{table.wrap_at / 2:g}em}}" if side == "left" and width > table.wrap_at else side[0]
        for side, width in zip(table.alignments, table.widths, strict=True)
    ]
    for index, column in enumerate(columns):
        # If all numbers are equally long, align them left or centre them. Aligned right, the
        # numbers with a mark would be out of line.
        if column == "r" and len({len(row[index].text) for row in table.rows} - {0, 1}) == 1:
            columns[index] = "l" if any(row[index].mark for row in table.rows) else "c"
    # Wrapped columns are set ragged right, as justified text would have wide gaps in them.
    starts = [
        r"\rightskip=0pt plus 1fil\relax " if column.startswith("p") else "" for column in columns
    ]
    lines = [rf"\etlbenchfit{{\begin{{tabular}}{{@{{}}{''.join(columns)}@{{}}}}", r"\toprule"]
    if any(cell.underlined for row in table.rows for cell in row):  # underlines need higher rows
        lines.insert(0, r"\renewcommand{\arraystretch}{1.2}")
    if table.spans:
        spans = [rf"\multicolumn{{{n}}}{{c}}{{{heading(text)}}}" for text, n in table.spans]
        lines.append(line(spans))
        ends = accumulate(n for _, n in table.spans)
        lines += [
            rf"\cmidrule(lr){{{end - n + 1}-{end}}}"
            for (text, n), end in zip(table.spans, ends, strict=True)
            if text
        ]
    lines.append(line(list(map(heading, table.header))))
    for group in table.groups:
        lines += [r"\midrule", *(line(list(map(add, starts, map(show, row)))) for row in group)]
    return [*lines, r"\bottomrule", r"\end{tabular}}\par\smallskip"]


def _points(table: Table) -> float:
    r"""Return an estimate of the table's width in points, at the font size \footnotesize."""
    characters = [
        max(len(heading), min(width, table.wrap_at) if side == "left" else width)
        for heading, width, side in zip(table.header, table.widths, table.alignments, strict=True)
    ]
    return CHARACTER_POINTS * sum(characters) + 2 * PADDING_POINTS * (len(characters) - 1)


def _floats(table: Table) -> list[list[Table]]:
    """Split a table into pieces that fit on a page, and group the pieces by LaTeX float.

    Each inner list holds the pieces of one float (a `table` environment). A wide table is split by
    columns, and a long table by rows. An empty last list is a float for the notes alone.
    """
    widths = [
        max(len(heading) + 1, min(width, table.wrap_at) if side == "left" else width - 1)
        for heading, width, side in zip(table.header, table.widths, table.alignments, strict=True)
    ]

    def height(rows: list[Row]) -> int:
        """Return an estimate of the number of printed lines that the rows take."""
        return sum(max(len(cell.text) for cell in row) // (table.wrap_at + 1) + 1 for row in rows)

    def within_a_page(rows: list[Row]) -> list[list[Row]]:
        """Halve a group of rows repeatedly, until each part fits on a page."""
        half = len(rows) // 2
        if not half or height(rows) <= PAGE_LINES:
            return [rows]
        return within_a_page(rows[:half]) + within_a_page(rows[half:])

    floats: list[list[Table]] = [[]]
    used = 0
    for block in [table] if table.is_whole else table.in_blocks(widths, 1.5, LINE_CHARACTERS):
        pages: list[list[list[Row]]] = [[]]
        for group in chain.from_iterable(map(within_a_page, block.groups)):
            if pages[-1] and sum(map(height, [*pages[-1], group])) > PAGE_LINES:
                pages.append([])
            pages[-1].append(group)
        for page in (replace(block, groups=groups) for groups in pages):
            if floats[-1] and used + height(page.rows) > PAGE_LINES:
                floats, used = [*floats, []], 0
            floats[-1].append(page)
            used += height(page.rows) + 2
    note_lines = sum(map(len, table.notes)) / LINE_CHARACTERS
    if used + note_lines > PAGE_LINES + 10:  # the notes get a float of their own
        floats.append([])
    return floats


def as_fragment(table: Table) -> str:
    r"""Return a table as LaTeX code that a paper can \input, with the label tab:NAME.

    A table that fits into one column of a two-column paper takes only that column. A table that is
    longer than a page continues in further floats.
    """
    lines, floats = list(_OPENING), _floats(table)
    points = max((_points(block) for blocks in floats for block in blocks), default=0)
    environment = "table" if points <= COLUMN_POINTS else "table*"
    size = r"\footnotesize" if points <= PAGE_POINTS else r"\scriptsize"
    for blocks in floats:
        lines += [rf"\begin{{{environment}}}[tp]", r"\centering", _FIT]
        if blocks is floats[0]:
            caption = as_latex(table.heading, table.latex_names)
            lines.append(rf"\caption{{{caption}}}\label{{tab:{table.name}}}")
        else:
            lines.append(rf"{as_latex(table.title, table.latex_names)}, continued\par")
        lines.append(rf"\smallskip{size}\setlength{{\tabcolsep}}{{{PADDING_POINTS}pt}}")
        lines += [line for block in blocks for line in _tabular(block)]
        if blocks is floats[-1] and table.notes:
            notes = [_note(note, table) for note in table.notes]
            lines += [r"\parbox{\linewidth}{\raggedright", *notes, "}"]
        lines.append(rf"\end{{{environment}}}")
    return "\n".join(lines) + "\n"


_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{booktabs,graphicx}
% The captions have the paper's numbers, so LaTeX's own are not shown.
\makeatletter\long\def\@makecaption#1#2{\vskip\abovecaptionskip#2\par}\makeatother
\begin{document}
"""


def latex_figure(name: str, caption: str, *, is_wide: bool) -> str:
    """Return the LaTeX `figure` environment that shows figures/NAME.pdf with its caption.

    If `is_wide` is true, the figure spans both columns of a paper.
    """
    path, environment = f"figures/{name}.pdf", "figure*" if is_wide else "figure"
    graphic = rf"\etlbenchfit{{\includegraphics{{{path}}}}}"
    lines = [rf"\begin{{{environment}}}[tp]", r"\centering", _FIT]
    lines.append(rf"\IfFileExists{{{path}}}{{{graphic}}}{{Compile this beside its figures.}}")
    return "\n".join([*lines, rf"\caption{{{as_latex(caption)}}}", rf"\end{{{environment}}}", ""])


def as_section(title: str, findings: Sequence[tuple[str, str]], floats: Sequence[str]) -> str:
    """Return a LaTeX section with the findings as paragraphs, followed by the floats.

    Each finding is a pair of a headline and its text. A page break follows every 14 floats, because
    LaTeX can keep only a limited number of floats waiting.
    """
    opening = [rf"\section*{{{as_latex(title)}}}", r"\suppressfloats[t]"]
    opening += [rf"\paragraph{{{as_latex(head)}.}} {as_latex(detail)}" for head, detail in findings]
    parts = [f"{part}\\clearpage\n" if i % 14 == 0 else part for i, part in enumerate(floats, 1)]
    return "\n".join([*opening, *parts])


def as_document(sections: Sequence[str]) -> str:
    """Return a complete LaTeX document in which each section starts on a new page."""
    return _PREAMBLE + "\\clearpage\n".join(sections) + "\\end{document}\n"
