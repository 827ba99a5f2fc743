"""Which columns name a cell, and what it means if a name has several rows."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyfap.formats.sheets.table import joined_labels, name_key
from pyfap.planning.setup.findings import Columns, Technology, headings_of
from pyfap.planning.setup.recognising.channels import channels_of
from pyfap.planning.setup.recognising.chooser import Chooser
from pyfap.planning.setup.scanning.headings import is_exactly, is_known, key_of, means
from pyfap.planning.setup.scanning.scans import MOSTLY, Column, Scan

# Of a column's labels or of the cells: lists also name the cells of other areas.
LEAST_REFERRED = 0.3
MOST_SPELLINGS = 3  # of one label
_WEAK = ("name", "id", "label", "radio", "bts", "sector")  # they head other things as often
_NO_NAMES = (
    "latitude",
    "longitude",
    "x",
    "y",
    "azimuth",
    "identity",
    "control",
    "channel",
    "traffic",
    "time",
)
_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?:\d\d:\d\d$|\d\d?[./]\d\d?[./]\d{4}")
_ADDRESS = re.compile(r"(?i)([0-9a-f]{2}[:-]){5}[0-9a-f]{2}")
_CONTROL_WORD = re.compile(r"(?i).*bcch.*|y(es)?|true|1|是|主.*")
_MEANINGS = {
    "alike": "to repeat one another",
    "radios": "for its radios",
    "sightings": "for sightings of it",
}


class Naming(NamedTuple):
    columns: Columns
    several_rows: str | None = None
    is_filled_down: bool = False


def names_of(columns: Columns) -> Sequence[str]:
    return joined_labels([it.texts for it in columns])


def filled_down(column: Column) -> Column:
    texts, above = [], ""
    for text in column.texts:
        texts.append(above := text or above)
    return replace(column, texts=texts)


def agrees(names: Sequence[str], column: Column) -> bool:
    """Whether the rows of each name have one value here, or none."""
    pairs = {pair for pair in zip(names, column.texts, strict=True) if pair[0] and pair[1]}
    count = len({name for name, _ in pairs})
    if count < len(pairs) <= MOST_SPELLINGS * count and not column.numbers.size:
        pairs = {(name, name_key(text)) for name, text in pairs}
    return len(pairs) == count


class _Judge:
    def __init__(self, chooser: Chooser, technology: Technology) -> None:
        self.chooser, self.technology, self.scan = chooser, technology, chooser.scan

    def _of(self, *names: str) -> list[Column]:
        return [it for name in names for it in self.chooser.chosen.get(name, ()) if it.filled]

    def _several_rows(self, columns: Columns, names: Sequence[str]) -> str | None:
        sites = [
            it
            for it in self.scan.headed("site")[:1] + self.scan.headed("node")[:1]
            if it not in columns
        ]
        places = self._of("latitude", "longitude", "x", "y")
        plan = self._of("current", "sss", "pss", "ncc", "bcc", "width", "zone_config")
        # With one name, place and plan it is one cell, whatever each operator calls its node.
        is_plainly_one = bool(places and plan) and not columns[-1].numbers.size
        fixed = [*sites[: not is_plainly_one], *self._of("azimuth", "carrier", "floor")]
        is_one_antenna = all(agrees(names, it) for it in (*places, *fixed))
        if is_one_antenna and all(agrees(names, it) for it in plan):
            return "alike" if places or fixed or plan else None
        controls = [it for it in plan[:1] if means(it.heading, "control")]
        if (
            self.technology == "gsm"
            and is_one_antenna
            and all(agrees(names, it) for it in controls)
        ):
            return "radios"
        is_address = all(map(_ADDRESS.fullmatch, list(columns[0].counts)[:20]))
        return "sightings" if self.technology == "wifi" and is_address and not columns[1:] else None

    def judge(self, *columns: Column) -> Naming | None:
        names = names_of(columns)
        filled = sum(map(bool, names))
        if filled < max(1, MOSTLY * len(names) - 1) or (
            self.technology == "gsm" and filled < len(names) and names[0]
        ):
            names = names_of(tuple(map(filled_down, columns)))
            if all(names) and self._several_rows(columns, names) == "radios":
                return Naming(columns, "radios", True)
            return None
        if len(set(names) - {""}) == filled:
            return Naming(columns)
        kind = self._several_rows(columns, names)
        return Naming(columns, kind) if kind else None


def _may_name(column: Column) -> bool:
    if is_exactly(column.heading, "cell"):
        return column.filled > 0
    if (
        not column.filled
        or means(column.heading, *_NO_NAMES)
        or _TIME.match(next(iter(column.counts)))
    ):
        return False
    return column.is_whole or not column.numbers.size


def is_nearly_unique(column: Column) -> bool:
    return min(column.filled, len(column.counts)) >= max(1, MOSTLY * len(column.texts) - 1)


def node_columns(scan: Scan) -> list[Column]:
    """Those that can stand before a cell's own number, the numbered ones first."""
    found = dict.fromkeys(scan.headed("node") + scan.headed("site") + scan.headed("area"))
    free = [it for it in found if it.filled and not means(it.heading, *_NO_NAMES, "antenna")]
    return sorted(free, key=lambda it: (means(it.heading, "area"), not it.is_whole))


