"""Tables as terminal text, Markdown, CSV and LaTeX. Names stay plain text in each."""

import csv
import io
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from tabulate import SEPARATING_LINE, tabulate

from etlbench.atomic import write_text
from etlbench.report.table import Cell, Table


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def file_stem(*parts: str) -> str:
    """A safe file name. Where characters had to go, a hash keeps different names apart."""
    name = "-".join(filter(None, parts))
    safe = re.sub(r"[^A-Za-z0-9_-]+", "-", name).strip("-")[:100]
    return safe if safe == name else f"{safe}-{sha256(name.encode()).hexdigest()[:6]}".lstrip("-")


def as_text(table: Table) -> str:
    rows: list[list[str] | str] = []
    for group in table.groups:
        rows += [SEPARATING_LINE] if rows else []
        rows += [[_one_line(cell.text + cell.mark) for cell in row] for row in group]
    body = tabulate(rows, table.flat_header, disable_numparse=True, colalign=table.alignments)
    notes = [textwrap.fill(_one_line(note), 110, subsequent_indent="  ") for note in table.notes]
    return "\n".join([_one_line(table.title), "", body, "", *notes]).rstrip() + "\n"


def _markdown(text: str) -> str:
    text = _one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)


def as_markdown(table: Table) -> str:
    def show(cell: Cell) -> str:
        text = _markdown(cell.text)
        return (f"**{text}**" if cell.bold else text) + _markdown(cell.mark)

    rows = [[show(cell) for cell in row] for row in table.rows]
    header = [_markdown(text) for text in table.flat_header]
    body = tabulate(rows, header, "pipe", disable_numparse=True, colalign=table.alignments)
    notes = "".join(f"- {_markdown(note)}\n" for note in table.notes)
    return f"## {_markdown(table.title)}\n\n{body}\n\n{notes}".rstrip() + "\n"


def csv_text(rows: Sequence[Sequence[object]]) -> str:
    def plain(value: object) -> object:
        """A spreadsheet would run text that starts like a formula."""
        is_formula = isinstance(value, str) and re.match(r"\s*([=@]|[-+](?![\d.]*$))", value)
        return f"'{value}" if is_formula else value

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([map(plain, row) for row in rows])
    # Without the mark, Excel reads ± and accents in the computer's old code page.
    return "\ufeff" * (not out.getvalue().isascii()) + out.getvalue()


def as_csv(table: Table) -> str:
    return csv_text([table.flat_header, *([cell.text for cell in row] for row in table.rows)])


def save_table(table: Table, folder: Path) -> Path:
    """Write it as Markdown and CSV; returns the former's path."""
    write_text(folder / f"{table.name}.csv", as_csv(table))
    write_text(folder / f"{table.name}.md", as_markdown(table))
    return folder / f"{table.name}.md"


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

    return "".join(map(spell, unicodedata.normalize("NFC", _one_line(text)))).replace("--", "-{}-")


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
