"""Paths, and writing a file so that a reader never sees half of it."""

import bz2
import gzip
import lzma
import os
import stat
from pathlib import Path

from pyfap.base.errors import InputError, shown

Source = str | os.PathLike[str]


def as_path(source: object) -> Path:
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"expected a path, not {shown(source)}")
    return Path(source)


def _draft(path: Path) -> Path:
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.tmp")


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def ensure_writable(path: Path) -> None:
    """Fail now rather than after a long search."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot be written: it is read-only")
        if not _is_device(path):
            draft = _draft(path.resolve())
            draft.touch(exist_ok=False)
            draft.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def replace_file(path: Path, content: str | bytes) -> None:
    """Write beside the file and rename. A suffix such as .gz compresses it."""
    ensure_writable(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    if packer := {".gz": gzip, ".xz": lzma, ".bz2": bz2}.get(path.suffix.lower()):
        data = packer.compress(data)
    real = path.resolve()
    draft = _draft(real)
    try:
        if _is_device(path):
            path.write_bytes(data)
            return
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            draft.chmod(stat.S_IMODE(real.stat().st_mode))
        draft.replace(real)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        draft.unlink(missing_ok=True)
