"""Small files that would become huge in memory."""

import functools
import io
import subprocess
import sys

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import exactalpha as ea
import support
import workbooks
from exactalpha.data import limits
from exactalpha.data.files import workbooks as reading
from exactalpha.data.files.containers import Content, open_content, opener_of
from exactalpha.data.files.datafiles import file_dataset
from exactalpha.data.files.expansion import xlsx
from exactalpha.data.options import Reading
from exactalpha.data.source import Source
from workbooks import block

TEXT = "x" * 20_000
BOOKS = {
    "xlsx": workbooks.xlsx,
    "xlsx, quoted otherwise": functools.partial(workbooks.xlsx, cell="<c t='s' r='{place}'><v>1</v></c>"),
    "xlsx, with prefixes": functools.partial(
        workbooks.xlsx, cell='<x:c r="{place}" t="s"><x:v>1</x:v></x:c>'
    ),
    "xlsx, indented": functools.partial(workbooks.xlsx, cell='<c r="{place}" t="s">\n <v>1</v>\n</c>'),
    "xlsb": workbooks.xlsb,
    "xls": workbooks.xls,
    "ods": workbooks.ods,
}


def parquet(array, **options):
    content = io.BytesIO()
    pq.write_table(pa.table({"a": array, "b": range(len(array))}), content, store_schema=False, **options)
    return content.getvalue()


def stata(text, rows):
    content = io.BytesIO()
    frame = pd.DataFrame({"a": pd.Series([text] * rows, dtype=object), "b": range(rows)})
    frame.to_stata(content, version=118, convert_strl=["a"], write_index=False)
    return content.getvalue()


DATA_FILES = {
    "parquet": lambda text, rows: parquet([text] * rows, row_group_size=7),
    "parquet, in lists": lambda text, rows: parquet([[text]] * rows),
    "parquet, in structures": lambda text, rows: parquet([{"t": text, "n": 1}] * rows),
    "parquet, in maps": lambda text, rows: parquet(
        pa.array([{1: text}] * rows, pa.map_(pa.int8(), pa.utf8()))
    ),
    "parquet, of one length": lambda text, rows: parquet(
        pa.array([text.encode()] * rows, pa.binary(len(text)))
    ),
    "parquet, by prefixes": lambda text, rows: parquet(
        [text] * rows, use_dictionary=False, column_encoding={"a": "DELTA_BYTE_ARRAY"}
    ),
    "stata": stata,
}


def content_of(file):
    return open_content(opener_of(io.BytesIO(file)))


def cells_of(file):
    book = reading.Workbook(content_of(file))
    return [cell for sheet in book.sheets for row in book.rows(sheet) for cell in row.cells if cell]


@pytest.mark.parametrize("kind", BOOKS)
def test_long_text_counts_in_every_cell_of_every_sheet(kind, monkeypatch):
    monkeypatch.setattr(xlsx, "_PIECE", 50)
    monkeypatch.setattr(limits, "LONG_TEXT", 12 * len(TEXT))
    assert cells_of(BOOKS[kind](TEXT, block(2, 3), block(3, 2))) == [TEXT] * 12
    with pytest.raises(ea.InputError, match="limit of 240,000 characters in cells of over 100"):
        cells_of(BOOKS[kind](TEXT, block(2, 3), block(7, 1)))
    monkeypatch.setattr(limits, "LONG_TEXT", 0)
    assert len(cells_of(BOOKS[kind]("x" * limits.SHORT_TEXT, block(2, 3)))) == 6


@pytest.mark.parametrize("kind", BOOKS)
def test_a_far_cell_is_refused_before_the_sheet_is_read(kind, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 6000)
    assert cells_of(BOOKS[kind]("x", [(0, 0), (199, 29)])) == ["x", "x"]
    for far in ((200, 29), (199, 30)):
        with pytest.raises(ea.InputError, match="6,000 cells in a sheet"):
            cells_of(BOOKS[kind]("x", [(0, 0), far]))


@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_sheets_that_are_read_at_once_count_together(kind, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 6000)
    with pytest.raises(ea.InputError, match="cells in all sheets"):
        cells_of(BOOKS[kind]("x", [(199, 29)], [(0, 0)]))


