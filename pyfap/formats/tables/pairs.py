"""Tables with a row for each pair: the relations of cells, and the links of nodes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fapcore.channels.network import MAX_SEPARATION
from pyfap.base.errors import InputError
from pyfap.base.notes import caution, note
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.channels.arguments.priced import MAX_PRICE
from pyfap.formats.sheets.cell_text import is_own
from pyfap.formats.sheets.columns import Row, Table, resembled
from pyfap.formats.sheets.sheet import Sheet, header_key
from pyfap.formats.sheets.skipped import note_skipped_lines
from pyfap.formats.sheets.totals import caution_total, names_a_total
from pyfap.formats.tables.roster import Roster
from pyfap.formats.text.left_out import counted, few
from pyfap.graphs.problem import MAX_COST

ENDS = ("from", "to")
_OTHER_ENDS = (("source", "target"), ("cell", "neighbour"), ("cell", "neighbor"))
_OTHER_COSTS = ("weight", "length", "distance")


class _Quantity(NamedTuple):
    symmetric: bool
    low: float
    high: float
    whole: bool
    settle: Callable[[float, float], float] | None  # which of two values for one pair counts


# Both of two separations must hold, and of two links between the same nodes the cheaper serves.
# Two interference values could be parts to add, or an old and a new measurement.
_GAP = _Quantity(True, 0, MAX_SEPARATION, True, max)
_INTERFERENCE = _Quantity(False, 0, 1e15, False, None)
_COST = _Quantity(True, -MAX_COST, MAX_COST, False, min)
RELATIONS = {
    "separation": _GAP,
    "co": _INTERFERENCE,
    "adjacent": _INTERFERENCE,
    "control_separation": _GAP,
    "traffic_separation": _GAP,
    "mixed_separation": _GAP._replace(symmetric=False),
}
PRICED = ("priced_separation", "price")  # two columns that go together


class _Column:
    """The values of one quantity, with each pair once."""

    def __init__(self, name: str, quantity: _Quantity, ends: Sequence[str]) -> None:
        self.name, self.quantity, self.ends = name, quantity, ends
        self.values: dict[int, float] = {}
        self.lines: dict[int, int] = {}
        self.repeats = 0
        self.conflicts: list[str] = []

    def read(self, row: Row, one: int, other: int) -> None:
        _, low, high, whole, _ = self.quantity
        self.add(row, one, other, row.number(self.name, low, high, whole))

    def add(self, row: Row, one: int, other: int, value: float) -> None:
        key = other << 32 | one if self.quantity.symmetric and other < one else one << 32 | other
        if key not in self.values:
            self.values[key], self.lines[key] = value, row.line
            return
        earlier, line = self.values[key], self.lines[key]
        if earlier == value:
            self.repeats += 1
            return
        pair = " and ".join(row[end] for end in self.ends)
        if self.quantity.settle is None:
            raise row.place(self.name).error(
                f"{pair} have {value} here, but {earlier} on line {line}: keep one, or add them up"
            )
        self.conflicts.append(f"{pair} ({earlier} on line {line}, {value} on line {row.line})")
        if self.quantity.settle(earlier, value) == value:
            self.values[key], self.lines[key] = value, row.line

    def note_repeats(self, sheet: Sheet) -> None:
        if self.repeats:
            note(
                f"{sheet.source}: left out {counted(self.repeats, 'repeat')} of a pair "
                f"with the same {self.name}"
            )
        if self.conflicts:
            which = "largest" if self.quantity.settle is max else "smallest"
            caution(
                f"{sheet.source}: took the {which} {self.name} where a pair is listed twice: "
                f"{few(self.conflicts)}"
            )

    def pairs(self) -> Pairs:
        keys = np.fromiter(self.values, np.int64, len(self.values))
        return Pairs(keys >> 32, keys & 0xFFFFFFFF, np.array([*self.values.values()]))


class _PricedColumns:
    """Each line is an entry of its own, as those of one pair add up."""

    def __init__(self) -> None:
        self.entries: list[tuple[int, int, float, float]] = []

    def read(self, row: Row, one: int, other: int) -> bool:
        """Whether the row has an entry."""
        distance, price = PRICED
        if not (row[distance] or row[price]):
            return False
        for name, partner in (PRICED, PRICED[::-1]):
            if not row[name]:
                raise row.place(name).error(f"it is blank, but {partner} is given: fill in both")
        gap = row.number(distance, 0, MAX_SEPARATION, True)
        self.entries.append((one, other, gap, row.number(price, 0, MAX_PRICE, False)))
        return True

    def gaps(self, sheet: Sheet) -> PricedGaps:
        distinct = {(frozenset(entry[:2]), *entry[2:]) for entry in self.entries}
        if repeats := len(self.entries) - len(distinct):
            caution(
                f"{sheet.source}: added the price of {counted(repeats, 'repeat')} of a pair "
                "with the same priced_separation and price"
            )
        return PricedGaps(*map(np.array, zip(*self.entries, strict=True)))


def find_ends(sheet: Sheet) -> tuple[str, str] | None:
    """The headings of a pair's two columns, if the sheet has them."""
    if sheet.find_header(ENDS) is not None:
        return ENDS
    for ends in _OTHER_ENDS:
        start = sheet.find_header(ends)
        # A matrix may have a cell of such a name, but then it has a row for it too.
        if start is not None and not any(
            ends[1] in map(header_key, cells[:6]) for _, cells in sheet.lines[start + 1 :]
        ):
            return ends
    return None


