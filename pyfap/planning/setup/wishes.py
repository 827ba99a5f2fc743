"""What the flags of `init` say about the user's tables. They come before any guess."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pyfap.base.errors import InputError, shown
from pyfap.planning.cells.layout import COLUMNS, HEMISPHERES, TRAITS, UNITS
from pyfap.planning.statement.keys import advice

MEASURES = ("co", "adjacent", "level", "weight", "ratio", "handovers")
_PAIRS = ("from", "to", "band", *MEASURES)
NAMES = {  # by role, the columns that a flag can name
    "cells": (*COLUMNS, *TRAITS, "bsic", "neighbours"),
    "neighbours": _PAIRS,
    "measurements": _PAIRS,
    "sites": ("site", "latitude", "longitude", "x", "y", *HEMISPHERES),
    "to-plan": ("cell",),
}
ROLES = (*NAMES, "spectrum", "skip")
_OTHER_WORDS = {
    "neighbors": "neighbours",
    "to_plan": "to-plan",
    "value": "weight",
    "cost": "weight",
}


class TableWish(NamedTuple):
    role: str
    path: Path
    sheet: str | None


@dataclass(frozen=True)
class Wishes:
    tables: tuple[TableWish, ...] = ()
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by role and name
    header_row: int | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    bands: str | None = None
    width: int | None = None
    radar: bool = True

    def of(self, role: str) -> Mapping[str, str]:
        return self.columns.get(role, {})


def _word(given: str, known: Iterable[str], flag: str) -> str:
    word = _OTHER_WORDS.get(given.strip().lower(), given.strip().lower())
    if word not in known:
        raise InputError(f"{flag}: {shown(given)} is not known: {advice(word, known)}")
    return word


def _split(text: str, flag: str, form: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{flag} is {shown(text)}, expected {form}")
    return name, value.strip()


def table_wish(text: str) -> TableWish:
    role, place = _split(text, "--table", "ROLE=FILE or ROLE=FILE:SHEET")
    role = _word(role, ROLES, "--table")
    file, _, sheet = place.rpartition(":")  # a sheet's title has no colon, but a path may
    if not Path(place).exists() and file and Path(file).is_file():
        return TableWish(role, Path(file), sheet.strip() or None)
    if not place or not Path(place).exists():
        raise InputError(f"--table: there is no file {shown(file if len(file) > 1 else place)}")
    return TableWish(role, Path(place), None)


def column_wishes(texts: Iterable[str]) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for text in texts:
        target, headings = _split(text, "--column", "NAME=HEADING")
        role, _, name = target.rpartition(".")
        role = _word(role or "cells", NAMES, "--column")
        own = found.setdefault(role, {})
        if (name := _word(name, NAMES[role], "--column")) in own:
            raise InputError(f"--column names {target} twice: join several headings with +")
        own[name] = headings
    return found


def unit_wishes(texts: Iterable[str]) -> dict[str, str]:
    pairs = (_split(text, "--unit", "NAME=UNIT") for text in texts)
    named = {_word(name, UNITS, "--unit"): unit for name, unit in pairs}
    return {name: _word(unit, UNITS[name], "--unit") for name, unit in named.items()}
