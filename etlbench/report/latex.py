"""Tables as LaTeX. Names stay plain text."""

import unicodedata
from collections.abc import Sequence

from etlbench.report.table import Cell, Table, one_line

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


def _latex_table(table: Table) -> str:
    def show(cell: Cell) -> str:
        text = _latex(cell.text)
        return (rf"\textbf{{{text}}}" if cell.bold else text) + _latex(cell.mark)

    def line(parts: Sequence[str]) -> str:
        return " & ".join(parts) + r" \\"

    spans = [rf"\multicolumn{{{width}}}{{c}}{{{_latex(text)}}}" for text, width in table.spans]
    lines = [*([line(spans)] if spans else []), line([_latex(text) for text in table.header])]
    for group in table.groups:
        lines += [r"\hline", *(line([show(cell) for cell in row]) for row in group)]
    columns = "".join(side[0] for side in table.alignments)
    return "\n".join(
        [
            r"\begin{table}[!ht]\centering\small",
            rf"\caption{{{_latex(table.title)}}}\smallskip",
            rf"\fit{{\begin{{tabular}}{{{columns}}}\hline",
            *lines,
            r"\hline\end{tabular}}",
            r"\par\smallskip\raggedright\footnotesize",
            *(rf"\par {_latex(note)}" for note in table.notes),
            r"\end{table}",
        ]
    )


_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=15mm]{geometry}
\usepackage{graphicx}
% Shrinks a table only if it is wider than the page.
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\begin{document}
"""


def as_latex(tables: Sequence[Table]) -> str:
    """One document. LaTeX holds only so many floats, so they are flushed every few tables."""
    parts = [_latex_table(t) + "\n\\clearpage" * (i % 12 == 0) for i, t in enumerate(tables, 1)]
    return _PREAMBLE + "\n\n".join(parts) + "\n\\end{document}\n"
