"""The table of cells or of nodes."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from pyfap.base.errors import InputError
from pyfap.base.labels import Label
from pyfap.base.notes import caution, note
from pyfap.channels.problem import MAX_TRANSMITTERS
from pyfap.formats.sheets.columns import Row, Table
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.skipped import note_skipped_lines
from pyfap.formats.sheets.totals import rows_without_totals
from pyfap.formats.text.left_out import few
from pyfap.graphs.places import LATITUDES, LONGITUDES, degree_headings
from pyfap.trees.problem import MAX_DEGREE

COLUMNS: dict[str, dict[str, Callable[[Row], object]]] = {
    "cell": {
        "demand": lambda row: row.number("demand", 0, MAX_TRANSMITTERS, True),
        "site": lambda row: row.label("site"),
        "allowed": lambda row: row.channels("allowed"),
        "blocked": lambda row: row.channels("blocked"),
        "fixed": lambda row: row.channels_or_open("fixed"),
    },
    "node": {
        "min_degree": lambda row: row.number("min_degree", 0, MAX_DEGREE, True),
        "max_degree": lambda row: row.number("max_degree", 0, MAX_DEGREE, True),
    },
}
_FIGURES = ("demand", "min_degree", "max_degree", "x", "y")


def caution_blank_demands(sheet: Sheet, labels: list[Label]) -> None:
    if labels:
        caution(f"{sheet.source}: the demand is blank for {few(labels)}, and was taken as 1")


def degree_columns(sheet: Sheet) -> tuple[str, str] | None:
    """The columns of longitude and latitude, if this is a table of nodes that has them."""
    start = sheet.find_header(["node"])
    return None if start is None else degree_headings(map(header_key, sheet.lines[start][1]))


def _is_mentioned(label: str, labels: set[str], sheets: dict[str, Sheet]) -> bool:
    """Whether a pair or a subset has this label. A row of totals names no second one."""
    for name in sheets.keys() & {"relations", "links"}:
        for _, cells in sheets[name].lines:
            if label in cells and sum(cell in labels for cell in cells) > 1:
                return True
    subsets = sheets["subsets"].lines if "subsets" in sheets else []
    return any(label in cell for _, cells in subsets for cell in cells)


class Roster:
    """The cells or nodes: from their own table, or without one, as other tables name them."""

    def __init__(self, sheets: dict[str, Sheet], noun: str, prefer_degrees: bool = False) -> None:
        self.noun, self.source = noun, f"{noun}s"
        self.has_degrees = False  # whether the coordinates are from longitude and latitude
        self.closed = self.source in sheets
        self.index: dict[str, int] = {}
        self._respelt: dict[str, int] = {}  # so that 3.0 and 3 are one label, in either order
        self.columns: dict[str, Any] = defaultdict(dict)
        if self.closed:
            self._read(sheets, prefer_degrees)

    def _read(self, sheets: dict[str, Sheet], prefer_degrees: bool) -> None:
        noun, sheet = self.noun, sheets[self.source]
        degrees = (degree_columns(sheet) if noun == "node" else None) or ()
        table = Table(sheet, [noun], [*COLUMNS[noun], "x", "y", *degrees])
        rows = list(table)
        note_skipped_lines(table, [noun], len(rows))
        labels = {row[noun] for row in rows} - {""}
        rows = rows_without_totals(
            rows, noun, (*_FIGURES, *degrees), lambda it: _is_mentioned(it, labels, sheets)
        )
        for at, row in enumerate(rows):
            label = row.label(noun)
            if self.index.setdefault(label, at) != at:
                first = rows[self.index[label]].line
                raise row.place(noun).error(
                    f"{noun} {label} is listed twice, first on line {first}"
                )
            self._read_row(row, label)
        if "demand" in table.columns:
            caution_blank_demands(sheet, [row[noun] for row in rows if not row["demand"]])
        are_costs = noun == "node" and "links" not in sheets
        if not (degrees and prefer_degrees) and any(row["x"] or row["y"] for row in rows):
            self._read_coordinates(rows, are_costs)
        elif degrees and any(row[axis] for row in rows for axis in degrees):
            self._read_degrees(rows, degrees, are_costs)
        table.note_unused()

    def _read_row(self, row: Row, label: str) -> None:
        given = {name: parse(row) for name, parse in COLUMNS[self.noun].items() if row[name]}
        fixed, demand = given.get("fixed"), given.get("demand", 1)
        if isinstance(fixed, list) and isinstance(demand, int) and len(fixed) > demand:
            raise row.place("fixed").error(f"cell {label} has more fixed channels than it demands")
        for name, value in given.items():
            self.columns[name][label] = value

    def _read_coordinates(self, rows: list[Row], are_costs: bool) -> None:
        unplaced = [row[self.noun] for row in rows if not (row["x"] and row["y"])]
        if unplaced and not are_costs:
            note(
                f"{rows[0].table.sheet.source}: x or y is blank for {few(unplaced)}, "
                "so all coordinates were left out; only pictures use them"
            )
            return
        self.columns["coordinates"] = {
            label: [row.number(axis, -1e12, 1e12) for axis in "xy"]
            for label, row in zip(self.index, rows, strict=True)
        }

    def _read_degrees(self, rows: list[Row], columns: tuple[str, str], are_costs: bool) -> None:
        longitude, latitude = columns
        try:
            points = {
                label: [row.number(longitude, *LONGITUDES), row.number(latitude, *LATITUDES)]
                for label, row in zip(self.index, rows, strict=True)
            }
        except InputError as error:
            if are_costs:
                raise
            note(f"{error}; all coordinates were left out, as only pictures use them")
        else:
            self.columns["coordinates"], self.has_degrees = points, True

    def find(self, row: Row, column: str, label: str | None = None) -> int:
        label = label or row.label(column)
        if (found := self.index.get(label)) is None:
            plain = re.sub(r"^([0-9]+)[.,]0+$", r"\1", label)
            found = self.index.get(plain, self._respelt.get(plain))
            if found is None and self.closed:
                raise row.place(column).error(
                    f"the {self.noun} {label} is not in the table {self.source}"
                )
            if found is None:
                found = self.index[label] = self._respelt[plain] = len(self.index)
        return found
