"""Tables as LaTeX. Names stay plain text."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, chain
from operator import add

from etlbench.report.render.table import Cell, Row, Table, code_spans, one_line

#: What the two columns of a page hold together, in a small font.
LINE_CHARACTERS, PAGE_LINES = 108, 48
#: Shrinks a table that is still too wide, if the document has graphicx.
_FIT = r"""\ifdefined\resizebox
\def\etlbenchfit#1{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\else\def\etlbenchfit#1{#1}\fi"""

_LATEX = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "`": r"\`{}",
    '"': "''",
    "λ": r"$\lambda$",
    "σ": r"$\sigma$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "²": "$^2$",
    "³": "$^3$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
    "§": r"$^\S$",
    "¶": r"$^\P$",
    "°": r"$^\circ$",
    "◊": r"$^\diamond$",
    "Δ": r"$^\Delta$",
    "χ": r"$\chi$",
    "α": r"$\alpha$",
    "√": r"$\surd$",
    "✓": r"$\surd$",
    "↑": r"$\uparrow$",
    "↓": r"$\downarrow$",
    "≠": r"$^{\neq}$",
    "≡": r"$^{\equiv}$",
    "∅": r"$^\emptyset$",
    "≥": r"$\geq$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def _latex(text: str) -> str:
    def spell(letter: str) -> str:
        if letter in _LATEX or letter.isascii():
            return _LATEX.get(letter, letter)
        base, *marks = list(unicodedata.normalize("NFD", letter))
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        return f"(U+{ord(letter):04X})"  # pdflatex's fonts lack it

    return "".join(map(spell, unicodedata.normalize("NFC", one_line(text)))).replace("--", "-{}-")


def _note(text: str) -> str:
    return "".join(
        rf"\texttt{{{_latex(part)}}}" if is_code else _latex(part)
        for part, is_code in code_spans(text)
    )


def _tabular(table: Table) -> list[str]:
    def show(cell: Cell) -> str:
        text = _latex(cell.text).replace(" $\\pm$", r"\,$\pm$")
        text = re.sub(r"^-(?=\d)", "$-$", text)
        if cell.underlined:
            text = rf"\underline{{{text}}}"
        return (rf"\textbf{{{text}}}" if cell.bold else text) + _latex(cell.mark)

    def line(parts: Sequence[str]) -> str:
        return " & ".join(parts) + r" \\"

    columns = [
        rf"p{{{table.wrap_at / 2:g}em}}" if side == "left" and width > table.wrap_at else side[0]
        for side, width in zip(table.alignments, table.widths, strict=True)
    ]
    # Justified, so narrow a column would be mostly spaces.
    starts = [
        r"\rightskip=0pt plus 1fil\relax " if column.startswith("p") else "" for column in columns
    ]
    lines = [rf"\etlbenchfit{{\begin{{tabular}}{{@{{}}{''.join(columns)}@{{}}}}", r"\toprule"]
    if any(cell.underlined for row in table.rows for cell in row):  # or it touches the next row
        lines.insert(0, r"\renewcommand{\arraystretch}{1.2}")
    if table.spans:
        lines.append(line([rf"\multicolumn{{{n}}}{{c}}{{{_latex(t)}}}" for t, n in table.spans]))
        ends = accumulate(n for _, n in table.spans)
        lines += [
            rf"\cmidrule(lr){{{end - n + 1}-{end}}}"
            for (text, n), end in zip(table.spans, ends, strict=True)
            if text
        ]
    lines.append(line([_latex(text) for text in table.header]))
    for group in table.groups:
        lines += [r"\midrule", *(line(list(map(add, starts, map(show, row)))) for row in group)]
    return [*lines, r"\bottomrule", r"\end{tabular}}\par\smallskip"]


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
    return floats


def as_fragment(table: Table) -> str:
    """For \\input in a document of one column or two, with the label tab:NAME."""
    lines, floats = [r"% Needs \usepackage{booktabs}."], _floats(table)
    for blocks in floats:
        lines += [r"\begin{table*}[tp]", r"\centering", _FIT]
        if blocks is floats[0]:
            lines.append(rf"\caption{{{_latex(table.heading)}}}\label{{tab:{table.name}}}")
        else:
            lines.append(rf"{_latex(table.title)}, continued\par")
        size = r"\scriptsize" if table.is_whole else r"\footnotesize"
        lines.append(rf"\smallskip{size}\setlength{{\tabcolsep}}{{3pt}}")
        lines += [line for block in blocks for line in _tabular(block)]
        if blocks is floats[-1] and table.notes:
            lines += [r"\parbox{\linewidth}{\scriptsize\raggedright", *map(_note, table.notes), "}"]
        lines.append(r"\end{table*}")
    return "\n".join(lines) + "\n"


_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{booktabs,graphicx}
% The captions have the paper's numbers, so LaTeX's own are not shown.
\makeatletter\long\def\@makecaption#1#2{\vskip\abovecaptionskip#2\par}\makeatother
\begin{document}
"""


def latex_figure(name: str, caption: str) -> str:
    """For a document that lies beside the folder `figures`."""
    path = f"figures/{name}.pdf"
    graphic = rf"\etlbenchfit{{\includegraphics[scale=0.8]{{{path}}}}}"
    lines = [r"\begin{figure*}[tp]", r"\centering", _FIT]
    lines.append(rf"\IfFileExists{{{path}}}{{{graphic}}}{{Compile this beside its figures.}}")
    return "\n".join([*lines, rf"\caption{{{_latex(caption)}}}", r"\end{figure*}", ""])


def as_section(title: str, findings: Sequence[tuple[str, str]], floats: Sequence[str]) -> str:
    """LaTeX holds only so many floats, so they are flushed every few."""
    opening = [rf"\section*{{{_latex(title)}}}", r"\suppressfloats[t]"]
    opening += [rf"\paragraph{{{_latex(head)}.}} {_latex(detail)}" for head, detail in findings]
    parts = [f"{part}\\clearpage\n" if i % 14 == 0 else part for i, part in enumerate(floats, 1)]
    return "\n".join([*opening, *parts])


def as_document(sections: Sequence[str]) -> str:
    return _PREAMBLE + "\\clearpage\n".join(sections) + "\\end{document}\n"
