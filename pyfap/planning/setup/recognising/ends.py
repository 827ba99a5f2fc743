"""The columns by which another table refers to cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from itertools import product

from pyfap.formats.sheets.table import name_key
from pyfap.planning.setup.findings import Columns, Found
from pyfap.planning.setup.recognising.naming import LEAST_REFERRED, names_of, node_columns
from pyfap.planning.setup.scanning.headings import is_exactly, is_known, key_of, means
from pyfap.planning.setup.scanning.scans import MOSTLY, SAMPLE_SIZE, Column, Scan

_VALUES = ("carrier", "earfcn", "arfcn", "identity", "control", "channel", "azimuth", "pss", "sss")
MOST_PARTS = 3  # of each kind that are tried for a name in two columns


def as_one(columns: Columns) -> Column:
    return replace(columns[0], texts=names_of(columns)) if columns[1:] else columns[0]


@dataclass(eq=False)
class Key:
    """One way of naming the cells, by columns of their table."""

    columns: Columns
    labels: Sequence[str]  # each row's cell

    @cached_property
    def names(self) -> Column:
        return as_one(self.columns)

    @cached_property
    def cell_of(self) -> dict[str, str]:
        return {
            name_key(it): label
            for it, label in zip(self.names.texts, self.labels, strict=True)
            if it
        }

    @property
    def is_sound(self) -> bool:
        pairs = {it for it in zip(self.names.texts, self.labels, strict=True) if it[0]}
        return len(self.names.counts) >= MOSTLY * len(pairs) and 2 * len(pairs) > len(
            set(self.labels)
        )


def keys_of(cells: Found) -> list[Key]:
    """The cells' own names come first."""
    own, scan = cells.columns["cell"], cells.scan
    labels, used = (
        names_of(own),
        {
            it.heading
            for name, columns in cells.columns.items()
            if name not in ("ids", "site", "sector", "cell")
            for it in columns
        },
    )
    headed = [
        it
        for it in scan.headed("cell") + scan.headed("sector")
        if it.heading not in used and it.filled
    ]
    count = len(set(labels))
    unknown = [it for it in scan.columns if it.heading not in used and not is_known(it.heading)]
    texts = [it for it in unknown if not it.numbers.size and 2 * len(it.counts) > count]
    singles = [(it,) for it in dict.fromkeys(headed + texts)]
    numbers = [it for it in dict.fromkeys(headed) if len(it.counts) < MOSTLY * count or it.is_whole]
    pairs = product(node_columns(scan)[:MOST_PARTS], numbers[:MOST_PARTS])
    others = [
        Key(it, labels)
        for it in [*singles, *pairs]
        if [c.heading for c in it] != [c.heading for c in own] and len(set(it)) == len(it)
    ]
    layers = [it.heading for name in ("band", "carrier") for it in cells.columns.get(name, ())]
    # An access point's name stands for its radio in each band.
    on_each_layer = [Key(own[:-1], labels)] if own[1:] and own[-1].heading in layers else []
    return [Key(own, labels), *on_each_layer, *(it for it in others if it.is_sound)]


