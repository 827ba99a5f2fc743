"""Recognises a table of pairs of cells, by the labels in it, and what it measures."""

import re
from collections.abc import Sequence

from pyfap.formats.sheets.table import name_key
from pyfap.planning.cells.radios import named_bands
from pyfap.planning.setup.findings import Found, Relation, headings_of
from pyfap.planning.setup.recognising.chooser import Chooser, Fits
from pyfap.planning.setup.recognising.ends import (
    End,
    Key,
    both_ends,
    possible_ends,
    side_of,
    wished_end,
)
from pyfap.planning.setup.recognising.naming import agrees
from pyfap.planning.setup.recognising.places import NO_NUMBER
from pyfap.planning.setup.scanning.headings import is_exactly, means
from pyfap.planning.setup.scanning.scans import Column, Scan, number_in
from pyfap.planning.setup.wishes import MEASURES, Wishes
from pyfap.planning.tables.pairs import names_in
from pyfap.rules.bands import TABLES

WEAKEST_DBM, STRONGEST_DBM = -160, -5  # scanners write 0 or -1 for an unknown level
RATIO_DB = (-60, 100)
_ATTRIBUTES = ("carrier", "earfcn", "arfcn", "identity", "control", "node", "site", "other", "root")
_SETTING = re.compile(
    r"(?i)margin|thr(e?sh|\b)|allow|enabl|permit|prio|offs|hyst|switch|lev.?min|min.?(access|rx)"
    r"|门限|偏置|允许|开关"
)
_NO_COUNT = re.compile(r"(?i)rate|ratio|%|fail|ping|率|失败")  # of the hand-overs that were tried
_TRIED = re.compile(r"(?i)att|req|请求|尝试")
_KINDS = {"level": "level in dBm", "ratio": "C/I in dB", "handovers": "count"}


def own_labels(scan: Scan) -> frozenset[str]:
    """The cells of a table of pairs or a matrix, judged without a cell table. Empty for others."""
    tops = frozenset(map(str, scan.rows[0][1:]))
    if is_matrix(scan, tops):
        return tops | {str(row[0]) for row in scan.rows[1:] if row[0]}
    columns = [
        it for it in scan.columns if side_of(it) or (len(it.counts) > 2 and not it.numbers.size)
    ]
    for at, one in enumerate(columns):
        for other in columns[at + 1 :]:
            is_headed = means(one.heading, "from", "cell") and means(other.heading, "to")
            shared = len(one.distinct & other.distinct)
            least = 1 if is_headed else max(3, len(one.distinct) / 2)
            differing = (a != b for a, b in zip(one.texts, other.texts, strict=True))
            if shared >= least and 2 * sum(differing) > scan.size:
                return one.distinct | other.distinct
    return frozenset()


def is_matrix(scan: Scan, labels: frozenset[str]) -> bool:
    tops, sides = set(scan.rows[0][1:]), {row[0] for row in scan.rows[1:]}
    return 2 * len(tops & sides & labels) > max(2, len(tops))


def _matrix(scan: Scan) -> Relation:
    texts = {text for row in scan.rows[1:] for text in row[1:]}
    values = {value for value in map(number_in, texts) if value}
    are_levels = bool(values) and max(values) <= -1
    measure = "level" if are_levels else "weight"
    if not are_levels and means(scan.title, "adjacent") and values != {1}:
        measure = "adjacent"
    elif values != {1} and means(scan.title, "handovers"):
        measure = "handovers"
    is_list = measure == "handovers" or (values == {1} and not means(scan.title, "measured title"))
    return Relation(
        scan,
        keys={"matrix": True},
        measures={} if values == {1} and is_list else {measure: "value"},
        lists_neighbours=is_list,
    )


def _ratio_measure(heading: str) -> str | None:
    """`C/I (dB)` is a ratio, but `C/I < 9 dB (%)` is the share of traffic that suffers."""
    ratio = re.search(r"(?i)\bc ?/ ?([ia])", heading)
    is_share = re.search(r"(?i)[<%]|prob|below", heading)
    if ratio and ratio[1].lower() == "a":
        return "adjacent" if is_share else None
    return ("co" if is_share else "ratio") if ratio else None


