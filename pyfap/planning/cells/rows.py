"""Which rows of the planner's sheet are cells, and which belong to one cell."""

import math
import re
from collections.abc import Sequence
from statistics import median_low
from typing import NamedTuple

from pyfap.base.errors import InputError, shown
from pyfap.base.notes import caution
from pyfap.formats.sheets.cell_text import is_own, is_placeholder
from pyfap.formats.sheets.headings import likeness
from pyfap.formats.sheets.skipped import note_lines
from pyfap.formats.sheets.table import Table
from pyfap.formats.sheets.totals import caution_total, names_a_total
from pyfap.formats.text.left_out import few
from pyfap.planning.cells.layout import CHANNEL_LISTS, COLUMNS, NAMING, PLACING, CellLayout
from pyfap.planning.tables.spec import each_value, trait

_SHARED_TRAITS = ("floor", "width", "zone_config", "sss", "pss", "ncc", "bcc")  # by a cell's rows


def positions_of(table: Table, names: Sequence[str]) -> list[int]:
    return [at for name in names if table.has(name) for at in table.positions(name)]


class _Rows:
    """Tells totals and remarks from cells, by what a row holds beside its label."""

    def __init__(self, table: Table) -> None:
        self.table, self.labels = table, table.texts("cell")
        self.traits = [table.raw(at) for at in positions_of(table, (*PLACING, *CHANNEL_LISTS))]
        self.sites = (
            table.raw(table.positions("site")[0]) if table.has("site") else [""] * table.size
        )
        self.demands = table.raw("demand") if table.has("demand") else [""] * table.size
        self.usual_spaces = median_low([it.count(" ") for it in self.labels] or [0])

    def cells(self, row: int) -> list[str]:
        return self.table.cells(row)

    def _adds_up(self, row: int, parts: Sequence[int]) -> bool:
        number = self.table.sheet.number
        filled = [column for column in (self.demands, *self.traits) if column[row]]
        sums = (sum(number(column[it]) or 0 for it in parts) for column in filled)
        return bool(filled and parts[1:]) and all(
            math.isclose(number(column[row]) or math.nan, total)
            for column, total in zip(filled, sums, strict=True)
        )

    def is_total(self, row: int, kept: Sequence[int]) -> bool:
        """A name alone does not make a total: a cell at a filling station may be called so."""
        label, site = self.labels[row], self.sites[row]
        if label and not names_a_total(label):
            is_count = names_a_total(site) and label == str(len(kept))
            return is_count and not any(column[row] for column in self.traits)
        if not label and any(map(names_a_total, self.cells(row))):
            return True
        # A row with neither a label nor such a word may be a cell that lacks its name.
        if (label or row == self.table.size - 1) and self._adds_up(row, kept):
            return True
        is_bare = not any(column[row] for column in self.traits) and site in ("", label)
        is_telling = bool(self.traits) or row == self.table.size - 1 or not self.demands[row]
        return bool(label) and is_bare and is_telling

    def is_remark(self, row: int) -> bool:
        label = self.labels[row]
        if row == 0 and is_placeholder(label) and not re.search("[0-9]", "".join(self.cells(row))):
            return True  # units below the headings
        if not label:
            return not self.demands[row] and not any(column[row] for column in self.traits)
        if label.count(" ") <= max(1, self.usual_spaces) or len(self.table.headings) == 1:
            return False
        return sum(map(is_own, self.cells(row))) == 1


class CellRows(NamedTuple):
    every: Table  # without totals and remarks
    first: Table  # a row for each cell, in order
    of_cell: list[list[int]]  # each cell's rows in `every`, that of its control channel first


def _ensure_same(
    table: Table, layout: CellLayout, label: str, rows: list[int], columns: list[int]
) -> None:
    """Where the project expects several rows, the later ones may leave a column blank."""
    first = table.cells(rows[0])
    for row in rows[1:]:
        cells = table.cells(row)
        for at in columns:
            one, other = "".join(first[at : at + 1]), "".join(cells[at : at + 1])
            if one == other or (layout.several_rows and not other):
                continue
            if table.is_loose and likeness(one) == likeness(other):
                continue
            place = table.place(rows[0])
            first_place = (
                f"on line {place.line}" if place.path == table.place(row).path else f"in {place}"
            )
            raise table.error(
                row,
                "cell",
                f"cell {label} is listed twice, first {first_place}, "
                f"where {table.heading(at)} is {shown(str(one))} and not {shown(str(other))}: "
                "give each cell a name of its own, choose rows with where, or say with several_rows "
                "what they stand for",
            )


def _grouped(table: Table) -> dict[str, list[int]]:
    """By label, without totals and remarks."""
    rows = _Rows(table)
    groups: dict[str, list[int]] = {}
    firsts: list[int] = []
    remarks = []
    for row, label in enumerate(rows.labels):
        if rows.is_total(row, firsts):
            caution_total(table.sheet, table.line(row), label)
        elif rows.is_remark(row):
            remarks.append(table.body[table.kept[row]])
        elif not label:
            raise table.error(row, "cell", "the cell has no name")
        elif label in groups:
            groups[label].append(row)
        else:
            groups[label] = [row]
            firsts.append(row)
    note_lines(table.sheet, remarks, "with no cell")
    if not groups:
        raise InputError(f"{table.source}: it lists no cells")
    return groups


def _control_first(table: Table, layout: CellLayout, groups: dict[str, list[int]]) -> None:
    marked = set(range(table.size))
    for name, values in layout.control_row.items():
        marked.intersection_update(table.rows_holding(name, each_value(values)))
    for rows in groups.values():
        rows.sort(key=lambda it: it not in marked)
    if unclear := [it for it, rows in groups.items() if len(marked.intersection(rows)) != 1]:
        caution(
            f"{table.source}: control_row marks no row, or several, of {few(unclear)}, "
            "so the first is taken for the control channel"
        )


def cell_rows(table: Table, layout: CellLayout) -> CellRows:
    groups, kind = _grouped(table), layout.several_rows
    if len(kept := sorted(row for rows in groups.values() for row in rows)) < table.size:
        table, places = table.only(kept), {row: at for at, row in enumerate(kept)}
        groups = {label: [places[it] for it in rows] for label, rows in groups.items()}
    if layout.control_row:
        _control_first(table, layout, groups)
    shared = [it for it in COLUMNS if kind != "radios" or it not in CHANNEL_LISTS]
    columns = positions_of(
        table, NAMING if kind == "sightings" else [*shared, *map(trait, _SHARED_TRAITS)]
    )
    firsts, repeated = [], []
    for label, rows in groups.items():
        ordered = rows
        if rows[1:] and kind:  # the fullest speaks for the cell
            filled = {it: [any(table.cells(it)[at : at + 1]) for at in columns] for it in rows}
            ordered = sorted(rows, key=lambda it: -sum(filled[it]))
        if rows[1:]:
            _ensure_same(table, layout, label, ordered, columns)
            repeated += [] if kind else [f"{label} (line {table.line(row)})" for row in rows[1:]]
        rows[:] = ordered if kind == "alike" else rows
        firsts.append(ordered[0])
    if repeated:
        caution(f"{table.source}: left out the rows that list a cell again: {few(repeated)}")
    return CellRows(table, table.only(firsts), list(groups.values()))