def test_the_blank_rows_that_end_an_ods_sheet_need_no_parsing(monkeypatch):
    monkeypatch.setattr("exactalpha.data.files.expansion.ods._Sheets", None)
    assert cells_of(workbooks.ods("x", block(2, 3), block(1, 1))) == ["x"] * 7


def test_cells_that_do_not_state_their_places(monkeypatch):
    book = workbooks.xlsx("x", [*block(1, 30), (199, 0)], cell='<c t="s"><v>1</v></c>')
    monkeypatch.setattr(limits, "CELLS", 6000)
    assert len(cells_of(book)) == 31
    monkeypatch.setattr(limits, "CELLS", 5999)
    with pytest.raises(ea.InputError, match="up to its last value"):
        cells_of(book)


@pytest.mark.parametrize("kind", DATA_FILES)
def test_long_text_counts_in_every_row_of_the_columns_that_are_read(kind, monkeypatch):
    monkeypatch.setattr(limits, "LONG_TEXT", 20 * len(TEXT))
    monkeypatch.setattr("exactalpha.data.files.datafiles._ROWS_AT_ONCE", 8)
    assert len(file_dataset(content_of(DATA_FILES[kind](TEXT, 20))).load()) == 20
    dataset = file_dataset(content_of(DATA_FILES[kind](TEXT, 21)))
    assert list(dataset.load(["b"])["b"]) == list(range(21))
    with pytest.raises(ea.InputError, match="characters in cells of over 100"):
        dataset.load()


def test_values_in_parquet_lists_count_as_cells(monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 100)
    with pytest.raises(ea.InputError, match="100 values in lists"):
        support.read(parquet([[0] * 101]))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.slow
def test_files_of_many_gigabytes_are_refused_within_one(tmp_path):
    text, far = "x" * 32_000, [(0, 0), (999_999, 16_000)]
    repeated = pa.DictionaryArray.from_arrays([0] * 100_000, [text])
    files = {
        "text.xlsx": workbooks.xlsx(text, block(300, 200)),
        "text.xlsb": workbooks.xlsb(text, block(300, 200)),
        "text.ods": workbooks.ods_of(workbooks.ods_row(text, 2400, 100)),
        "text of spaces.ods": workbooks.ods_of(workbooks.ods_row('<text:s text:c="2000000000"/>')),
        "text.parquet": parquet(repeated),
        "text.dta": stata(text, 60_000),
        "cells.xlsx": workbooks.xlsx("x", far),
        "cells.xlsb": workbooks.xlsb("x", far),
        "cells.xls": workbooks.xls("x", *[[(0, 0), (65_535, 255)]] * 4),
        "cells.ods": workbooks.ods_of(workbooks.ods_row("x", 1_000_000, 90)),
        "different.xlsx": workbooks.xlsx("x", block(1, 1), count=4_000_000_000),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    script = """
import resource, sys, exactalpha as ea, pyarrow as pa
pa.set_cpu_count(1), pa.set_io_thread_count(1), pa.set_memory_pool(pa.system_memory_pool())
limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + 2**30
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
for path in sys.argv[1:]:
    try:
        ea.read(path)
    except ea.InputError as error:
        print(error)
"""
    command = [sys.executable, "-c", script, *(tmp_path / name for name in files)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    causes = {"text": "characters in cells", "cell": "30,000,000 cells in", "diff": "different texts"}
    for name, message in zip(files, done.stdout.splitlines(), strict=True):
        assert message.startswith(name) and causes[name[:4]] in message


@pytest.mark.parametrize("kind", ["stata", "xport"])
def test_a_wide_stata_or_sas_file_is_refused_before_it_is_read_whole(kind, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 90)
    content = support.WRITERS[kind](support.frames()[0])
    assert len(Source(io.BytesIO(content)).dataset(Reading()).head) < 10
    with pytest.raises(ea.InputError, match="more than the limit of 90 cells"):
        support.read(content)


def test_a_zip_that_declares_too_much_is_refused_unread(monkeypatch):
    content = support.zipped(**{"returns.dta": support.WRITERS["stata"](support.frames()[0])})
    monkeypatch.setattr(limits, "FILE_BYTES", len(content))
    monkeypatch.setattr(Content, "pieces", None)
    with pytest.raises(ea.InputError, match="unpacked, it holds more than the limit"):
        support.read(content)