def _fits(measure: str) -> Fits:
    low, high = {"level": (WEAKEST_DBM, STRONGEST_DBM), "ratio": RATIO_DB}.get(measure, (0, 10**15))

    def fits(text: str) -> bool:
        bare = re.sub(r"(?i)(?<=[0-9]) ?dBm?$", "", text) if measure in ("level", "ratio") else text
        value = number_in(bare)
        return value is not None and low <= value <= high and value not in NO_NUMBER

    return fits


def _is_attribute(column: Column, ends: Sequence[End]) -> bool:
    """A value that one end settles, as its PCI or its power, says nothing of the pair."""
    return len(column.counts) > 1 and any(
        2 * len(it.names.counts) <= len(column.texts) and agrees(it.names.texts, column)
        for it in ends
    )


def _headed(chooser: Chooser, measure: str, ends: Sequence[End]) -> list[Column]:
    def may_be(column: Column) -> bool:
        if _ratio_measure(column.heading) or not column.filled:
            return False
        if is_exactly(column.heading, measure):
            return measure == "ratio" or not is_exactly(column.heading, "cell")
        in_decibels = re.search(r"(?i)(?<![a-z])dbm?\b", column.heading) and measure not in _KINDS
        is_words = not any(map(_fits(measure), column.counts))
        return not (
            in_decibels
            or is_words
            or _SETTING.search(column.heading)
            or (measure == "handovers" and _NO_COUNT.search(column.heading))
            or means(column.heading, *_ATTRIBUTES)
            or _is_attribute(column, ends)
        )

    ratios = [it for it in chooser.scan.columns if _ratio_measure(it.heading) == measure]
    headed = list(filter(may_be, chooser.scan.headed(measure)))
    if measure == "handovers":
        headed.sort(key=lambda it: not _TRIED.search(it.heading))
    return ratios + headed


def _choose_measures(chooser: Chooser, ends: Sequence[End], role: str | None) -> None:
    for measure in MEASURES:
        is_wanted = role != "neighbours" or measure == "handovers"
        headed = _headed(chooser, measure, ends) if is_wanted else []
        chooser.pick(measure, headed, _fits(measure), _KINDS.get(measure, "amount"))
    is_titled = role is None and means(chooser.scan.title, "neighbours title")
    if (
        role == "neighbours"
        or is_titled
        or chooser.found.explained
        or chooser.chosen.keys() & set(MEASURES)
    ):
        return
    unknown = chooser.unknown(lambda it: len(it.counts) > 2 and not _is_attribute(it, ends))
    unknown = [it for it in unknown if not _SETTING.search(it.heading)]
    for measure in ("level", "weight"):
        # Whole numbers that all differ are likelier to number the rows.
        fitting = [
            it
            for it in unknown
            if chooser.suits(it, _fits(measure))
            and not (measure == "weight" and it.is_whole and len(it.counts) == len(it.texts))
        ]
        if fitting:
            chooser.guess(measure, fitting, _fits(measure), _KINDS.get(measure, "amount"))
            return


def wishes_for(scan: Scan, wishes: Wishes) -> tuple[str | None, dict[str, str]]:
    """The table's role if a flag gives it, by `--table` or by naming its columns, and those flags."""
    stated = scan.role.removeprefix("any ") if scan.role else None
    for role in [stated] if stated else ["measurements", "neighbours"]:
        own, headings = dict(wishes.of(role)), set(map(name_key, scan.table.headings))
        named = [
            it
            for text in own.values()
            for it in ([text] if name_key(text) in headings else text.split("+"))
            if it
        ]
        if own and all(name_key(it) in headings for it in named):
            return role if named or stated else None, own
    return stated, {}


def _ends(chooser: Chooser, keys: Sequence[Key]) -> tuple[End, End] | None:
    wished = {end: wished_end(own, keys) for end in ("from", "to") if (own := chooser.wished(end))}
    if len(wished) == 2:
        return wished["from"], wished["to"]
    found = both_ends([*wished.values(), *possible_ends(chooser.scan, keys)], chooser.scan)
    targets = [
        it for it in chooser.scan.columns if side_of(it) == "to" and means(it.heading, "cell")
    ]
    if found and targets and not wished and not any(it.side for it in found):
        return None  # they name cells by chance, as the table's own target names none of ours
    if found and (wished.get("to") is found[0] or wished.get("from") is found[1]):
        return found[1], found[0]
    return found


