"""Stata, SAS and Parquet files as datasets."""

import contextlib
import functools
import re
import warnings
from collections.abc import Generator, Iterator
from typing import IO

import pandas as pd
import pyarrow.parquet as pq
import pyreadstat

from exactalpha.data import limits
from exactalpha.data.dataset import Dataset
from exactalpha.data.files.containers import PARQUET, STATA, XPORT, Content
from exactalpha.data.files.expansion.parquet import ParquetText
from exactalpha.data.files.expansion.stata import CountingStataReader
from exactalpha.errors import InputError

_ROWS_AT_ONCE = 100_000
_SAS_DATE = re.compile(
    r"(?P<seconds>DATETIME|DATEAMPM|[BE]8601DT)|DATE|YYMM|YYMON|YYQ|MMDDYY|DDMMYY|MONYY|[BE]8601DA",
    re.IGNORECASE,
)


@contextlib.contextmanager
def decoding(kind: str) -> Iterator[None]:
    """Report whatever a third-party decoder raises on a bad file, Rust's panics included."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except MemoryError:
        raise InputError(
            f"this {kind} file is too large for the memory. Keep only the columns you need."
        ) from None
    except BaseException as error:
        raise InputError(
            f"this {kind} file is damaged, incomplete or of an unusual version. Download or save it again."
        ) from error


def file_dataset(content: Content) -> Dataset:
    sas = functools.partial(_sas, is_transport=content.kind == XPORT)
    read = {STATA: _stata, PARQUET: _parquet}.get(content.kind, sas)

    def chunks(columns: list[str] | None) -> Generator[pd.DataFrame, None, None]:
        with content.seekable() as stream, decoding(content.kind):
            frames, first = read(stream, columns), 1
            while True:
                with warnings.catch_warnings(action="ignore"):  # of old encodings and far-off dates
                    frame = next(frames, None)
                if frame is None:
                    return
                frame = frame.rename(columns=str).set_axis(pd.RangeIndex(first, first + len(frame)))
                first += len(frame)
                yield frame if columns is None else frame[columns].copy()

    return Dataset(chunks)


def _stata(stream: IO[bytes], columns: list[str] | None) -> Iterator[pd.DataFrame]:
    # Value labels are left as their numbers, and so take no room.
    file = CountingStataReader(stream, columns=columns, convert_categoricals=False, chunksize=_ROWS_AT_ONCE)
    with file:
        rows, batch_rows = 0, _rows_at_once(len(file.variable_labels()), file._nobs)
        while rows < file._nobs:
            frame = file.read(batch_rows)
            if frame.empty:
                raise EOFError
            rows += len(frame)
            yield frame


def _rows_at_once(columns: int, rows: int) -> int:
    """Refuse a table whose stated size is too large. Of a wide one, read fewer rows at a time."""
    limits.check_count(rows, limits.LONG_ROWS, "rows")
    limits.check_count(columns, limits.COLUMNS, "columns")
    return min(_ROWS_AT_ONCE, limits.CELLS // (3 * max(columns, 1)))  # a reader makes copies


def _sas(stream: IO[bytes], columns: list[str] | None, *, is_transport: bool) -> Iterator[pd.DataFrame]:
    if is_transport:
        _check_ending(stream)
    read = pyreadstat.read_xport if is_transport else pyreadstat.read_sas7bdat
    stream.seek(0)
    about = read(stream, metadataonly=True)[1]
    done, batch_rows = 0, _rows_at_once(len(columns or about.column_names), about.number_rows or 0)
    while True:
        stream.seek(0)
        frame, about = read(
            stream, usecols=columns, row_offset=done, row_limit=batch_rows, disable_datetime_conversion=True
        )
        for name, form in about.original_variable_types.items():
            if match := _SAS_DATE.match(form or ""):
                unit = "s" if match["seconds"] else "D"
                frame[name] = pd.to_datetime(frame[name], unit=unit, origin="1960-01-01")
        if len(frame):
            yield frame
        if len(frame) < batch_rows:
            return
        # Each call starts from the top.
        done, batch_rows = done + batch_rows, limits.CELLS // (3 * frame.shape[1])


def _check_ending(stream: IO[bytes]) -> None:
    """A transport file states no number of rows, but after the last, blanks fill an 80-byte record."""
    row = sum(pyreadstat.read_xport(stream, metadataonly=True)[1].variable_storage_width.values())
    stream.seek(0)
    start = stream.read(2**22).index(b"HEADER RECORD*******OBS") + 80
    size = stream.seek(0, 2)
    stream.seek(size - (size - start) % row)
    if size % 80 or stream.read().strip(b" "):
        raise EOFError


def _parquet(stream: IO[bytes], columns: list[str] | None) -> Iterator[pd.DataFrame]:
    # Registers the type of pandas' periods with Arrow; without it they would come as bare counts.
    import pandas.core.arrays.arrow.extension_types  # noqa: F401

    file = pq.ParquetFile(stream)
    rows = _rows_at_once(file.metadata.num_columns, file.metadata.num_rows)
    text, done = ParquetText(stream, file, columns), 0
    text.check(rows)
    for batch in file.iter_batches(rows, columns=columns):
        yield batch.to_pandas(ignore_metadata=True, date_as_object=False)
        done += batch.num_rows
        text.check(done + rows)
