"""The table of cells or of nodes."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from pyfap.base.errors import InputError
from pyfap.base.labels import Label
from pyfap.base.notes import caution, note
from pyfap.channels.problem import MAX_TRANSMITTERS
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.table import plain_label
from pyfap.formats.sheets.totals import without_totals
from pyfap.formats.text.left_out import few
from pyfap.graphs.places import LATITUDES, LONGITUDES, degree_headings
from pyfap.trees.problem import MAX_DEGREE

COLUMNS: dict[str, dict[str, Callable[[OwnTable], Sequence[object]]]] = {
    "cell": {
        "demand": lambda table: table.values("demand", 0, MAX_TRANSMITTERS, True),
        "site": lambda table: table.labels("site"),
        "allowed": lambda table: table.channel_lists("allowed"),
        "blocked": lambda table: table.channel_lists("blocked"),
        "fixed": lambda table: table.channel_lists("fixed", open_places=True),
    },
    "node": {
        "min_degree": lambda table: table.values("min_degree", 0, MAX_DEGREE, True),
        "max_degree": lambda table: table.values("max_degree", 0, MAX_DEGREE, True),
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
        table = OwnTable(sheet, [noun], [*COLUMNS[noun], "x", "y", *degrees])
        table.note_skipped_lines()
        named = set(table.raw(noun)) - {""}
        table = without_totals(
            table, noun, (*_FIGURES, *degrees), lambda it: _is_mentioned(it, named, sheets)
        )
        self._read_columns(table)
        are_costs = noun == "node" and "links" not in sheets
        if not (degrees and prefer_degrees) and table.given("x", "y"):
            self._read_coordinates(table, are_costs)
        elif degrees and table.given(*degrees):
            self._read_degrees(table, degrees, are_costs)
        table.note_unused()

    def _read_columns(self, table: OwnTable) -> None:
        noun, labels = self.noun, table.labels(self.noun)
        for row, label in enumerate(labels):
            if (first := self.index.setdefault(label, row)) != row:
                cause = f"{noun} {label} is listed twice, first on line {table.line(first)}"
                raise table.error(row, noun, cause)
        for name, parse in COLUMNS[noun].items():
            if rows := table.given(name):
                values = parse(table.only(rows))
                self.columns[name] = dict(zip([labels[row] for row in rows], values, strict=True))
        demand = self.columns.get("demand", {})
        for label, fixed in self.columns.get("fixed", {}).items():
            if len(fixed) > demand.get(label, 1):
                cause = f"cell {label} has more fixed channels than it demands"
                raise table.error(self.index[label], "fixed", cause)
        if table.has("demand"):
            caution_blank_demands(table.sheet, [it for it in labels if it not in demand])

    def _points(self, *axes: list[int | float]) -> dict[str, list[float]]:
        return {label: list(point) for label, *point in zip(self.index, *axes, strict=True)}

    def _read_coordinates(self, table: OwnTable, are_costs: bool) -> None:
        rows = zip(self.index, table.raw("x"), table.raw("y"), strict=True)
        unplaced = [label for label, x, y in rows if not (x and y)]
        if unplaced and not are_costs:
            note(
                f"{table.source}: x or y is blank for {few(unplaced)}, "
                "so all coordinates were left out; only pictures use them"
            )
            return
        self.columns["coordinates"] = self._points(*(table.values(it, -1e12, 1e12) for it in "xy"))

    def _read_degrees(self, table: OwnTable, columns: tuple[str, str], are_costs: bool) -> None:
        longitude, latitude = columns
        try:
            axes = table.values(longitude, *LONGITUDES), table.values(latitude, *LATITUDES)
        except InputError as error:
            if are_costs:
                raise
            note(f"{error}; all coordinates were left out, as only pictures use them")
        else:
            self.columns["coordinates"], self.has_degrees = self._points(*axes), True

    def find(self, label: str, table: OwnTable, row: int, column: str) -> int:
        """The position of the label, which stands in this row and column."""
        if (found := self.index.get(label)) is None:
            plain = plain_label(label)
            found = self.index.get(plain, self._respelt.get(plain))
            if found is None and self.closed:
                cause = f"the {self.noun} {label} is not in the table {self.source}"
                raise table.error(row, column, cause)
            if found is None:
                found = self.index[label] = self._respelt[plain] = len(self.index)
        return found