def name_cells_by(found: Found, ends: dict[str, End], own: Key) -> None:
    by = {
        name: [it.heading for it in end.key.columns]
        for name, end in ends.items()
        if end.key is not own
    }
    found.columns |= {name: end.columns for name, end in ends.items()}
    if by:
        found.keys["by"] = {name: it if it[1:] else it[0] for name, it in by.items()}
    for end in ends.values():
        if end.key is own and end.is_loose:
            found.keys["loose"] = True
            odd = next(
                it
                for it in end.names.counts
                if it not in own.names.distinct and name_key(it) in own.cell_of
            )
            found.remarks.guesses.append(
                f"In {found.scan}, {str(odd)!r} is the cell {own.cell_of[name_key(odd)]!r}: "
                f"case, spaces, leading zeros and a path in front do not count."
            )


def relation_in(scan: Scan, keys: Sequence[Key], wishes: Wishes) -> Relation | None:
    role, named = wishes_for(scan, wishes)
    if is_matrix(scan, keys[0].names.distinct):
        matrix = _matrix(scan)
        if role:
            matrix.lists_neighbours = role == "neighbours"
            matrix.measures = {} if role == "neighbours" else matrix.measures or {"weight": "value"}
        return matrix
    relation = Relation(scan)
    chooser = Chooser(relation, named, role or "measurements")
    if (ends := _ends(chooser, keys)) is None:
        return None
    name_cells_by(relation, {"from": ends[0], "to": ends[1]}, keys[0])
    chooser.taken.update(it.heading for end in ends for it in end.columns)
    if any(it.key.columns == keys[0].columns[:-1] for it in ends):
        bands = [it for it in chooser.headed("band") if it.filled]
        chooser.pick("band", bands, lambda it: bool(named_bands(it, TABLES["wifi"])), "band")
    _choose_measures(chooser, ends, role)
    relation.measures = {
        it: relation.columns.pop(it)[0].heading for it in MEASURES if it in relation.columns
    }
    is_titled = means(scan.title, "neighbours title") and not means(scan.title, "measured title")
    # A measure that could not be read must not turn its pairs into neighbours.
    is_bare = set(relation.measures) <= {"handovers"} and not relation.explained
    relation.lists_neighbours = role == "neighbours" if role else is_titled or is_bare
    chooser.role = "neighbours" if relation.lists_neighbours else "measurements"
    for name, end in zip(("from", "to"), ends, strict=True):
        if (
            name not in named
            and not end.is_headed
            and (end.names.numbers.size or end.columns[1:] or not (role or is_titled))
        ):
            chooser.doubt(name, headings_of(end.columns))
    return relation


def neighbours_in_cells(cells: Found, keys: Sequence[Key], wishes: Wishes) -> Relation | None:
    """From the columns of the cell table that list each cell's neighbours."""
    key = keys["by_band" in cells.keys]
    labels, used = key.names.distinct, {it.heading for own in cells.columns.values() for it in own}

    def lists_cells(column: Column) -> bool:
        names = [name for text in column.counts for name in names_in(text, labels)]
        return 2 * sum(name_key(it) in key.cell_of for it in names) > len(names)

    headed = [
        it
        for it in cells.scan.columns
        if it.heading not in used and means(it.heading, "neighbours title", "to")
    ]
    columns = Chooser(Found(cells.scan), wishes.of("cells")).wished("neighbours")
    columns = (
        tuple(
            it
            for it in headed
            if it.filled
            and not (it.numbers.size and not key.names.numbers.size)
            and lists_cells(it)
        )
        if columns is None
        else columns
    )
    if not columns:
        return None
    cells.explained.update(it.heading for it in columns)
    layout = {name: it for name, it in cells.keys.items() if name in ("where", "fill_down")}
    if key is not keys[0]:
        layout["by"] = [it.heading for it in key.columns]
    relation = Relation(
        cells.scan,
        {"from": key.columns, "to": columns},
        keys=layout | {"lists": True, "loose": True},
        lists_neighbours=True,
    )
    relation.explained = set(map(str, cells.scan.table.headings))
    return relation
