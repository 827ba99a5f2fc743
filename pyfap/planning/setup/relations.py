"""Recognises a table of pairs of cells, by the labels in it, and what it measures."""

import re

from pyfap.planning.setup.findings import Measure, Relation, Remarks
from pyfap.planning.setup.headings import is_exactly, is_known, means
from pyfap.planning.setup.scanning import Column, Scan, number_in

MEASURES: tuple[Measure, ...] = ("co", "adjacent", "level", "weight", "ratio", "handovers")
LEAST_KNOWN = 0.3  # of a column's labels or of the cells: lists also name the cells of other areas
WEAKEST_DBM, STRONGEST_DBM = -160, -1
_NO_MEASURES = ("carrier", "identity", "control", "channel", "site", "azimuth", "other")


def _names_cells(column: Column, labels: frozenset[str]) -> bool:
    known = len(column.distinct & labels)
    if means(column.heading, "from", "to", "cell") and not column.numbers.size:
        return known > 0
    # Small counts and channels are among numbered cells by chance.
    is_value = any(is_exactly(column.heading, it) for it in (*MEASURES, *_NO_MEASURES))
    if column.numbers.size and is_value and not is_exactly(column.heading, "cell"):
        return False
    return known >= max(1, LEAST_KNOWN * min(len(column.distinct), len(labels)))


def ends_of(scan: Scan, labels: frozenset[str]) -> tuple[Column, Column] | None:
    """The two columns that name cells, the source first."""
    named = [column for column in scan.columns if _names_cells(column, labels)]

    def order(column: Column) -> tuple[bool, bool, float]:
        known = len(column.distinct & labels)
        fit = known * known / len(column.distinct)
        heading = column.heading
        return not means(heading, "from", "to", "cell"), not means(heading, "from", "to"), -fit

    named.sort(key=order)
    other = next((it for it in named[1:] if it.texts != named[0].texts), None)
    if other is None:
        return None
    one, other = sorted((named[0], other), key=scan.columns.index)
    is_reversed = means(one.heading, "to") or means(other.heading, "from")
    is_in_order = means(one.heading, "from") or means(other.heading, "to")
    return (other, one) if is_reversed and not is_in_order else (one, other)


def own_labels(scan: Scan) -> frozenset[str]:
    """The cells of a table of pairs or a matrix, judged without a cell table. Empty for others."""
    tops = frozenset(map(str, scan.rows[0][1:]))
    if is_matrix(scan, tops):
        return tops | {str(row[0]) for row in scan.rows[1:] if row[0]}
    columns = [it for it in scan.columns if not it.numbers.size or means(it.heading, "from", "to")]
    for at, one in enumerate(columns):
        for other in columns[at + 1 :]:
            is_headed = means(one.heading, "from", "cell") and means(other.heading, "to")
            shared = len(one.distinct & other.distinct)
            least = 1 if is_headed else max(3, len(one.distinct) / 2)
            differing = sum(a != b for a, b in zip(one.texts, other.texts, strict=True))
            if shared >= least and 2 * differing > scan.size:
                return one.distinct | other.distinct
    return frozenset()


def is_matrix(scan: Scan, labels: frozenset[str]) -> bool:
    tops, sides = set(scan.rows[0][1:]), {row[0] for row in scan.rows[1:]}
    return 2 * len(tops & sides & labels) > max(2, len(tops))


def _matrix(scan: Scan) -> Relation:
    texts = {text for row in scan.rows[1:] for text in row[1:]}
    values = {value for value in map(number_in, texts) if value}
    are_levels = bool(values) and max(values) <= STRONGEST_DBM
    measure: Measure = "level" if are_levels else "weight"
    if not are_levels and means(scan.title, "adjacent") and values != {1}:
        measure = "adjacent"
    elif values != {1} and means(scan.title, "handovers"):
        measure = "handovers"
    is_list = measure == "handovers" or (values == {1} and not means(scan.title, "measured title"))
    return Relation(scan, None, {} if values == {1} and is_list else {measure: "value"}, is_list)


def _ratio_measure(heading: str) -> Measure | None:
    """`C/I (dB)` is a ratio, but `C/I < 9 dB (%)` is the share of traffic that suffers."""
    ratio = re.search(r"(?i)\bc ?/ ?([ia])", heading)
    is_share = re.search(r"(?i)[<%]|prob|below", heading)
    if ratio and ratio[1].lower() == "a":
        return "adjacent" if is_share else None
    return ("co" if is_share else "ratio") if ratio else None


def _fits(column: Column, measure: Measure) -> bool:
    if not column.numbers.size:
        return False
    if measure == "level":
        return column.lies_within(WEAKEST_DBM, STRONGEST_DBM)
    if measure == "ratio":
        return column.lies_within(-60, 100)
    if _ratio_measure(column.heading):
        return bool(column.numbers.min() >= 0)
    if not is_exactly(column.heading, measure) and means(
        column.heading, *_NO_MEASURES[:3], "other"
    ):
        return False
    is_in_decibels = re.search(r"(?i)(?<![a-z])dbm?\b", column.heading)
    return bool(column.numbers.min() >= 0) and not is_in_decibels


def _measures(scan: Scan, ends: tuple[Column, Column], remarks: Remarks) -> dict[Measure, str]:
    free = [column for column in scan.columns if column not in ends]
    found: dict[Measure, str] = {}
    for measure in MEASURES:
        headed = [it for it in free if _ratio_measure(it.heading) == measure]
        headed += [it for it in scan.headed(measure) if not _ratio_measure(it.heading)]
        if column := next((it for it in headed if it in free and _fits(it, measure)), None):
            found[measure] = column.heading
            free.remove(column)
    if found or means(scan.title, "neighbours title"):
        return found
    unknown = [it for it in free if not is_known(it.heading) and len(it.distinct) > 2]
    for measure, meaning in (("level", "levels in dBm"), ("weight", "amounts of interference")):
        for column in unknown:
            if _fits(column, measure):
                remarks.guesses.append(
                    f"The column {column.heading!r} of {scan} holds {meaning}, by its values alone."
                )
                return {measure: column.heading}
    return {}


def relation_in(scan: Scan, labels: frozenset[str], remarks: Remarks) -> Relation | None:
    if is_matrix(scan, labels):
        return _matrix(scan)
    ends = ends_of(scan, labels)
    if ends is None:
        return None
    measures = _measures(scan, ends, remarks)
    is_titled = means(scan.title, "neighbours title") and not means(scan.title, "measured title")
    return Relation(scan, ends, measures, is_titled or set(measures) <= {"handovers"})
