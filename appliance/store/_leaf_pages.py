"""Reading rows straight from the pages of an SQLite file that SQLite itself no longer opens.

The layout is that of https://www.sqlite.org/fileformat2.html, sections 1.6 and 2.1. Python's `sqlite3` has no
access to SQLite's own recovery extension. Deleted rows are not found, because the store has freed pages zeroed.
"""

import os
import struct
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

_PAGE_BYTES = 4096  # SQLite's default, which no release has changed
_TABLE_LEAF = b"\x0d"
_LEAF_HEADER_BYTES = 8
_LONGEST_ROW_BYTES = 1 << 20  # far above any that the store writes; a longer one has a damaged length
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}  # by serial type
_CONSTANTS = {0: None, 8: 0, 9: 1}
_FLOAT_TYPE = 7
_FIRST_TEXT_TYPE = 13
_UNREADABLE = (ValueError, IndexError, struct.error)


def leaf_rows(path: Path) -> Iterator[tuple[int, list[Any]]]:
    """Yield the rowid and the values of each readable row, of whichever table."""
    pages = _read_pages(path)
    for page in pages:
        if not page.startswith(_TABLE_LEAF):
            continue
        for index in range(int.from_bytes(page[3:5], "big")):
            with suppress(*_UNREADABLE):
                (cell_start,) = struct.unpack_from(">H", page, _LEAF_HEADER_BYTES + 2 * index)
                rowid, payload = _cell(page, cell_start, pages)
                yield rowid, _values(payload)


def _read_pages(path: Path) -> list[bytes]:
    """A page on a bad sector comes back empty."""
    pages = []
    with suppress(OSError), path.open("rb", buffering=0) as file:
        for start in range(0, path.stat().st_size, _PAGE_BYTES):
            try:
                pages.append(os.pread(file.fileno(), _PAGE_BYTES, start))
            except OSError:
                pages.append(b"")
    return pages


def _cell(page: bytes, at: int, pages: list[bytes]) -> tuple[int, bytes]:
    size, at = _varint(page, at)
    rowid, at = _varint(page, at)
    if size > _LONGEST_ROW_BYTES:
        raise ValueError("the row's length is damaged")
    end = at + _bytes_on_leaf(size)
    payload, link = page[at:end], page[end : end + 4]
    while len(payload) < size:  # the rest is on a chain of overflow pages, which are numbered from 1
        (number,) = struct.unpack(">I", link)
        if number == 0:
            raise ValueError("the chain ends early")
        link = pages[number - 1][:4]
        payload += pages[number - 1][4:]
    return rowid, payload[:size]


def _bytes_on_leaf(size: int) -> int:
    """The file format's rule for how much of a row stays on its leaf."""
    most = _PAGE_BYTES - 35
    least = (_PAGE_BYTES - 12) * 32 // 255 - 23
    if size <= most:
        return size
    filling_overflow_pages = least + (size - least) % (_PAGE_BYTES - 4)
    return filling_overflow_pages if filling_overflow_pages <= most else least


def _values(payload: bytes) -> list[Any]:
    header_end, header_at = _varint(payload, 0)
    at = header_end
    values: list[Any] = []
    while header_at < header_end:
        serial_type, header_at = _varint(payload, header_at)
        value, size = _value(serial_type, payload[at:])
        values.append(value)
        at += size
    if at != len(payload):
        raise ValueError("the values do not fill the row")
    return values


def _value(serial_type: int, data: bytes) -> tuple[Any, int]:
    """Return the value at the start of `data`, and its length."""
    if serial_type in _CONSTANTS:
        return _CONSTANTS[serial_type], 0
    if serial_type in _INTEGER_BYTES:
        size = _INTEGER_BYTES[serial_type]
        return int.from_bytes(data[:size], "big", signed=True), size
    if serial_type == _FLOAT_TYPE:
        return struct.unpack_from(">d", data)[0], 8
    if serial_type >= _FIRST_TEXT_TYPE and serial_type % 2:
        size = (serial_type - _FIRST_TEXT_TYPE) // 2
        return data[:size].decode(), size
    raise ValueError("the store writes no such value")


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """Return the number, and where it ends. Each byte gives seven bits, and its top bit says that more follow."""
    number = 0
    for at in range(start, start + 8):
        number = (number << 7) | (data[at] & 0x7F)
        if data[at] < 0x80:
            return number, at + 1
    raise ValueError("the store writes no number this large")
