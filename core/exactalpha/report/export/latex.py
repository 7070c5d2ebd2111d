"""An outline's findings and tables as a LaTeX document that pdfLaTeX, XeLaTeX and LuaLaTeX compile."""

import re
import unicodedata
from collections.abc import Iterable

from exactalpha.report.outlines.outline import Outline
from exactalpha.report.tables.by_subperiod import headings
from exactalpha.report.tables.exhibit import Exhibit

_ROWS_ON_A_PAGE = 36
_LONGEST_CELL = 120
_COMMA_IN_A_GRID = re.compile(r",(?=\S)")  # after which a line may break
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
# LaTeX's command for each combining mark.
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307", "`'^~=u.", strict=True))
_ACCENTS |= {"\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c"}
_TEXT = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {sign: f"{{{sign}}}" for sign in "[]*-`"}
_TEXT |= {"^": r"\^{}", "–": "--", "—": "---", "…": r"\dots{}"}
_TEXT |= {'"': "''", "’": "'", "‘": "{`}", "“": "``", "”": "''"}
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
    """Return ASCII LaTeX that prints `text`. A sign that the standard fonts lack prints as its code point."""
    signs = "".join(map(_sign, unicodedata.normalize("NFC", " ".join(str(text).split()))))
    return _LONE_HYPHEN.sub("-", signs)


def _sign(sign: str) -> str:
    if sign in _TEXT or " " <= sign <= "~":
        return _TEXT.get(sign, sign)
    letter, *marks = list(unicodedata.normalize("NFD", sign))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(sign):04X}{{]}}"


def latex_text(outline: Outline) -> str:
    _, all_tests = outline.all_tests() or (None, None)
    parts = [outline.table(), all_tests, *outline.checks()]
    in_sections = [part for section in outline.sections() for part in section.parts]
    source = outline.source()
    tables = [
        _table(exhibit, start, source)
        for exhibit in (*parts, *in_sections)
        if isinstance(exhibit, Exhibit)
        for start in range(0, len(exhibit.table), _ROWS_ON_A_PAGE)
    ]
    pages = "\\clearpage\n".join("".join(tables[start : start + 8]) for start in range(0, len(tables), 8))
    answer = [(finding.topic, finding.text) for finding in outline.answer()]
    paragraph, references = outline.methods()
    return "".join(
        [
            _PREAMBLE,
            _section(outline.title(), answer),
            "\\suppressfloats[t]\n",  # so that no table floats above the answer
            pages,
            "\\clearpage\n",
            _section("Methods", [("", text) for text in (paragraph, *references)]),
            _section("Data and settings", outline.facts()),
            "\\end{document}\n",
        ]
    )


def _section(heading: str, paragraphs: Iterable[tuple[str, str]]) -> str:
    lines = [f"\\section*{{{escaped(heading)}}}"]
    for topic, text in paragraphs:
        lead = f"\\textbf{{{escaped(topic)}}}: " if topic else ""
        lines.append(lead + _COMMA_IN_A_GRID.sub(r",\\allowbreak{}", escaped(text)) + "\\par\\smallskip")
    return "\n".join(lines) + "\n"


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