def _tells_its_node(column: Column, node: Column) -> bool:
    return not column.numbers.size and agrees(column.texts, node)


def _references(column: Column, others: Sequence[Scan]) -> float:
    """How well the other tables of pairs go by this column."""
    total = 0.0
    for other in others:
        shares = sorted(
            len(it.distinct & column.distinct) / min(len(it.counts), len(column.counts))
            for it in other.columns
            if it.filled
            and (not it.numbers.size or not is_known(it.heading) or means(it.heading, "cell"))
        )
        total += sum(shares[-2:]) if shares[1:] and shares[-2] >= LEAST_REFERRED else 0
    return round(total, 1)


def _namings(
    chooser: Chooser, technology: Technology, others: Sequence[Scan]
) -> Iterator[Naming | None]:
    """From the likeliest on."""
    scan, judge = chooser.scan, _Judge(chooser, technology).judge
    headed = [it for it in scan.headed("cell") if _may_name(it) and chooser.is_free(it)]
    strong = [
        it for it in headed if is_exactly(it.heading, "cell") and key_of(it.heading) not in _WEAK
    ]
    weak = [
        it for it in headed if it not in strong and not means(it.heading, "site", "node", "antenna")
    ]
    weak += [it for it in headed if it not in strong + weak and is_exactly(it.heading, "cell")]
    layers = [it for name in ("band", "carrier") for it in chooser.chosen.get(name, ())]
    first = judge(strong[0]) if strong else None
    if (first is None or first.several_rows is None) and sum(map(is_nearly_unique, strong)) > 1:
        strong.sort(key=lambda it: -_references(it, others) if is_nearly_unique(it) else 0)
    for column in strong:
        yield judge(column)
        if technology == "wifi":
            yield from (
                judge(column, it)
                for it in layers + scan.headed("cell")
                if it is not column and (it in layers or key_of(it.heading) == "radio")
            )
    nodes = node_columns(scan)
    texts = [it for it in weak if not it.numbers.size and is_nearly_unique(it)]
    yield from map(judge, texts if not any(map(is_nearly_unique, strong)) else [])
    for column in strong + weak:
        if not is_nearly_unique(column) or column.is_whole or len(column.counts) < 10:
            yield from (
                judge(column) if _tells_its_node(column, node) else judge(node, column)
                for node in nodes
                if node is not column and column.filled > len(column.counts)
            )
    for column in strong + weak:
        yield from (judge(column, it) for it in layers if column.filled > len(column.counts))
        yield from (
            judge(node, column, it)
            for node in nodes[:1]
            for it in layers
            if node is not column and column.filled > len(column.counts)
        )
    yield from (
        Naming((it,)) for it in strong if is_nearly_unique(it)
    )  # the project names the repeats
    yield from map(judge, weak)
    rest = [
        it
        for it in scan.columns
        if it not in headed and chooser.is_free(it) and _may_name(it) and is_nearly_unique(it)
    ]
    rest.sort(key=lambda it: (-_references(it, others), it.is_whole, -len(it.counts)))
    yield from (Naming((it,)) for it in rest + [it for it in weak if is_nearly_unique(it)])


