"""Small workbooks of each format, written part by part, so that they can hold what no spreadsheet would save.

Each takes a text, and for each sheet the places of the cells that hold it: rows and columns, from 0.
"""

import io
import itertools
import struct

import xlwt
from xlsxwriter.utility import xl_rowcol_to_cell

from support import zipped

_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
USUAL_CELL = '<c r="{place}" t="s"><v>1</v></c>'


def block(rows, columns):
    return list(itertools.product(range(rows), range(columns)))


def _by_row(places):
    return itertools.groupby(places, key=lambda place: place[0])


def _relations(count, suffix):
    links = "".join(
        f'<Relationship Id="r{n}" Type="{_RELATIONS}/worksheet" Target="worksheets/{n}.{suffix}"/>'
        for n in range(count)
    )
    return f"<Relationships>{links}</Relationships>"


def xlsx(text, *sheets, cell=USUAL_CELL, count=2):
    entries = "".join(f'<sheet name="S{n}" sheetId="{n + 1}" r:id="r{n}"/>' for n in range(len(sheets)))
    parts = {
        "_rels/.rels": (
            f'<Relationships><Relationship Id="r" Type="{_RELATIONS}/officeDocument" '
            'Target="xl/workbook.xml"/></Relationships>'
        ),
        "xl/workbook.xml": f'<workbook xmlns:r="{_RELATIONS}"><sheets>{entries}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _relations(len(sheets), "xml"),
        "xl/sharedStrings.xml": f'<sst uniqueCount="{count}"><si><t>a</t></si><si><t>{text}</t></si></sst>',
    }
    for number, places in enumerate(sheets):
        rows = "".join(
            f'<row r="{row + 1}">{"".join(cell.format(place=xl_rowcol_to_cell(*at)) for at in cells)}</row>'
            for row, cells in _by_row(places)
        )
        parts[f"xl/worksheets/{number}.xml"] = (
            f'<worksheet xmlns:x="x"><dimension ref="A1:B2"/><sheetData>{rows}</sheetData></worksheet>'
        )
    return zipped(**parts)


def _record(kind, body=b""):
    def short(number):
        return bytes([number]) if number < 128 else bytes([128 | number % 128]) + short(number // 128)

    return short(kind) + short(len(body)) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(text, *sheets):
    entries = b"".join(_record(156, bytes(8) + _wide(f"r{n}") + _wide(f"S{n}")) for n in range(len(sheets)))
    strings = b"".join(_record(19, b"\0" + _wide(item)) for item in ("a", text))
    parts = {
        "xl/workbook.bin": entries + _record(144) + _record(157, bytes(26)) + _record(132),
        "xl/_rels/workbook.bin.rels": _relations(len(sheets), "bin"),
        "xl/sharedStrings.bin": _record(159, struct.pack("<II", 2, 2)) + strings + _record(160),
    }
    for number, places in enumerate(sheets):
        records = [_record(129), _record(148, bytes(16)), _record(145)]
        for row, cells in _by_row(places):
            records.append(_record(0, struct.pack("<I13x", row)))
            records += [_record(7, struct.pack("<III", column, 0, 1)) for _, column in cells]
        parts[f"xl/worksheets/{number}.bin"] = b"".join([*records, _record(146), _record(130)])
    return zipped(**parts)


def xls(text, *sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    for number in range(900):  # so that the table of strings runs through several records before the text
        book.add_str(f"{number} {'é中'[number % 2] * 20}")
    for number, places in enumerate(sheets):
        sheet = book.add_sheet(f"S{number}")
        for row, column in places:
            sheet.write(row, column, text)
    book.save(content)
    return content.getvalue()


def ods_of(*tables):
    sheets = "".join(f'<table:table table:name="S{n}">{rows}</table:table>' for n, rows in enumerate(tables))
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{sheets}</office:document-content>",
    }
    return zipped(**parts)


def ods_row(text, height=1, width=1, indent=0):
    """Blank if there is no text."""
    blanks = f'<table:table-cell table:number-columns-repeated="{indent}"/>' if indent else ""
    content = f' office:value-type="string"><text:p>{text}</text:p></table:table-cell>' if text else "/>"
    return (
        f'<table:table-row table:number-rows-repeated="{height}">{blanks}'
        f'<table:table-cell table:number-columns-repeated="{width}"{content}</table:table-row>'
    )


def ods(text, *sheets):
    """The cells of a row must be adjacent."""
    tables = []
    for places in sheets:
        rows, following = "", 0
        for row, cells in _by_row(places):
            columns = [column for _, column in cells]
            rows += ods_row("", row - following) if row > following else ""
            rows += ods_row(text, width=len(columns), indent=columns[0])
            following = row + 1
        tables.append(rows + ods_row("", 1_000_000, 1024))  # as LibreOffice ends a formatted sheet
    return ods_of(*tables)
