"""Tables and figures as LaTeX floats."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from operator import add

from etlbench.report.render.latex_text import as_latex, as_superscript
from etlbench.report.render.table import Cell, Row, Table, code_spans

#: What the two columns of a page hold together, in a small font.
LINE_CHARACTERS, PAGE_LINES = 108, 48
#: The width of one column and of two in IEEEtran, and of a character in \footnotesize.
COLUMN_POINTS, PAGE_POINTS, CHARACTER_POINTS = 252, 516, 4
#: The space on each side of a cell.
PADDING_POINTS = 3
#: Shrinks what is still too wide, if the document has graphicx.
_FIT = r"""\ifdefined\resizebox
\def\etlbenchfit#1{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\else\def\etlbenchfit#1{#1}\fi"""
_OPENING = [
    r"% Needs \usepackage{booktabs,graphicx}.",
    r"% To hide the marks, put \newcommand{\etlbenchmark}[1]{} in the preamble.",
    r"\providecommand{\etlbenchmark}[1]{#1}",
]


def _mark(signs: str) -> str:
    """Return the marks of a cell. One k-means start is the paper's protocol, and needs no mark."""
    if signs.strip() in ("", "×1"):
        return ""
    return rf"\etlbenchmark{{{as_superscript(signs)}}}"


def _note(text: str, table: Table) -> str:
    """Return a note. One that explains a mark is hidden with the marks."""
    sign = re.match(r"(×n):|([^\w\s`✓↑↓]|Δ) ", text)
    body = "".join(
        rf"\texttt{{{as_latex(part)}}}" if is_code else as_latex(part, table.latex_names)
        for part, is_code in code_spans(text[sign.end() :] if sign else text)
    )
    if not sign:
        return body
    return rf"\etlbenchmark{{{as_superscript(sign[1] or sign[2])}{body.strip()}}}"


def _tabular(table: Table) -> list[str]:
    def show(cell: Cell) -> str:
        text = as_latex(cell.text, table.latex_names).replace(" $\\pm$", r"\,$\pm$")
        text = re.sub(r"^-(?=\d)", "$-$", text)
        if cell.underlined:
            text = rf"\underline{{{text}}}"
        return (rf"\textbf{{{text}}}" if cell.bold else text) + _mark(cell.mark)

    def heading(text: str) -> str:
        marks = table.header_marks.get(text, "")
        return show(Cell(text.removesuffix(marks), mark=marks))

    def line(parts: Sequence[str]) -> str:
        return " & ".join(parts) + r" \\"

    columns = [
        rf"p{{{table.wrap_at / 2:g}em}}" if side == "left" and width > table.wrap_at else side[0]
        for side, width in zip(table.alignments, table.widths, strict=True)
    ]
    for place, column in enumerate(columns):
        # Marks after some of the scores would push those out of line.
        if column == "r" and len({len(row[place].text) for row in table.rows} - {0, 1}) == 1:
            columns[place] = "l" if any(row[place].mark for row in table.rows) else "c"
    # Justified, so narrow a column would be mostly spaces.
    starts = [
        r"\rightskip=0pt plus 1fil\relax " if column.startswith("p") else "" for column in columns
    ]
    lines = [rf"\etlbenchfit{{\begin{{tabular}}{{@{{}}{''.join(columns)}@{{}}}}", r"\toprule"]
    if any(cell.underlined for row in table.rows for cell in row):  # or it touches the next row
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
    """Return an estimate of the table's width in \\footnotesize."""
    characters = [
        max(len(heading), min(width, table.wrap_at) if side == "left" else width)
        for heading, width, side in zip(table.header, table.widths, table.alignments, strict=True)
    ]
    return CHARACTER_POINTS * sum(characters) + 2 * PADDING_POINTS * (len(characters) - 1)


def _floats(table: Table) -> list[list[Table]]:
    """The blocks of each float. A table too long for a page goes on in another."""
    widths = [
        max(len(heading) + 1, min(width, table.wrap_at) if side == "left" else width - 1)
        for heading, width, side in zip(table.header, table.widths, table.alignments, strict=True)
    ]

    def height(rows: list[Row]) -> int:
        return sum(max(len(cell.text) for cell in row) // (table.wrap_at + 1) + 1 for row in rows)

    def within_a_page(rows: list[Row]) -> list[list[Row]]:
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
    """Return the table as floats for \\input, with the label tab:NAME.

    A table that fits into one column of a two-column paper takes only that column.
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
    """Return a figure's float, for a document that lies beside the folder `figures`."""
    path, environment = f"figures/{name}.pdf", "figure*" if is_wide else "figure"
    graphic = rf"\etlbenchfit{{\includegraphics{{{path}}}}}"
    lines = [rf"\begin{{{environment}}}[tp]", r"\centering", _FIT]
    lines.append(rf"\IfFileExists{{{path}}}{{{graphic}}}{{Compile this beside its figures.}}")
    return "\n".join([*lines, rf"\caption{{{as_latex(caption)}}}", rf"\end{{{environment}}}", ""])


def as_section(title: str, findings: Sequence[tuple[str, str]], floats: Sequence[str]) -> str:
    """LaTeX holds only so many floats, so they are flushed every few."""
    opening = [rf"\section*{{{as_latex(title)}}}", r"\suppressfloats[t]"]
    opening += [rf"\paragraph{{{as_latex(head)}.}} {as_latex(detail)}" for head, detail in findings]
    parts = [f"{part}\\clearpage\n" if i % 14 == 0 else part for i, part in enumerate(floats, 1)]
    return "\n".join([*opening, *parts])


def as_document(sections: Sequence[str]) -> str:
    return _PREAMBLE + "\\clearpage\n".join(sections) + "\\end{document}\n"
