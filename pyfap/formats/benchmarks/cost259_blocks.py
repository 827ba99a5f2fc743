"""The braces and semicolons that COST 259 scenarios and plans share."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from pyfap.base.errors import InputError, shown
from pyfap.formats.text.numbers import Place

_COMMENT_OR_STRING = re.compile(r"#[^\n]*|\|[^|]*\|")
_ENTRY = re.compile(r"\s*+([^{}]*+)\{([^{}]*+)\}")
_SECTION = re.compile(r"\s*+(\w++)\s*+\{")
_CLOSE = re.compile(r"\s*+\}")


class Fault(Exception):
    """A cause, raised where working out the line for each entry would be too slow."""


def _blank(match: re.Match[str]) -> str:
    """Drop a comment; make a string one word. The line breaks stay, for the line numbers."""
    if match[0][0] == "#":
        return ""
    return re.sub(r"[\s;{}(),]", "_", match[0]) + "\n" * match[0].count("\n")


def field_words(body: str) -> list[list[str]]:
    return [words for field in re.sub("[(),]", " ", body).split(";") if (words := field.split())]


class Blocks:
    """FORMAT and GENERAL_INFORMATION hold fields; the other sections hold entries in braces."""

    def __init__(self, text: str, path: Path, kind: str, listings: tuple[str, ...]) -> None:
        self.text, self.path = _COMMENT_OR_STRING.sub(_blank, text), path
        self._bodies: dict[str, tuple[int, str]] = {}
        self._entries: dict[str, list[tuple[int, str, str]]] = {}
        position = 0
        while section := _SECTION.match(self.text, position):
            position = self._read_section(section, listings)
        if rest := self.text[position:].strip():
            place = self.place(self.text.index(rest[0], position))
            raise place.error(f"expected a section such as CELLS {{ }}, found {shown(rest)}")
        for place, (name, *words) in self.fields("FORMAT"):
            if name not in ("TYPE", "VERSION"):
                raise place.error(f"the field {name} is not understood")
            if name == "TYPE" and [word.upper() for word in words] != [kind]:
                raise place.error(f"the file's type is {' '.join(words)}, expected {kind}")
        for name in listings:
            if name not in self._entries:
                raise InputError(f"{path}: there is no {name} section: is the file cut off?")

    def _read_section(self, section: re.Match[str], listings: tuple[str, ...]) -> int:
        name, position = section[1].upper(), section.end()
        if name in self._bodies or name in self._entries:
            raise self.place(position).error(f"the section {name} is given twice")
        if name in listings:
            entries = self._entries[name] = []
            while entry := _ENTRY.match(self.text, position):
                entries.append((entry.start(1), entry[1], entry[2]))
                position = entry.end()
        elif name not in ("FORMAT", "GENERAL_INFORMATION"):
            raise self.place(position).error(f"the section {name} is not understood")
        elif (end := self.text.find("}", position)) >= 0:
            self._bodies[name], position = (position, self.text[position:end]), end
        if not (close := _CLOSE.match(self.text, position)):
            raise self.place(position).error(f"the section {name} is damaged or cut off after here")
        return close.end()

    @cached_property
    def _breaks(self) -> list[int]:
        return [match.start() for match in re.finditer("\n", self.text)]

    def place(self, position: int) -> Place:
        return Place(self.path, bisect_left(self._breaks, position) + 1)

    def fields(self, section: str) -> Iterator[tuple[Place, list[str]]]:
        start, body = self._bodies.get(section, (0, ""))
        for field in re.finditer(r"[^;\s][^;]*", body):
            for name, *words in field_words(field[0]):
                yield self.place(start + field.start()), [name.upper(), *words]

    def entries(self, section: str) -> Iterator[tuple[int, list[str], str]]:
        """Each entry's position, the names before its braces, and the text within them."""
        return ((position, names.split(), body) for position, names, body in self._entries[section])
