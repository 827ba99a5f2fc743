"""Tells a project from other files, without reading all of it."""

import re
import zipfile
from pathlib import Path

from pyfap.base.errors import InputError
from pyfap.base.notes import taking_notes
from pyfap.formats.sheets import workbook
from pyfap.formats.sheets.sheet import header_key
from pyfap.formats.text.decoding import plain_name, read_bytes

START = 1 << 16  # bytes in which a project file shows its version
LONGEST_INDEX = 1 << 24  # bytes of a workbook's list of sheets
_VERSION = re.compile(
    rb"\A(?:\xef\xbb\xbf)?(?:[ \t]*(?:#[^\n]*|\r?)\n)*+[ \t]*pyfap[ \t]*=[ \t]*\d"
)
_RULES_TITLE = re.compile(rb"""<(?:\w+:)?sheet\s[^<>]*\bname\s*=\s*["']\s*rules\s*["']""", re.I)


def _start(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(START)
    except OSError:  # the reader of the formats says why
        return b""


def is_project_file(path: Path) -> bool:
    return plain_name(path).suffix.lower() == ".toml" or bool(_VERSION.match(_start(path)))


def _xlsx_index(path: Path) -> bytes | None:
    try:
        with zipfile.ZipFile(path) as archive, archive.open("xl/workbook.xml") as index:
            return index.read(LONGEST_INDEX)
    except Exception:  # another kind of workbook, or one that is damaged in any of many ways
        return None


def has_rules_sheet(path: Path) -> bool:
    if not workbook.is_workbook(_start(path), plain_name(path)):
        return False
    if (index := _xlsx_index(path)) is not None:
        return bool(_RULES_TITLE.search(index))
    try:
        with taking_notes():
            tabs = workbook.read_tabs(read_bytes(path), path)
    except InputError:
        return False
    return any(header_key(tab.title) == "rules" for tab in tabs)
