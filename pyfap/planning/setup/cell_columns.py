"""Which column of a cell table is which: by its heading, checked and completed by its values."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from pyfap.planning.cell_places import parse_degrees
from pyfap.planning.setup.findings import CellTable, Remarks, Technology
from pyfap.planning.setup.headings import is_exactly, is_known, means, rank
from pyfap.planning.setup.scanning import MOSTLY, Column, Scan

IDENTITIES = {"lte": 504, "nr": 1008}
MOST_TRANSCEIVERS = 64
LARGEST_USUAL_SITE = 12
MOST_CARRIERS = 40
WIDEST_NETWORK_DEGREES = 30
_CHANNEL_LIST = re.compile(r"[0-9][0-9\s,;.–-]*")


def label_candidates(scan: Scan) -> list[Column]:
    """The columns that could name the cells, likeliest first."""

    def could_name(column: Column) -> bool:
        if min(column.filled, len(column.distinct)) < max(1, MOSTLY * scan.size - 1):
            return False
        if is_exactly(column.heading, "cell"):
            return True
        is_measure = column.numbers.size > 0 and not column.is_whole
        others = ("latitude", "longitude", "x", "y", "azimuth", "identity", "control", "channel")
        return not is_measure and not means(column.heading, *others, "traffic", "demand")

    def order(column: Column) -> tuple[bool, int, bool, int]:
        place = rank(column.heading, "cell")
        is_row_number = column.is_whole and place is None
        return is_row_number, -len(column.distinct), place is None, place or 0

    return sorted(filter(could_name, scan.columns), key=order)


def _holds_channels(column: Column) -> bool:
    lists = sum(bool(_CHANNEL_LIST.fullmatch(text)) for text in column.texts)
    return 2 * lists >= column.filled


def _holds_degrees(column: Column) -> bool:
    if column.numbers.size:
        return column.lies_within(-360, 360)
    angles = [parse_degrees(text) for text in column.distinct]
    return 2 * sum(angle is not None for angle in angles) >= max(1, len(angles))


def _is_coordinate(column: Column) -> bool:
    numbers = column.numbers
    if not column.lies_within(-180, 180) or (np.round(numbers, 2) == numbers).mean() > 0.5:
        return False
    low, high = np.quantile(numbers, [0.05, 0.95])
    return bool(high - low < WIDEST_NETWORK_DEGREES)


def _is_azimuth(column: Column) -> bool:
    if not column.is_whole or not column.lies_within(0, 360):
        return False
    return bool((column.numbers % 5 == 0).mean() > 0.7 and np.ptp(column.numbers) >= 180)


def _is_identity(column: Column, count: int) -> bool:
    """Identities spread over their range and over the residues, and do not count the rows."""
    if not column.is_whole or not column.lies_within(0, count - 1):
        return False
    numbers = column.numbers
    steps = np.diff(numbers)
    is_varied = len(column.distinct) >= min(column.filled, count) / 3 and (steps != 0).mean() > 0.8
    is_spread = numbers.max() > count / 5 and (numbers % 5 == 0).mean() < 0.5
    return bool(numbers.size > 5 and is_varied and is_spread and (steps != 1).any())


def _groups_like(column: Column, positions: list[tuple[str, str]]) -> bool:
    """Whether cells share a value here just when they share a position."""
    both = len(set(zip(column.texts, positions, strict=True)))
    is_alike = min(len(column.distinct), len(set(positions))) >= MOSTLY * both
    return is_alike and len(column.distinct) < column.filled


def _starts_labels(column: Column, labels: Column) -> bool:
    rows = zip(column.texts, labels.texts, strict=True)
    starts = sum(bool(site) and label.startswith(site) for site, label in rows)
    return starts >= MOSTLY * labels.filled and 1 < _mean_group(column) <= LARGEST_USUAL_SITE


def _mean_group(column: Column) -> float:
    return column.filled / max(1, len(column.distinct))


class _Chooser:
    """Gives each column at most one meaning."""

    def __init__(self, scan: Scan, labels: Column, remarks: Remarks) -> None:
        self.scan, self.remarks = scan, remarks
        self.chosen = {"cell": labels}
        self.taken = {labels}

    def by_heading(self, meaning: str, fits: Callable[[Column], bool]) -> Column | None:
        for column in self.scan.headed(meaning):
            is_doubtful = means(column.heading, "other") and not is_exactly(column.heading, meaning)
            if meaning in ("site", "identity"):
                is_doubtful = bool(re.search("(?i)new|plan|propos|group|sub|type", column.heading))
            if column not in self.taken and not is_doubtful and fits(column):
                self.taken.add(column)
                return column
        return None

    def choose(self, name: str, fits: Callable[[Column], bool]) -> None:
        if column := self.by_heading(name, fits):
            self.chosen[name] = column

    def unknown(self, fits: Callable[[Column], bool]) -> list[Column]:
        free = (it for it in self.scan.columns if it not in self.taken and it.filled)
        return [column for column in free if not is_known(column.heading) and fits(column)]

    def guess(self, name: str, columns: list[Column]) -> None:
        if columns and name not in self.chosen:
            self.chosen[name] = columns[0]
            self.taken.add(columns[0])
            self.remarks.guesses.append(
                f"The column {columns[0].heading!r} is taken for `{name}`, from its values alone."
            )

    def drop_half(self, one: str, other: str) -> None:
        if (one in self.chosen) != (other in self.chosen):
            self.taken.remove(self.chosen.pop(one if one in self.chosen else other))


def _choose_places(chooser: _Chooser) -> None:
    chosen = chooser.chosen
    chooser.choose("latitude", _holds_degrees)
    chooser.choose("longitude", _holds_degrees)
    if "latitude" not in chosen and "longitude" not in chosen:
        chooser.choose("x", lambda it: it.numbers.size > 0)
        chooser.choose("y", lambda it: it.numbers.size > 0)
        chooser.drop_half("x", "y")
    if "x" in chosen:
        pair = chosen["x"], chosen["y"]
        are_degrees = all(_is_coordinate(it) and np.ptp(it.numbers) < 3 for it in pair)
        if are_degrees and pair[1].lies_within(-90, 90):
            chosen["longitude"], chosen["latitude"] = chosen.pop("x"), chosen.pop("y")
        unit = "degrees of longitude and latitude" if "latitude" in chosen else "metres"
        chooser.remarks.guesses.append(f"{pair[0].heading} and {pair[1].heading} are in {unit}.")
    elif len(chooser.unknown(_is_coordinate)) + len({"latitude", "longitude"} & set(chosen)) >= 2:
        coordinates = chooser.unknown(_is_coordinate)
        chooser.guess("latitude", [it for it in coordinates if it.lies_within(-90, 90)])
        chooser.guess("longitude", chooser.unknown(_is_coordinate))
    chooser.drop_half("latitude", "longitude")
    chooser.choose("azimuth", _holds_degrees)
    if "x" in chosen or "latitude" in chosen:
        chooser.guess("azimuth", chooser.unknown(_is_azimuth))


def _choose_site(chooser: _Chooser) -> None:
    chosen = chooser.chosen

    def fits(column: Column) -> bool:
        if is_exactly(column.heading, "site"):
            return column.filled > 0
        return 1 < _mean_group(column) <= LARGEST_USUAL_SITE

    chooser.choose("site", fits)
    chooser.guess("site", chooser.unknown(lambda it: _starts_labels(it, chosen["cell"])))
    axes = [chosen[name] for name in ("latitude", "longitude", "x", "y") if name in chosen]
    if axes:
        positions = list(zip(axes[0].texts, axes[1].texts, strict=True))
        chooser.guess("site", chooser.unknown(lambda it: _groups_like(it, positions)))


def _gsm_plan(chooser: _Chooser) -> list[Column]:
    control = chooser.by_heading("control", _holds_channels)
    numbered = [it for it in chooser.scan.headed("demand") if re.search(r"\d\W*$", it.heading)]
    others = [*chooser.scan.headed("traffic"), *chooser.scan.headed("channel"), *numbered]
    current = [control] if control else []
    for column in chooser.scan.columns:
        counts = re.search(r"(?i)count|n[ou]m|\bn[bo]\b|#|required", column.heading)
        is_other = means(column.heading, "other", "blocked", "allowed", "fixed") or counts
        is_free = column not in chooser.taken and not is_other
        is_plan = _holds_channels(column) and (column.is_whole or not column.numbers.size)
        if column in others and is_free and is_plan:
            current.append(column)
    return current


def _current_plan(chooser: _Chooser, technology: Technology) -> list[Column]:
    if technology == "gsm":
        current = _gsm_plan(chooser)
        chooser.taken.update(current)
        chooser.choose("demand", lambda it: it.is_whole and it.lies_within(0, MOST_TRANSCEIVERS))
        return current
    if technology == "wifi":
        column = chooser.by_heading("channel", lambda it: it.lies_within(1, 233))
        return [column] if column else []
    count = IDENTITIES[technology]
    column = chooser.by_heading("identity", lambda it: not it.filled or it.lies_within(-1, 1007))
    if column is None:
        chooser.guess("current", chooser.unknown(lambda it: _is_identity(it, count)))
        column = chooser.chosen.pop("current", None)
    return [column] if column else []


def _is_carrier(column: Column) -> bool:
    is_direction = re.search(r"(?i)(^|[^a-z])ul|ul$|uplink|width", column.heading)
    return 0 < len(column.distinct) <= MOST_CARRIERS and not is_direction


def _keep_technology(cells: CellTable, technology: Technology, remarks: Remarks) -> None:
    """An export such as OpenCelliD's lists the cells of every technology."""
    names = {"gsm": ("gsm", "2g"), "lte": ("lte", "4g"), "nr": ("nr", "5g"), "wifi": ()}
    for column in cells.scan.headed("technology"):
        counts = Counter(column.texts)
        ours = [str(text) for text in counts if text.lower() in names[technology]]
        if len(ours) == 1 and len(column.distinct) > 1:
            cells.where[column.heading] = ours[0]
            others = cells.scan.size - counts[ours[0]]
            remarks.left_out.append(f"{others:,} rows whose {column.heading} is not {ours[0]}.")


def cell_table(scan: Scan, labels: Column, technology: Technology, remarks: Remarks) -> CellTable:
    chooser = _Chooser(scan, labels, remarks)
    _choose_places(chooser)
    for name in ("allowed", "blocked", "fixed"):
        chooser.choose(name, lambda it: _holds_channels(it) and bool(it.distinct - {"0", "1"}))
    _choose_site(chooser)
    current = _current_plan(chooser, technology)
    if technology in IDENTITIES:
        chooser.choose("carrier", _is_carrier)
    cells = CellTable(scan, chooser.chosen, current)
    _keep_technology(cells, technology, remarks)
    return cells
