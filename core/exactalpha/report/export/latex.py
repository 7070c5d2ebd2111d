"""A study's tables as a LaTeX document that pdfLaTeX, XeLaTeX and LuaLaTeX compile."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from exactalpha.data.sample import Sample
from exactalpha.procedures.base.definition import Exhibit
from exactalpha.procedures.base.wording import capitalized
from exactalpha.report.tables import exhibits
from exactalpha.report.tables.alphas import all_alphas
from exactalpha.report.tables.by_subperiod import headings
from exactalpha.report.tables.portfolios import intervals_exhibit, widest_results
from exactalpha.report.text import provenance
from exactalpha.report.text.caveats import warnings_for
from exactalpha.study.results import Study

_ROWS_ON_A_PAGE = 36
_LONGEST_CELL = 120
_COMMA = r",\allowbreak{}"  # so that a long grid can break across lines
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    for letter in "αβγδεκλμνπρστχωΔΛΣΩ"
}
_MATH = {"ₛ": "_s", "₀": "_0", "₁": "_1", "₂": "_2", "²": "^2", "−": "-", "≥": r"\geq", "≤": r"\leq"}
_MATH |= {"∞": r"\infty", "±": r"\pm", "≈": r"\approx", "×": r"\times", "†": r"^\dagger", "‡": r"^\ddagger"}
_MATH |= {"<": "<", ">": ">", "|": "|", "\\": r"\backslash", "~": r"\sim"}
_MATH |= {
    letter: f"\\{name.title() if letter.isupper() else name.lower()}" for letter, name in _GREEK.items()
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0304": "=",
    "\u0306": "u",
    "\u0307": ".",
}
_ACCENTS |= {"\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c"}
_TEXT = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {sign: f"{{{sign}}}" for sign in "[]*-`"}
_TEXT |= {
    "^": r"\^{}",
    '"': "''",
    "–": "--",
    "—": "---",
    "’": "'",
    "‘": "{`}",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
}
_TEXT |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}", "Ł": r"\L{}"}
_TEXT |= {"£": r"\pounds{}", "€": r"\texteuro{}", "©": r"\copyright{}"}
_TEXT |= {sign: f"${code}$" if code[0] not in "_^" else f"${{}}{code}$" for sign, code in _MATH.items()}
_LONE_HYPHEN = re.compile(r"(?<=\w)\{-\}(?=\w)")  # which needs no braces to keep it from becoming a dash

_PREAMBLE = r"""% Each table can be copied into a paper by itself. It needs booktabs and graphicx.
\documentclass[10pt]{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}
\sloppy
\begin{document}
"""


def escaped(text: object) -> str:
    """LaTeX that prints `text`, in ASCII. A sign that the standard fonts lack prints as its code point."""
    signs = "".join(map(_sign, unicodedata.normalize("NFC", " ".join(str(text).split()))))
    return _LONE_HYPHEN.sub("-", signs)


def _sign(sign: str) -> str:
    if sign in _TEXT or " " <= sign <= "~":
        return _TEXT.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(sign):04X}{{]}}"


def latex_text(study: Study) -> str:
    """The alphas of a subperiod that covers the whole study follow the verdicts; any others come last."""
    periods = exhibits.detailed_periods(study)
    first = [period for period in periods if period is study.whole or len(study.periods) == 1]
    shown = [
        *filter(None, [exhibits.verdicts_exhibit(study)]),
        *_alphas(study, first),
        *exhibits.exhibits(study),
        *_alphas(study, [period for period in periods if period not in first]),
    ]
    shown += map(intervals_exhibit, widest_results(study, periods).values())
    source = (
        f"{capitalized(periods[0].frequency)} data {study.fingerprint}; exactalpha {study.version}, with "
        f"{study.replications} replications and seed {study.seed}."
    )
    tables = [
        _table(exhibit, start, source)
        for exhibit in shown
        for start in range(0, len(exhibit.table), _ROWS_ON_A_PAGE)
    ]
    pages = "\\clearpage\n".join("".join(tables[start : start + 8]) for start in range(0, len(tables), 8))
    facts = "".join(
        f"\\textbf{{{name}}}: {escaped(value).replace(',', _COMMA)}\\par\n"
        for name, value in provenance.facts(study)
    )
    doubts = "".join(
        f"\\textbf{{Warning}}: {escaped(doubt)}\\par\\medskip\n" for doubt in warnings_for(study)
    )
    if doubts:
        doubts += "\\suppressfloats[t]\n"  # so that no table floats above them
    closing = f"\\clearpage\n\\section*{{Data and settings}}\n{facts}\\end{{document}}\n"
    return f"{_PREAMBLE}\n{doubts}{pages}{closing}"


def _alphas(study: Study, periods: list[Sample]) -> Iterator[Exhibit]:
    return (table for alphas in all_alphas(study, periods) for table in exhibits.of_alphas(alphas))


def _label(title: str, start: int) -> str:
    words = re.findall("[a-z0-9]+", title.lower()) + ([f"from-row-{start + 1}"] if start else [])
    return f"tab:{'-'.join(words)}"


def _table(exhibit: Exhibit, start: int, source: str) -> str:
    table, lines = exhibit.table.iloc[start : start + _ROWS_ON_A_PAGE], []
    *upper, lower = headings(table)
    for row in upper:
        lines.append(_row(f"\\multicolumn{{{span}}}{{c}}{{{escaped(text)}}}" for text, span in row))
        end = 0
        for text, span in row:
            if text:
                lines.append(f"\\cmidrule(lr){{{end + 1}-{end + span}}}")
            end += span
    lines += [_row(escaped(text) for text, _ in lower), r"\midrule"]
    lines += [_row(escaped(str(cell)[:_LONGEST_CELL]) for cell in row) for row in table.itertuples(name=None)]
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\small",
            f"\\caption{{{escaped(exhibit.title)}{', continued' if start else ''}}}",
            f"\\label{{{_label(exhibit.title, start)}}}\\smallskip",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            f"\\begin{{tabular}}{{l{'r' * table.shape[1]}}}",
            r"\toprule",
            *lines,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\par\smallskip\parbox{\linewidth}{\footnotesize " + escaped(f"{exhibit.legend} {source}") + "}",
            "\\end{table}\n\n",
        ]
    )


def _row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
