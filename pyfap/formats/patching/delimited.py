"""Edits a CSV file, and keeps its encoding, separator, quotes and line ends."""

import re
from collections.abc import Mapping
from pathlib import Path

from pyfap.base.errors import InputError
from pyfap.base.notes import taking_notes
from pyfap.formats.patching.edit import Edit, Edits
from pyfap.formats.text.encodings import stated_encoding, to_text

_CODECS = ("utf-8", "utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "cp1252")
_LINE_END = re.compile("\r*\n|\r")


def _decoded(data: bytes, path: Path, stated: str | None) -> tuple[str, str]:
    """The text with its byte-order mark, and a codec that turns it into these very bytes."""
    with taking_notes(), stated_encoding(stated):
        read = to_text(data, path).lstrip("\ufeff")
    for codec in filter(None, (stated, *_CODECS)):
        try:
            text = data.decode(codec)
            if text.lstrip("\ufeff") == read and text.encode(codec) == data:
                return text, codec
        except UnicodeError:
            continue
    raise InputError(f"{path}: its encoding cannot be kept byte for byte: save it as UTF-8")


def _field(old: str, text: str, delimiter: str) -> str:
    inner = old.strip(" ")
    before, _, after = old.partition(inner) if inner else ("", "", "")
    is_quoted = inner.startswith('"') or delimiter in text
    return f'{before}"{text}"{after}' if is_quoted else f"{before}{text}{after}"


def _record(text: str, start: int, edits: Mapping[int, Edit], delimiter: str) -> tuple[str, int]:
    """The row that begins here with its edits, and where it ends."""
    spaces = "" if delimiter == "\t" else " *"
    field = re.compile(rf'(?:{spaces}"(?:[^"]|"")*+")?[^{re.escape(delimiter)}\r\n\x1a]*')
    fields, end = list[str](), start - 1
    while not fields or text.startswith(delimiter, end):
        match = field.match(text, end + 1)
        assert match is not None
        fields.append(match[0])
        end = match.end()
    fields += [""] * (max(edits) + 1 - len(fields))
    for at, edit in edits.items():
        fields[at] = _field(fields[at], edit.text, delimiter)
    return delimiter.join(fields), end


def patched_text(
    data: bytes, path: Path, encoding: str | None, delimiter: str, edits: Edits
) -> bytes:
    text, codec = _decoded(data, path, encoding)
    starts = [0, *(match.end() for match in _LINE_END.finditer(text))]
    parts, done = [], 0
    for line, own in sorted(edits.items()):
        record, end = _record(text, starts[line - 1], own, delimiter)
        parts += [text[done : starts[line - 1]], record]
        done = end
    return "".join([*parts, text[done:]]).encode(codec)
