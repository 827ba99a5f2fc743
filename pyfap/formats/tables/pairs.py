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
from pyfap.formats.sheets.headings import resembled
from pyfap.formats.sheets.own_table import OwnTable
from pyfap.formats.sheets.sheet import Sheet, header_key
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


class _PairTable:
    """The rows that are pairs, and the positions of their ends."""

    def __init__(self, table: OwnTable, ends: Sequence[str], roster: Roster) -> None:
        texts = enumerate(zip(*map(table.raw, ends), strict=True))
        self.table = table = table.only([at for at, it in texts if not _is_total(table, at, *it)])
        self.ends, (first, second) = ends, ends
        self.pairs = [
            (roster.find(one, table, row, first), roster.find(other, table, row, second))
            for row, (one, other) in enumerate(zip(*map(table.labels, ends), strict=True))
        ]

    def named(self, row: int) -> str:
        return " and ".join(self.table.only([row]).raw(end)[0] for end in self.ends)


class _Column:
    """The values of one quantity, with each pair once."""

    def __init__(self, source: _PairTable, name: str, quantity: _Quantity) -> None:
        self.source, self.name, self.quantity = source, name, quantity
        self.values: dict[int, float] = {}
        self.rows: dict[int, int] = {}
        self.repeats = 0
        self.conflicts: list[str] = []

    def read(self, rows: Sequence[int]) -> None:
        _, low, high, whole, _ = self.quantity
        values = self.source.table.only(rows).values(self.name, low, high, whole)
        for row, value in zip(rows, values, strict=True):
            self.add(row, value)

    def key(self, row: int) -> int:
        one, other = self.source.pairs[row]
        return other << 32 | one if self.quantity.symmetric and other < one else one << 32 | other

    def add(self, row: int, value: float) -> None:
        if (key := self.key(row)) not in self.values:
            self.values[key], self.rows[key] = value, row
            return
        if (earlier := self.values[key]) == value:
            self.repeats += 1
            return
        table, pair = self.source.table, self.source.named(row)
        line = table.line(self.rows[key])
        if self.quantity.settle is None:
            cause = f"{pair} have {value} here, but {earlier} on line {line}"
            raise table.error(row, self.name, f"{cause}: keep one, or add them up")
        self.conflicts.append(
            f"{pair} ({earlier} on line {line}, {value} on line {table.line(row)})"
        )
        if self.quantity.settle(earlier, value) == value:
            self.values[key], self.rows[key] = value, row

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


def _priced_gaps(source: _PairTable, rows: list[int]) -> PricedGaps:
    """Each line is an entry of its own, as those of one pair add up."""
    table, (distance, price) = source.table.only(rows), PRICED
    for name, partner in (PRICED, PRICED[::-1]):
        if "" in (texts := table.raw(name)):
            cause = f"it is blank, but {partner} is given: fill in both"
            raise table.error(texts.index(""), name, cause)
    ends = [source.pairs[row] for row in rows]
    gaps, prices = (
        table.values(distance, 0, MAX_SEPARATION, True),
        table.values(price, 0, MAX_PRICE),
    )
    if repeats := len(rows) - len(set(zip(map(frozenset, ends), gaps, prices, strict=True))):
        caution(
            f"{table.source}: added the price of {counted(repeats, 'repeat')} of a pair "
            "with the same priced_separation and price"
        )
    ones, others = np.array(ends).T
    return PricedGaps(ones, others, np.array(gaps), np.array(prices))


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


def _is_total(table: OwnTable, row: int, one: str, other: str) -> bool:
    """With only one end, a row cannot be a pair."""
    is_merged = one == other and not is_own(other)
    if (one and other and not is_merged) or not names_a_total(one or other):
        return False
    caution_total(table.sheet, table.line(row), one or other)
    return True


def _note_blanks(table: OwnTable, blanks: list[int], present: list[str]) -> None:
    if present:
        lines = few(f"line {table.line(row)}" for row in blanks)
        outcome = "it is left out"
        if present == ["separation"]:
            outcome = "its separation is 1 unless another line gives it"
        caution(f"{table.source}: a pair has no value on {lines}, so {outcome}")
        return
    has_figures = len(table.headings) > 2 and any(
        table.sheet.number(cell) is not None
        for row in blanks[:100]
        for at, cell in enumerate(table.body[table.kept[row]][1])
        if at not in table.present.values()
    )
    say = caution if has_figures else note
    say(f"{table.source}: no column separation, so read as neighbours with the separation 1")


def read_relations(sheet: Sheet, roster: Roster) -> dict[str, Pairs | PricedGaps]:
    ends = find_ends(sheet) or ENDS
    # Without its partner, a column "price" is as foreign as any other.
    is_priced = PRICED[0] in _headings(sheet, ends)
    whole = OwnTable(sheet, ends, [*RELATIONS, *(PRICED if is_priced else PRICED[:1])])
    if is_priced and not whole.has(PRICED[1]):
        raise InputError(f"{sheet.source}: the column priced_separation needs a column price")
    source = _PairTable(whole, ends, roster)
    table, present = source.table, [name for name in RELATIONS if whole.has(name)]
    columns = [_Column(source, name, RELATIONS[name]) for name in present or ["separation"]]
    for column in columns:
        column.read(table.given(column.name))
    found: dict[str, Pairs | PricedGaps] = {}
    if is_priced:
        present += PRICED
        if rows := table.given(*PRICED):
            found[PRICED[0]] = _priced_gaps(source, rows)
    whole.note_skipped_lines()
    whole.note_unused()
    blanks = sorted(set(range(table.size)).difference(table.given(*present)))
    if present in ([], ["separation"]):
        for row in blanks:
            # A pair that has its separation on another line keeps it.
            if not present or columns[0].key(row) not in columns[0].values:
                columns[0].add(row, 1)
    if blanks:
        _note_blanks(table, blanks, present)
    for column in columns:
        column.note_repeats(sheet)
    return {column.name: column.pairs() for column in columns} | found


def read_links(sheet: Sheet, roster: Roster) -> Pairs:
    ends = find_ends(sheet) or ENDS
    keys = _headings(sheet, ends)
    names = ["cost"] if "cost" in keys else [name for name in _OTHER_COSTS if name in keys]
    table = OwnTable(sheet, ends, list(dict.fromkeys(["cost", *names])))
    if not names:
        raise InputError(f"{sheet.source}: it needs a column cost, weight, length or distance")
    if len(names) > 1:
        raise InputError(f"{sheet.source}: {' or '.join(names)} could be the cost: name one cost")
    if names != ["cost"]:
        note(f"{sheet.source}: read the column {names[0]} as the cost of a link")
    source = _PairTable(table, ends, roster)
    column = _Column(source, names[0], _COST)
    column.read(range(source.table.size))
    table.note_skipped_lines()
    table.note_unused()
    column.note_repeats(sheet)
    return column.pairs()
