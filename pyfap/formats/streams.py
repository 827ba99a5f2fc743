"""Lets an open file stand in for a path, by way of a temporary one."""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, TypeGuard

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import Note, pass_on, taking_notes

Stream = IO[str] | IO[bytes]
FOLDERS = ("tables", "calma", "fcc")


def is_stream(value: object) -> TypeGuard[IO[Any]]:
    if isinstance(value, str | os.PathLike) or hasattr(value, "columns"):
        return False
    return callable(getattr(value, "read", None)) or callable(getattr(value, "write", None))


@contextmanager
def _stand_in(stream: IO[Any], format: str | None) -> Iterator[Path]:
    """Errors and notes name the open file, and not the temporary one."""
    given = getattr(stream, "name", None)
    name = given if isinstance(given, str) else "the open file"
    if not (format or Path(name).suffix):
        raise InputError("an open file without a suffix needs a format, such as format='json'")
    if format in FOLDERS or (format and not str(format).replace("-", "").isalnum()):
        raise InputError(f"format is {shown(format)}, which an open file cannot hold")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"stream.{format}" if format else f"stream{Path(name).suffix}")
        try:
            with taking_notes() as notes:
                yield path
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from None
    pass_on(Note(text.replace(str(path), name), warns) for text, warns in notes)


@contextmanager
def read_through(stream: IO[Any], format: str | None) -> Iterator[Path]:
    with _stand_in(stream, format) as path:
        try:
            content = stream.read()
        except (AttributeError, OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be read: {error}") from None
        path.write_bytes(
            content.removeprefix("\ufeff").encode() if isinstance(content, str) else content
        )
        yield path


@contextmanager
def written_through(stream: IO[Any], format: str | None) -> Iterator[Path]:
    """Nothing reaches the stream unless all was written."""
    with _stand_in(stream, format) as path:
        yield path
        content = path.read_bytes()
        is_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
        try:
            stream.write(content.decode("utf-8-sig") if is_text else content)
        except UnicodeDecodeError:
            raise InputError(f"{path}: this format needs a file opened with 'wb'") from None
        except (AttributeError, OSError, ValueError) as error:
            raise InputError(f"{path}: cannot be written: {error}") from None


def ensure_no_format(format: str | None, path: Path) -> None:
    if format is not None and f".{format}" not in map(str.lower, path.suffixes):
        raise InputError(f"{path}: a path's suffix gives its format; format is for open files")