@dataclass(eq=False)
class End:
    columns: Columns
    key: Key

    @cached_property
    def names(self) -> Column:
        return as_one(self.columns)

    @cached_property
    def known(self) -> int:
        return len(self.names.keys & self.key.cell_of.keys())

    @property
    def side(self) -> str:
        return side_of(self.columns[0]) or side_of(self.columns[-1])

    @property
    def is_headed(self) -> bool:
        return bool(self.side) or any(means(it.heading, "cell") for it in self.columns)

    @property
    def is_loose(self) -> bool:
        return self.known > len(self.names.distinct & self.key.names.distinct)

    @cached_property
    def sample(self) -> list[str]:
        texts = self.names.texts
        return [
            self.key.cell_of.get(name_key(it), it) for it in texts[:: len(texts) // SAMPLE_SIZE + 1]
        ]

    @property
    def names_cells(self) -> bool:
        if self.is_headed and not self.names.numbers.size and not self.columns[1:]:
            return self.known > 0
        return self.known >= max(
            1, LEAST_REFERRED * min(len(self.names.keys), len(self.key.cell_of))
        )

    @property
    def order(self) -> tuple[bool, float, float]:
        """The likeliest is lowest."""
        pairs = zip(self.columns, self.key.columns, strict=False)
        wording = sum(_wording(*it) for it in pairs) / len(self.columns)
        return (
            not self.is_headed,
            -round(self.known**2 / len(self.names.keys) / len(self.key.cell_of), 1),
            -wording,
        )


def side_of(column: Column) -> str:
    return "to" if means(column.heading, "to") else "from" if means(column.heading, "from") else ""


def _wording(one: Column, other: Column) -> float:
    return SequenceMatcher(None, key_of(one.heading), key_of(other.heading)).ratio()


def _may_refer(column: Column, part: Column | None = None) -> bool:
    """Small counts and channels are among numbered cells by chance."""
    if not column.filled or (column.numbers.size and not column.is_whole):
        return False
    if not column.numbers.size or is_exactly(column.heading, "cell"):
        return True
    if part is not None and means(part.heading, "node", "site", "area", "band", *_VALUES):
        kinds = [it for it in ("node", "site", "area", "band", *_VALUES) if means(part.heading, it)]
        return (
            means(column.heading, *kinds)
            or not is_known(column.heading)
            or (bool(side_of(column)) and not means(column.heading, "cell", *_VALUES))
        )
    is_value = means(column.heading, *_VALUES, "node", "site", "area") or (
        is_known(column.heading) and not means(column.heading, "cell", "sector", "from", "to")
    )
    return not is_value


def _in_parts(scan: Scan, key: Key) -> Iterator[End]:
    """A source's node beside a target's number would name a cell too, so parts pair up by side."""
    fitting = [
        [
            it
            for it in scan.columns
            if _may_refer(it, part)
            and (it.heading == part.heading or it.heading not in part.table.headings)
            and len(it.keys & part.keys) >= LEAST_REFERRED * min(len(it.keys), len(part.keys))
        ]
        for part in key.columns
    ]
    if all(len(it) == 2 for it in fitting) and not any(
        side_of(it) for own in fitting for it in own
    ):
        choices = list(zip(*fitting, strict=True))
    else:
        sides = (
            [[it for it in own if (side_of(it) == "to") == is_to] for own in fitting]
            for is_to in (False, True)
        )
        choices = [it for own in sides for it in product(*(part[:MOST_PARTS] for part in own))]
        # A heading may leave its side to the one beside it, as in eNBId and NCellId.
        runs = zip(*(scan.columns[at:] for at in range(len(fitting))), strict=False)
        choices += [
            run
            for run in runs
            if set(map(side_of, run)) == {"to", ""} and all(map(list.__contains__, fitting, run))
        ]
    yield from (End(it, key) for it in choices if len(set(it)) == len(it))


def possible_ends(scan: Scan, keys: Sequence[Key]) -> list[End]:
    """Likeliest first."""
    ends = [End((it,), key) for key in keys for it in scan.columns if _may_refer(it)]
    ends += [it for key in keys if key.columns[1:] for it in _in_parts(scan, key)]
    fitting = [it for it in ends if it.names_cells]
    return sorted(fitting, key=lambda it: (*it.order[:2], it.key is not keys[0], it.order[2]))


def wished_end(columns: Columns, keys: Sequence[Key]) -> End:
    return max((End(columns, key) for key in keys), key=lambda it: it.known)


def both_ends(ends: Sequence[End], scan: Scan) -> tuple[End, End] | None:
    """The source first. The two must mostly name different cells."""
    for one in ends:
        others = [
            it
            for it in ends
            if set(it.columns).isdisjoint(one.columns)
            and not (it.side and it.side == one.side == "to")
            and 2 * sum(a != b for a, b in zip(one.sample, it.sample, strict=True))
            >= len(it.sample)
        ]
        if others:
            others.sort(key=lambda it: one.side != "to" and it.side != "to")
            first, second = sorted(
                (one, others[0]), key=lambda it: scan.columns.index(it.columns[0])
            )
            is_reversed = first.side == "to" or (second.side == "from" and first.side != "from")
            return (second, first) if is_reversed else (first, second)
    return None