def _headings(sheet: Sheet, ends: Sequence[str]) -> list[str]:
    start = sheet.find_header(ends)
    return [] if start is None else list(map(header_key, sheet.lines[start][1]))


def holds_links(sheet: Sheet, ends: Sequence[str], name: str) -> bool:
    """Whether a lone table of pairs gives costs, and not relations."""
    keys = _headings(sheet, ends)
    if PRICED[0] in keys:
        return False
    if "cost" in keys and RELATIONS.keys() & keys:
        raise InputError(f"{sheet.source}: it has both costs of links and relations of cells")
    if "cost" in keys:
        return True
    if name == "relations" or ends[0] == "cell":
        return False
    if any(key in RELATIONS or resembled(key, list(RELATIONS), keys) for key in keys):
        return False
    return name == "links" or any(
        key in _OTHER_COSTS or resembled(key, ["cost", *_OTHER_COSTS], keys) for key in keys
    )


def _is_total(row: Row, ends: Sequence[str]) -> bool:
    """With only one end, a row cannot be a pair."""
    one, other = row[ends[0]], row[ends[1]]
    is_merged = one == other and not is_own(other)
    if (one and other and not is_merged) or not names_a_total(one or other):
        return False
    caution_total(row.table.sheet, row.line, one or other)
    return True


def _fill(
    table: Table,
    roster: Roster,
    columns: list[_Column],
    on_blank: Callable[[Row, int, int], None],
    priced: _PricedColumns | None = None,
) -> None:
    ends, count = columns[0].ends, 0
    for row in table:
        count += 1
        if _is_total(row, ends):
            continue
        one, other = roster.find(row, ends[0]), roster.find(row, ends[1])
        given = [column for column in columns if row[column.name]]
        for column in given:
            column.read(row, one, other)
        has_price = priced is not None and priced.read(row, one, other)
        if not (given or has_price):
            on_blank(row, one, other)
    note_skipped_lines(table, ends, count)
    table.note_unused()


def read_relations(sheet: Sheet, roster: Roster) -> dict[str, Pairs | PricedGaps]:
    ends = find_ends(sheet) or ENDS
    # Without its partner, a column "price" is as foreign as any other.
    priced = _PricedColumns() if PRICED[0] in _headings(sheet, ends) else None
    table = Table(sheet, ends, [*RELATIONS, *(PRICED if priced else PRICED[:1])])
    present = [name for name in RELATIONS if name in table.columns]
    columns = [_Column(name, RELATIONS[name], ends) for name in present or ["separation"]]
    if priced:
        if PRICED[1] not in table.columns:
            raise InputError(f"{sheet.source}: the column priced_separation needs a column price")
        present += PRICED
    are_neighbours = present in ([], ["separation"])
    blanks: list[tuple[Row, int, int]] = []
    _fill(table, roster, columns, lambda *blank: blanks.append(blank), priced)
    if are_neighbours:
        for row, one, other in blanks:
            # A pair that has its separation on another line keeps it.
            if not present or min(one, other) << 32 | max(one, other) not in columns[0].values:
                columns[0].add(row, one, other, 1)
    if blanks and present:
        lines = few(f"line {row.line}" for row, _, _ in blanks)
        outcome = (
            "its separation is 1 unless another line gives it"
            if are_neighbours
            else "it is left out"
        )
        caution(f"{sheet.source}: a pair has no value on {lines}, so {outcome}")
    elif blanks:
        has_figures = table.width > 2 and any(
            sheet.number(cell) is not None
            for row, _, _ in blanks[:100]
            for at, cell in enumerate(row.cells)
            if at not in table.columns.values()
        )
        say = caution if has_figures else note
        say(f"{sheet.source}: no column separation, so read as neighbours with the separation 1")
    for column in columns:
        column.note_repeats(sheet)
    found: dict[str, Pairs | PricedGaps] = {column.name: column.pairs() for column in columns}
    if priced and priced.entries:
        found[PRICED[0]] = priced.gaps(sheet)
    return found


def read_links(sheet: Sheet, roster: Roster) -> Pairs:
    ends = find_ends(sheet) or ENDS
    keys = _headings(sheet, ends)
    names = ["cost"] if "cost" in keys else [name for name in _OTHER_COSTS if name in keys]
    table = Table(sheet, ends, list(dict.fromkeys(["cost", *names])))
    if not names:
        raise InputError(f"{sheet.source}: it needs a column cost, weight, length or distance")
    if len(names) > 1:
        raise InputError(f"{sheet.source}: {' or '.join(names)} could be the cost: name one cost")
    if names != ["cost"]:
        note(f"{sheet.source}: read the column {names[0]} as the cost of a link")
    column = _Column(names[0], _COST, ends)
    _fill(table, roster, [column], column.read)
    column.note_repeats(sheet)
    return column.pairs()
