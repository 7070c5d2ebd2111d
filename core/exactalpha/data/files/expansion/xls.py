"""The extents of an xls workbook's sheets. Its stream is a series of records: a type, a size and a body."""

import itertools
import struct
from collections.abc import Iterator

from exactalpha.data import limits
from exactalpha.data.files.expansion.compound import streams
from exactalpha.data.files.expansion.extent import Extent, long_texts

_END, _PASSWORD, _CONTINUATION, _SHEET, _STRINGS, _DIMENSIONS = 0x0A, 0x2F, 0x3C, 0x85, 0xFC, 0x200
_RUN_OF_NUMBERS, _SHARED_CELL = 0xBD, 0xFD
_FILLED_CELLS = {0x06, 0xD6, 0x203, 0x204, 0x205, 0x27E, _RUN_OF_NUMBERS, _SHARED_CELL}
_IS_WIDE, _HAS_PHONETICS, _HAS_FORMATS = 1, 4, 8
_PAIR = struct.Struct("<HH")


def xls_extents(content: bytes) -> list[Extent]:
    extents = []
    for stream in streams(content, ["workbook", "book"]):
        records = list(_records(stream, 0))
        if any(kind == _PASSWORD for kind, _ in records):
            continue
        long = long_texts(_string_lengths(records))
        starts = [_number(body[:4]) for kind, body in records if kind == _SHEET]
        by_start = {start: _extent(stream, start, long) for start in set(starts)}
        extents += [by_start[start] for start in starts]
    return extents


def _records(stream: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of the workbook as a whole, or of one sheet."""
    while position + 4 <= len(stream):
        kind, size = _PAIR.unpack_from(stream, position)
        if kind == _END:
            return
        position += 4 + size
        yield kind, stream[position - size : position]


def _extent(stream: bytes, start: int, long: dict[int, int]) -> Extent:
    extent = Extent()
    for kind, body in _records(stream, start):
        if kind in _FILLED_CELLS:
            row, column = _PAIR.unpack_from(body)
            extent.reach(row + 1, 1 + (_number(body[-2:]) if kind == _RUN_OF_NUMBERS else column))
            if kind == _SHARED_CELL:
                extent.long_text += long.get(_number(body[6:10]), 0)
        elif kind == _DIMENSIONS and len(body) == 14:  # for which room is made in advance
            rows, columns = _number(body[4:8]), _number(body[10:12])
            limits.check_count(rows * columns, limits.CELLS, "cells in a sheet")
    return extent


def _string_lengths(records: list[tuple[int, bytes]]) -> list[int]:
    """Return the lengths of the shared strings, whose table runs on through any number of records."""
    rest = list(itertools.dropwhile(lambda record: record[0] != _STRINGS, records))
    if not rest:
        return []
    continuations = itertools.takewhile(lambda record: record[0] == _CONTINUATION, rest[1:])
    table = _Table([rest[0][1], *(body for _, body in continuations)])
    limits.check_count(_number(table.take(8)[4:]), limits.CELLS, "different texts")
    lengths = []
    while len(head := table.take(3)) == 3:
        length, flags = _number(head[:2]), head[2]
        formats = _number(table.take(2)) if flags & _HAS_FORMATS else 0
        phonetics = _number(table.take(4)) if flags & _HAS_PHONETICS else 0
        table.skip_characters(length, flags)
        table.take(4 * formats + phonetics)
        lengths.append(length)
    return lengths


class _Table:
    def __init__(self, bodies: list[bytes]) -> None:
        self._content = b"".join(bodies)
        self._ends = itertools.accumulate(map(len, bodies))
        self._position = self._end = 0

    def take(self, size: int) -> bytes:
        self._position += size
        return self._content[self._position - size : self._position]

    def skip_characters(self, count: int, flags: int) -> None:
        """Where a record ends among them, the next begins by saying how wide they are from there on."""
        while count and self._position < len(self._content):
            while self._end < self._position:
                self._end = next(self._ends)
            width = 2 if flags & _IS_WIDE else 1
            here = min(count, (self._end - self._position) // width)
            self._position += here * width
            count -= here
            if count:
                self._position = self._end
                flags = _number(self.take(1))


def _number(content: bytes) -> int:
    return int.from_bytes(content, "little")
