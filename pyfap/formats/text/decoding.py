"""The one place where a file becomes text: compression, size limit, encoding and line ends."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path
from typing import BinaryIO

from pyfap.base.errors import InputError
from pyfap.formats.text.encodings import to_text

MAX_BYTES = 512 * 2**20
MAX_EXPANSION = 200  # real files pack 5 to 50 times; a bomb packs a thousand times
ALWAYS_UNPACKED = 32 * 2**20
COMPRESSED_SUFFIXES = (".gz", ".xz", ".bz2")

_UNPACKERS: dict[bytes, Callable[[BinaryIO], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
    # After the level comes the mark of a block, or of the end if the file is empty.
    **{
        b"BZh%d%b" % (level, mark): bz2.open
        for level in range(1, 10)
        for mark in (b"1AY", b"\x17rE")
    },
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def unpacked_limit(packed: int) -> int:
    return min(MAX_BYTES, max(ALWAYS_UNPACKED, MAX_EXPANSION * packed))


def plain_name(path: Path) -> Path:
    """The path without a suffix for compression."""
    return path.with_suffix("") if path.suffix.lower() in COMPRESSED_SUFFIXES else path


def files_by_name(folder: Path) -> dict[str, Path]:
    """A folder's files by their names in lower case, without a suffix for compression."""
    files: dict[str, Path] = {}
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from None
    for path in paths:
        if (other := files.setdefault(plain_name(path).name.lower(), path)) != path:
            raise InputError(f"{folder}: it has both {other.name} and {path.name}: keep one")
    return files


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.peek(8)
            unpack = next((how for mark, how in _UNPACKERS.items() if head.startswith(mark)), None)
            size = path.stat().st_size
            limit = unpacked_limit(size) if unpack else MAX_BYTES
            source = unpack(file) if unpack else file
            chunks = []
            length = size if size > limit else 0
            while length <= limit and (chunk := source.read(2**22)):
                chunks.append(chunk)
                length += len(chunk)
    except (EOFError, lzma.LZMAError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the compressed file is damaged or cut off ({error})") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}") from None
    if length > limit:
        verb = "unpacks to" if unpack else "holds"
        raise InputError(f"{path}: it {verb} more than the limit of {limit // 2**20} MB")
    return b"".join(chunks)


def decode(data: bytes, path: Path) -> str:
    """Text with plain line ends, and without the padding that old systems left at the end."""
    text = to_text(data, path).lstrip("\ufeff").rstrip("\0\x1a \t\r\n")
    if "\r\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        hint = "; if it is ISO-2022 text, give --encoding" if control[0] == "\x1b" else ""
        raise InputError(f"{path}, line {line}: binary data where text was expected{hint}")
    return text


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)
