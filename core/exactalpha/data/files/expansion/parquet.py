"""The long text of a Parquet file, where a column may keep each value once and refer to it from any row."""

from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from exactalpha.data import limits

_ROWS_AT_ONCE, _ROWS_IN_FULL = 100_000, 256


class ParquetText:
    """Reads ahead in the columns of text, without expanding them."""

    def __init__(self, stream: IO[bytes], file: pq.ParquetFile, columns: list[str] | None) -> None:
        about = file.metadata
        groups = [about.row_group(number) for number in range(about.num_row_groups)]
        self._rows = self._long_text = 0
        texts, is_prefixed, listed = [], False, 0
        for position, column in enumerate(file.schema):
            if columns is not None and not any(f"{column.path}.".startswith(f"{c}.") for c in columns):
                continue
            chunks = [group.column(position) for group in groups]
            values = sum(chunk.num_values for chunk in chunks)
            if column.max_repetition_level:
                listed += values
            if column.physical_type == "FIXED_LEN_BYTE_ARRAY" and column.length > limits.SHORT_TEXT:
                self._long_text += column.length * values
            elif column.physical_type == "BYTE_ARRAY":
                texts.append(column.path)
                is_prefixed |= any(name.startswith("DELTA") for chunk in chunks for name in chunk.encodings)
        limits.check_count(listed, limits.CELLS, "values in lists")
        self._batches: Iterator[pa.RecordBatch] = iter([])
        if texts and is_prefixed:  # Arrow cannot give such a column as a dictionary
            self._batches = pq.ParquetFile(stream, metadata=about).iter_batches(_ROWS_IN_FULL, columns=texts)
        elif texts:
            coded = pq.ParquetFile(stream, metadata=about, read_dictionary=texts)
            rows = min(_ROWS_AT_ONCE, limits.CELLS // len(texts))
            groups_in_turn = (coded.iter_batches(rows, [group], texts) for group in range(len(groups)))
            self._batches = (batch for batches in groups_in_turn for batch in batches)

    def check(self, rows: int) -> None:
        """Refuse the file if so many rows from its start have too much."""
        limits.check_long_text(self._long_text)
        while self._rows < rows and (batch := next(self._batches, None)) is not None:
            self._rows += batch.num_rows
            self._long_text += sum(map(_long_text, batch.columns))
            limits.check_long_text(self._long_text)


def _long_text(array: Any) -> int:
    if isinstance(array, pa.ExtensionArray):
        return _long_text(array.storage)
    if isinstance(array, pa.StructArray):
        return sum(map(_long_text, array.flatten()))
    if isinstance(array, pa.MapArray):
        return _long_text(array.values)
    if pa.types.is_nested(array.type):
        return _long_text(array.flatten())
    is_coded = isinstance(array, pa.DictionaryArray)
    values = array.dictionary if is_coded else array
    if pa.types.is_decimal(values.type):
        return 0
    lengths = pc.binary_length(values.cast(pa.large_binary()))
    if is_coded:
        lengths = lengths.take(array.indices)
    return pc.sum(lengths.filter(pc.greater(lengths, limits.SHORT_TEXT))).as_py() or 0
