"""What a planning project holds."""

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import NoReturn, Protocol

import numpy as np

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError
from pyfap.base.labels import Label
from pyfap.base.numbers import Flags, Ints, Reals
from pyfap.channels.restrictions import Restrictions
from pyfap.rules.air import Air
from pyfap.rules.rule import Rule

SheetValue = str | int | float | datetime.date | datetime.time | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Places:
    """Where the cells stand and point. NaN is an unknown place, or a cell without a direction."""

    points: Reals  # rows of (longitude, latitude) in degrees, or else of (x, y) in metres
    is_geographic: bool
    azimuths: Reals  # in degrees, clockwise from north
    floors: Reals | None = None
    is_indoor: Flags | None = None


class Copies(Protocol):
    """Reads files that are laid out as a project's table of cells."""

    @property
    def is_plain(self) -> bool:
        """Whether that is a row for each cell, under one row of headings."""

    def plan_in(self, path: Path) -> dict[Label, list[int]] | None:
        """None if the file is laid out otherwise."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CellSheet:
    """The planner's own table of cells, to be handed back with the plan beside it."""

    headings: tuple[str, ...]
    rows: tuple[tuple[SheetValue, ...], ...]  # each as long as the headings
    cell_of_row: Ints  # -1 for a row that is no cell of the project
    cell_column: int
    current_columns: tuple[int, ...]
    id_columns: tuple[int, ...] = ()  # further columns by which the network knows a cell
    # By cell and channel, if each has a row.
    radio_rows: Mapping[tuple[int, int], int] | None = None
    copies: Copies | None = None
    code_columns: tuple[int, int, int] | None = None  # of a quotient and a remainder; the divisor
    between_digits: str | None = None  # if it writes a BSIC as two digits

    def written(self, channel: int | None) -> SheetValue:
        """In the table's own notation."""
        if channel is None or self.between_digits is None:
            return channel
        digits = self.between_digits.join(f"{channel:02o}")
        return digits if self.between_digits else int(digits)

    def code_parts(self, channel: int | None) -> dict[str, SheetValue]:
        """By heading, as NCC and BCC."""
        if self.code_columns is None:
            return {}
        *columns, divisor = self.code_columns
        parts = (None, None) if channel is None else divmod(channel, divisor)
        return {self.headings[at]: it for at, it in zip(columns, parts, strict=True)}


@dataclass(frozen=True, eq=False)
class Runs:
    """Of a project whose channels are the middles of runs: what counting needs to know of those."""

    lengths: tuple[int, ...]  # by cell
    room: tuple[int, ...]  # by cell, the channels that the runs in its band can cover; 0 if unknown
    circle: int  # the way round, or 0 on a line


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RuleData(ProblemData):
    """The objective is "interference", the sum of the priced rules, or "span" over all cells.

    A cell that is not planned keeps its current channels, whatever the restrictions, and its
    demand is their number. Rules hold the pairs of two such cells too, which count for nothing.
    """

    name: str
    demand: Ints
    restrictions: Restrictions
    rules: tuple[Rule, ...]
    current: tuple[tuple[int, ...], ...]  # by cell, control channel first; empty for a new cell
    planned: Flags
    sites: tuple[str, ...] | None = None
    places: Places | None = None
    sheet: CellSheet | None = None
    sources: tuple[str, ...] = ()  # the files that were read, which no output may replace
    carriers: tuple[str, ...] | None = None
    air: Air | None = None  # without it, a channel is a place on one line
    runs: Runs | None = None

    @property
    def cells(self) -> tuple[Label, ...]:
        return self.labels.names

    @property
    def has_roles(self) -> bool:
        """Whether a cell's first channel differs in kind from its others."""
        is_mixed = self.air is not None and self.air.has_mixed_cells
        return is_mixed or self.restrictions.has_bands or any(rule.roles for rule in self.rules)

    @property
    def by_frequency(self) -> Air | None:
        """The air, if the tests go by where channels lie and not by their numbers."""
        return self.air if self.air and self.air.table.has_places else None

    @property
    def current_plan(self) -> dict[Label, list[int]] | None:
        if not any(self.current):
            return None
        return dict(zip(self.cells, map(list, self.current), strict=True))

    def facts(self) -> dict[str, int]:
        return {
            "cells": len(self.cells),
            "planned cells": int(self.planned.sum()),
            "rules": len(self.rules),
            "planned transmitters": int(self.demand[self.planned].sum()),
            "selected pairs": sum(rule.pairs.size for rule in self.rules),
        }

    def _by_cell(self, values: Iterable[object] | None) -> dict[Label, object] | None:
        return None if values is None else dict(zip(self.cells, values, strict=True))

    def plain(self) -> dict[str, object]:
        """The cells and the rules as they were compiled, each with the pairs that it selects."""
        places = self.places
        rules = [
            {"name": rule.name, rule.test.key: astuple(rule.test)[0], "roles": rule.roles}
            | {"hard": rule.is_hard, "pairs": self.unwrapped(rule.pairs)}
            for rule in self.rules
        ]
        return {
            "name": self.name,
            "objective": self.objective,
            "cells": self.cells,
            "demand": self._by_cell(self.demand.tolist()),
            **self.restrictions.arguments(self.labels),
            "current": self.current_plan,
            "planned": self.labels.take(np.flatnonzero(self.planned)),
            "sites": self._by_cell(self.sites),
            "coordinates": self._by_cell(places.points.tolist() if places else None),
            "azimuths": self._by_cell(places.azimuths.tolist() if places else None),
            "rules": rules,
        } | (self._plain_air(self.air) if self.air else {})

    def _plain_air(self, air: Air) -> dict[str, object]:
        names = [band.name for band in air.table.bands]
        return {
            "bands": air.name,
            "band_channels": {
                name: sorted(it) for name, it in zip(names, air.spectra, strict=True)
            },
            "cell_bands": self._by_cell([names[it] for it in own] for own in air.bands_of),
            "run_lengths": self._by_cell(air.lengths),
        }

    def arguments(self) -> NoReturn:
        raise InputError("a project is made from its tables and rules: change those instead")
