"""Converting plain text to LaTeX that pdflatex can typeset without any package."""

import logging
import re
import unicodedata
from collections.abc import Mapping
from functools import cache

from etlbench.report.render.table import one_line

log = logging.getLogger(__name__)

_IN_TEXT = {letter: f"\\{letter}" for letter in "&%$#_{}"} | {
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
    "“": "``",
    "”": "''",
    "‘": "{`}",
    "’": "'",
    "–": r"\textendash{}",
    "—": r"\textemdash{}",
    "…": r"\ldots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
}
_IN_MATHEMATICS = {
    "ℓ": r"\ell",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "−": "-",
    "√": r"\surd",
    "✓": r"\surd",
    "↑": r"\uparrow",
    "↓": r"\downarrow",
    "→": r"\rightarrow",
    "←": r"\leftarrow",
    "≥": r"\geq",
    "≤": r"\leq",
    "≈": r"\approx",
    "≠": r"\neq",
    "≡": r"\equiv",
    "∞": r"\infty",
    "∅": r"\emptyset",
    "∈": r"\in",
    "∗": r"\ast",
    "⊗": r"\otimes",
    "⊕": r"\oplus",
    "‖": r"\|",
    "′": "'",
    "†": r"\dagger",
    "‡": r"\ddagger",
    "§": r"\mathsection",
    "¶": r"\mathparagraph",
    "◊": r"\diamond",
    "°": r"^\circ",
}
#: The Greek letters that have a LaTeX command. The other Greek letters look like Latin letters.
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_LIKE_LATIN = dict(zip("οΑΒΕΖΗΙΚΜΝΟΡΤΧ", "oABEZHIKMNOPTX", strict=True))
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LOWERED, _RAISED = "[₀-₎ₐ-ₜᵢ-ᵥⱼ]", "[⁰¹²³⁴-ⁿⁱᵀᵖ]"
#: Matches a series of subscripts or superscripts. A comma between subscripts is included, as in
#: ℓ₂,₁.
_SCRIPTS = re.compile(f"({_LOWERED}(?:,?{_LOWERED})*|{_RAISED}+)")
#: The paper writes these two names with a subscript.
_PAPERS_NAMES = {f"{name}_best": rf"{name}$_{{\mathrm{{best}}}}$" for name in ("SPC", "LRR")}


def as_latex(text: str, names: Mapping[str, str] | None = None) -> str:
    """Return the text as LaTeX, with every special character escaped.

    `names` maps a method's name to the LaTeX that the user gave for it, which is not escaped.
    """
    known = _PAPERS_NAMES | dict(names or {})
    longest_first = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    parts = re.split(rf"(?<![\w-])({longest_first})(?![\w-])", text)
    return "".join(known[part] if i % 2 else _escaped(part) for i, part in enumerate(parts))


def as_superscript(marks: str) -> str:
    """Return the footnote marks of a score as a LaTeX superscript."""
    signs = _escaped(marks.strip()).replace(r"^\circ", r"\circ")
    return rf"\textsuperscript{{{signs}}}"


def _escaped(text: str) -> str:
    """Return text as LaTeX, converting special characters, subscripts and superscripts.

    A character that pdflatex cannot typeset is written as "(U+XXXX)", with a warning.
    """
    parts = _SCRIPTS.split(unicodedata.normalize("NFC", one_line(text)))
    spelled = []
    for index, part in enumerate(parts):
        if index % 2:
            sign = "_" if re.match(_LOWERED, part) else "^"
            plain = unicodedata.normalize("NFKC", part).replace("−", "-")
            spelled.append(f"${sign}{{{plain.encode('ascii', 'replace').decode()}}}$")
        else:
            letters = [_spelling(letter) for letter in part]
            if None in letters:
                _warn_of("".join(old for old in part if _spelling(old) is None))
            pairs = zip(part, letters, strict=True)
            spelled += [f"(U+{ord(old):04X})" if new is None else new for old, new in pairs]
    # A subscript joins the formula before it, as after ℓ.
    return re.sub(r"(?<=[a-z])\$\$(?=[_^]\{)", "", "".join(spelled)).replace("--", "-{}-")


@cache
def _spelling(letter: str) -> str | None:
    """Return the LaTeX code for one character, or None if pdflatex cannot typeset it."""
    if letter in _IN_TEXT or letter.isascii():
        return _IN_TEXT.get(letter, letter)
    if letter in _IN_MATHEMATICS:
        return f"${_IN_MATHEMATICS[letter]}$"
    if letter in _GREEK:
        name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if letter.islower() else name.title()}$"
    if letter in _LIKE_LATIN:
        return _LIKE_LATIN[letter]
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    simpler = unicodedata.normalize("NFKC", letter)  # simplifies ligatures and bold letters
    spellings = [None] if simpler == letter else [_spelling(part) for part in simpler]
    return None if None in spellings else "".join(map(str, spellings))


@cache  # so that it warns once of each name
def _warn_of(letters: str) -> None:
    """Log a warning that pdflatex cannot typeset these letters."""
    log.warning(
        "pdflatex cannot typeset '%s', so the .tex files have Unicode numbers in its place. For a "
        "method's name, add `latex: TEXT` to the method's entry in a config or a study.",
        letters,
    )
