"""Workbooks, Stata, SAS and Parquet files; damaged files; and the limits."""

import gzip
import io
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import exactalpha as ea
import support
from exactalpha.data import limits
from support import read

TABLE = support.frames(nobs=40, nseries=3, start="1998-03")[0]
DATED = TABLE.set_axis(TABLE.index.to_timestamp()).reset_index()
ROWS = support.rows_of(DATED)
# TABLE with dates such as 199803, written by ReadStat 1.1.8's command line.
SAS = (Path(__file__).parents[1] / "files/returns.sas7bdat").read_bytes()
FILES = {kind: write(DATED) for kind, write in support.WRITERS.items()} | {"sas": SAS}
FILES |= {"zip": support.zipped(a=TABLE.to_csv()), "gz": gzip.compress(TABLE.to_csv().encode())}


def assert_reads_as(table, expected=TABLE):
    pd.testing.assert_frame_equal(table.values, expected, check_exact=True)


@pytest.mark.parametrize("kind", FILES)
def test_the_format_is_told_by_content_whatever_the_name(kind, tmp_path):
    (tmp_path / "returns.csv").write_bytes(FILES[kind])
    assert_reads_as(ea.read(tmp_path / "returns.csv"))


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("share", [0.1, 0.5, 0.8])
def test_a_truncated_file_is_refused(kind, share):
    with pytest.raises(ea.InputError, match="damaged"):
        read(FILES[kind][: int(share * len(FILES[kind])) | 1])


def test_sheets_by_structure_name_or_number():
    counts = [ROWS[0], *([row[0], 40, 41 + n % 2, 42] for n, row in enumerate(ROWS[1:]))]
    titled = [["My returns"], [], *([None, *row] for row in ROWS), [None, "Mean", 0.01, 0.02, 0.03]]
    doubled = support.rows_of(DATED.assign(A=2 * DATED["A"]))
    book = support.xlsx(Notes=[["Made in", 2020]], Empty=[], Firms=counts, Returns=titled, Other=doubled)
    assert_reads_as(table := read(book))
    assert "sheet Returns, My returns" in table.describe()
    for sheet in ("other", 5):
        assert_reads_as(read(book, sheet=sheet), TABLE.assign(A=2 * TABLE["A"]))
    listed = ea.list_tables(io.BytesIO(book))[["sheet", "content"]].values.tolist()
    assert listed == [["Firms", "not returns"], ["Returns", "returns"], ["Other", "returns"]]
    with pytest.raises(ea.InputError, match=r"no sheet 'x'. Choose from Notes, Empty, Firms"):
        read(book, sheet="x")


def test_a_fault_in_a_sheet_is_named_by_its_row_and_not_passed_over():
    faulty = [[], *ROWS[:5], [ROWS[5][0], 0.01, "oops", 0.01], *ROWS[6:]]
    with pytest.raises(ea.InputError, match="line 7, column B: 'oops'"):
        read(support.xlsx(First=faulty, Second=ROWS))


def test_lines_of_text_pasted_into_one_column():
    assert_reads_as(read(support.xlsx(Data=[[line] for line in TABLE.to_csv().splitlines()])))


def test_stata_months():
    content = io.BytesIO()
    DATED.rename(columns={"date": "t"}).to_stata(content, write_index=False, convert_dates={"t": "tm"})
    assert_reads_as(ea.read(content))


def test_parquet_with_the_dates_as_its_index():
    for index in (TABLE.index, TABLE.index.to_timestamp().tz_localize("Europe/Berlin").rename(None)):
        assert_reads_as(read(TABLE.set_axis(index).to_parquet()))


@pytest.mark.parametrize(
    ("limit", "value", "kinds", "message"),
    [
        ("FILE_BYTES", 100, FILES, "holds more than the limit"),
        ("UNPACKED_BYTES", 1000, ["zip", "gz"], "unpacked, it holds more"),
        ("WORKBOOK_BYTES", 1000, ["xlsx"], "unpacked, it holds more"),
        ("COLUMNS", 3, FILES, "limit of 3 columns"),
        ("WIDE_ROWS", 30, FILES, "limit of 30 rows"),
        ("CELLS", 100, FILES, "limit of 100 cells"),
    ],
)
def test_limits(monkeypatch, limit, value, kinds, message):
    monkeypatch.setattr(limits, limit, value)
    for kind in kinds:
        with pytest.raises(ea.InputError, match=message):
            read(FILES[kind])


def test_a_file_over_the_limit_is_refused_by_its_size(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)  # sparse
    with pytest.raises(ea.InputError, match=r"big.csv: it holds more than the limit of 2 GB"):
        ea.read(tmp_path / "big.csv")


def test_a_value_in_the_far_corner_of_a_sheet_is_refused_but_a_format_is_not():
    def with_corner(cell):
        with zipfile.ZipFile(io.BytesIO(FILES["xlsx"])) as book:
            parts = {name: book.read(name) for name in book.namelist()}
        sheet = parts[name := "xl/worksheets/sheet1.xml"].replace(b"A1:D41", b"A1:XFD999999")
        parts[name] = sheet.replace(b"</sheetData>", b'<row r="999999">' + cell + b"</row></sheetData>")
        return support.zipped(**parts)

    assert_reads_as(read(with_corner(b'<c r="XFD999999" s="1"/>')))
    with pytest.raises(ea.InputError, match="cells in a sheet"):
        read(with_corner(b'<c r="XFD999999"><v>1</v></c>'))


def test_the_docs_and_the_upload_limit_agree_with_the_code():
    root = Path(__file__).parents[2]
    manual = (root / "docs/input.md").read_text(encoding="utf-8")
    sizes = [
        f"{size // 2**30} GB" for size in (limits.FILE_BYTES, limits.UNPACKED_BYTES, limits.WORKBOOK_BYTES)
    ]
    counts = [f"{count:,}" for count in (limits.LONG_ROWS, limits.WIDE_ROWS, limits.COLUMNS, limits.CELLS)]
    counts.append(f"{limits.LONG_TEXT:,} characters in cells of over {limits.SHORT_TEXT},")
    assert [limit for limit in sizes + counts if limit not in manual] == []
    assert f"maxUploadSize = {limits.FILE_BYTES // 2**20}\n" in (root / ".streamlit/config.toml").read_text()