def _choose_control_row(chooser: Chooser, names: Sequence[str]) -> None:
    """The column that marks one row of each cell."""
    cells, keys = len(set(names) - {""}), chooser.found.keys
    if means(chooser.chosen["current"][0].heading, "control") and agrees(
        names, chooser.chosen["current"][0]
    ):
        keys["control_again"] = True
        return
    for column in chooser.scan.columns:
        is_switch = means(column.heading, "control")
        marks = [
            str(it)
            for it in column.counts
            if _CONTROL_WORD.fullmatch(it) and (is_switch or "bcch" in it.lower())
        ]
        marks = [it for it in marks if not re.match("(?i)no", it)]
        if (
            chooser.is_free(column)
            and marks
            and sum(column.counts[it] for it in marks) >= MOSTLY * cells
        ):
            keys["control_row"] = {column.heading: marks if marks[1:] else marks[0]}
            chooser.taken.add(column.heading)
            return
    for column in chooser.scan.headed("radio id") + chooser.scan.headed("demand"):
        lowest = min(column.counts, key=lambda it: (len(it), it), default="")
        if column.counts[lowest] == cells:
            keys["control_row"] = {column.heading: str(lowest)}
            break
    which = "the lowest radio" if "control_row" in keys else "each cell's first row"
    chooser.remarks.warn(
        f"{chooser.scan}: no column marks the BCCH, so {which} is taken for it: see the key control_row"
    )


def _note_control_again(chooser: Chooser) -> None:
    """Some tools list the control channel again among all of a cell's channels."""
    control, *others = chooser.chosen["current"]
    lists = {text: channels_of(text) or [] for it in (control, *others) for text in it.counts}
    rows = zip(control.texts, *(it.texts for it in others), strict=True)
    again = [
        any(lists[first][0] in lists.get(it, ()) for it in rest)
        for first, *rest in rows
        if lists.get(first)
    ]
    if 2 * sum(again) > len(again):
        chooser.found.keys["control_again"] = True
        chooser.remarks.guesses.append(
            f"{control.heading} is listed again among the channels: it is one."
        )


def _account(chooser: Chooser, naming: Naming, names: Sequence[str]) -> None:
    headings, scan = headings_of(naming.columns), chooser.scan
    other = f"give {chooser.flag('cell', 'HEADING+HEADING')}"
    if naming.several_rows:
        name = next(it for it, count in Counter(names).items() if it and count > 1)
        row = names.index(name, names.index(name) + 1)
        chooser.remarks.warn(
            f"{naming.columns[0].place(row)}: {headings} is {name!r} again, so a cell's rows are taken "
            f"{_MEANINGS[naming.several_rows]}. If they are different cells, {other}"
        )
    if "cell" in chooser.wishes:
        return
    if not means(naming.columns[-1].heading, "cell") and not naming.columns[1:]:
        chooser.doubt("cell", headings)
    for column in scan.headed("cell")[:1]:
        repeated = [it for it, count in column.counts.items() if count > 1]
        is_passed = (column,) != naming.columns and is_exactly(column.heading, "cell")
        if is_passed and repeated and not column.is_whole and is_nearly_unique(column):
            chooser.found.explained.add(column.heading)
            chooser.remarks.warn(
                f"{column.example(repeated[0])}, as in another row, so the cells go by {headings}"
            )


def choose_naming(chooser: Chooser, technology: Technology, others: Sequence[Scan]) -> bool:
    """False if nothing names the cells."""
    if wished := chooser.wished("cell"):
        naming: Naming | None = _Judge(chooser, technology).judge(*wished) or Naming(wished)
    else:
        naming = next(filter(None, _namings(chooser, technology, others)), None)
    if naming is None:
        return False
    chooser.chosen["cell"], keys = naming.columns, chooser.found.keys
    chooser.taken.update(
        it.heading for it in naming.columns if not naming.columns[1:] or means(it.heading, "cell")
    )
    if naming.is_filled_down:
        keys["fill_down"] = [it.heading for it in naming.columns]
        chooser.chosen["cell"] = tuple(map(filled_down, naming.columns))
    names = names_of(chooser.chosen["cell"])
    _account(chooser, naming, names)
    if naming.several_rows:
        keys["several_rows"] = naming.several_rows
    if naming.several_rows == "radios":
        _choose_control_row(chooser, names)
        # A column headed TRX may number the radios, and not count them.
        if "demand" in chooser.chosen and not agrees(names, chooser.chosen["demand"][0]):
            chooser.taken.remove(chooser.chosen.pop("demand")[0].heading)
    elif technology == "gsm" and chooser.chosen.get("current", ())[1:]:
        _note_control_again(chooser)
    return True
