"""The binary form of DIMACS graphs: a length, a text header, then the lower triangle as bits."""

import re
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Array

_LENGTH = re.compile(rb"[ \t]*([0-9]{1,9})[ \t\r]*\n")
_HEADER = re.compile(rb"^[ \t]*p[ \t]+(edges?|col|band)\b", re.MULTILINE | re.IGNORECASE)


def split(data: bytes) -> tuple[str, bytes] | None:
    """The header, with its lines numbered as in the file, and the bits; None for another form."""
    if not (length := _LENGTH.match(data)):
        return None
    end = length.end() + int(length[1])
    header = data[length.end() : end]
    if not _HEADER.search(header):
        return None
    return "\n" + header.decode("ascii", "replace").rstrip("\0"), data[end:]


def edges(bits: bytes, size: int, path: Path) -> tuple[Array, Array]:
    """The two ends of each edge, counted from 0."""
    ends = np.cumsum(np.arange(size) // 8 + 1)
    needed = int(ends[-1]) if size else 0
    if len(bits) < needed or bits[needed:].strip(b"\0\x1a\r\n"):
        raise InputError(
            f"{path}: {size} vertices take {needed:,} bytes after the header, but there are "
            f"{len(bits):,}: is the file cut off, or was it copied as text?"
        )
    rows, columns = [np.zeros(0, int)], [np.zeros(0, int)]
    for row, end in enumerate(ends.tolist()):
        width = row // 8 + 1
        neighbours = np.flatnonzero(
            np.unpackbits(np.frombuffer(bits, np.uint8, width, end - width))
        )
        if neighbours.size and neighbours[-1] > row:
            raise InputError(
                f"{path}: the row of vertex {row + 1} has a bit beyond the diagonal: "
                "is the file damaged?"
            )
        rows.append(np.full(neighbours.size, row))
        columns.append(neighbours)
    return np.concatenate(rows), np.concatenate(columns)
