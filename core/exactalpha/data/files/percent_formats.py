"""Which cells of an xlsx sheet are shown as percentages. Calamine gives only their values."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

_BUILT_IN = {"9", "10"}  # 0% and 0.00%
_LITERAL = re.compile(r'"[^"]*"|\\.')  # a sign that a format only prints does not multiply by 100
_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*? s="(\d+)"')


def percent_cells(content: bytes, sheet: str) -> set[tuple[int, int]]:
    """The row and column of each, from 1. None in other kinds of workbook, or where the parts are unusual."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            styles = _percent_styles(ElementTree.fromstring(archive.read("xl/styles.xml")))
            cells = _CELL.findall(archive.read(sheet_path(archive, sheet))) if styles else []
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return set()
    return {(int(row), column_number(letters)) for letters, row, style in cells if int(style) in styles}


def column_number(letters: bytes) -> int:
    """1 for A, 27 for AA."""
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _percent_styles(styles: ElementTree.Element) -> set[int]:
    formats = _BUILT_IN | {
        entry.attrib["numFmtId"]
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERAL.sub("", entry.attrib["formatCode"])
    }
    entries = styles.iterfind("{*}cellXfs/{*}xf")
    return {position for position, entry in enumerate(entries) if entry.get("numFmtId") in formats}


def sheet_path(archive: zipfile.ZipFile, sheet: str) -> str:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = {
        entry.get("name"): value
        for entry in book.iterfind("{*}sheets/{*}sheet")
        for key, value in entry.attrib.items()
        if key.endswith("}id")
    }
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {entry.attrib["Id"]: entry.attrib["Target"] for entry in relations}
    return posixpath.join("xl", targets[links[sheet]]).lstrip("/")
