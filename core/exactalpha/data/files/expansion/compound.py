"""The streams of a compound file: the small file system, in sectors, that holds an xls workbook."""

import struct
from collections.abc import Sequence

_HEADER, _ENTRY, _SMALL_SECTOR, _SMALL_STREAM = 512, 128, 64, 4096


def streams(content: bytes, names: Sequence[str]) -> list[bytes]:
    """Return the streams with these lower-case names, in the order of the directory."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    sectors = memoryview(content)[max(size, _HEADER) :]
    directory_start, _, _, small_table_start, _, list_start = struct.unpack_from("<6I", content, 48)
    table = _table(sectors, size, _numbers(content[76:_HEADER]), list_start)
    directory = _chain(sectors, size, table, directory_start)
    found = []
    for offset in range(0, len(directory) - _ENTRY + 1, _ENTRY):
        name = directory[offset : offset + 64].decode("utf-16-le", errors="replace").partition("\0")[0]
        if name.lower() not in names:
            continue
        start, length = struct.unpack_from("<II", directory, offset + 116)
        if length < _SMALL_STREAM:  # such streams are kept within that of the first entry
            small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", directory, 116)[0])
            small_table = _numbers(_chain(sectors, size, table, small_table_start))
            found.append(_chain(memoryview(small_sectors), _SMALL_SECTOR, small_table, start)[:length])
        else:
            found.append(_chain(sectors, size, table, start)[:length])
    return found


def _table(sectors: memoryview, size: int, places: list[int], more: int) -> list[int]:
    """Return each sector's successor in its stream. The header lists the first places of this table."""
    count, seen = len(sectors) // size + 1, set()
    while more < count and more not in seen:
        seen.add(more)
        *further, more = _numbers(sectors[more * size : (more + 1) * size])
        places = [*places, *further] if len(places) * size < 4 * count else places
    needed = [place for place in places if place < count][: 4 * count // size + 1]
    return _numbers(b"".join(sectors[place * size : (place + 1) * size] for place in needed))


def _chain(sectors: memoryview, size: int, table: list[int], sector: int) -> bytes:
    pieces = {}
    while sector < len(table):
        if sector in pieces:
            raise ValueError("the sectors run in a circle")
        pieces[sector] = sectors[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(pieces.values())


def _numbers(content: bytes | memoryview) -> list[int]:
    return list(struct.unpack_from(f"<{len(content) // 4}I", content))
