"""The channels that a sheet or a flag states."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from pyfap.base.errors import InputError, located, shown
from pyfap.formats.sheets.cell_text import likely_cause
from pyfap.formats.sheets.channel_lists import parse_channels
from pyfap.planning.setup.scanning.headings import is_exactly, means
from pyfap.planning.setup.scanning.scans import Scan

Channels = frozenset[int]

WIDEST_SPECTRUM_SHEET = 6
_LIST = re.compile(r"[0-9]+(\s*([-–—,;\s]|\.\.)\s*[0-9]+)*")


@dataclass(frozen=True)
class StatedChannels:
    """An empty list is one that is not stated."""

    both: Channels = frozenset()
    control: Channels = frozenset()
    traffic: Channels = frozenset()
    reserved: Channels = frozenset()
    by_band: Mapping[str, Channels] = field(default_factory=dict)  # by the user's word for each


def _role(texts: Iterable[str], otherwise: str) -> str:
    for text in texts:
        if means(text, "blocked"):
            return "reserved"
        is_control, is_traffic = means(text, "control"), means(text, "traffic")
        if re.search(r"(?i)\b(control|traffic)\b", text):
            is_control, is_traffic = "control" in text.lower(), "traffic" in text.lower()
        if is_control != is_traffic:
            return "control" if is_control else "traffic"
    return otherwise


def is_spectrum_sheet(scan: Scan) -> bool:
    if len(scan.columns) > WIDEST_SPECTRUM_SHEET:
        return False
    if any(
        is_exactly(it.heading, "cell") and it.heading.lower() not in ("name", "radio")
        for it in scan.columns
    ):
        return False
    texts = {text for row in scan.all_rows[:20] for text in row}
    has_roles = {"control", "traffic"} <= {_role([text], "") for text in texts}
    is_titled = means(scan.title, "spectrum title", "blocked")
    is_small = len(scan.columns) <= 3 and scan.size <= 5
    return (is_titled or (has_roles and is_small)) and any(
        _LIST.fullmatch(it) or (is_titled and likely_cause(it)) for it in texts
    )


def _sheet_bands(scan: Scan) -> Iterable[tuple[str, list[int]]]:
    """Each list of channels, with the role that its row, its column or the sheet gives it."""
    has_headings = not any(map(_LIST.fullmatch, scan.rows[0]))
    headings = scan.rows[0] if has_headings else []
    first, last = (
        next((at for at, it in enumerate(headings) if means(it, end)), None)
        for end in ("first", "last")
    )
    telling = ("channel", "identity", "control", "traffic", "blocked", "spectrum title")
    named = [at for at, it in enumerate(headings) if means(it, *telling)]
    named = [at for at in named if not re.search("(?i)mhz|band$", headings[at])]
    if not any(_LIST.fullmatch(row[at]) for row in scan.rows for at in named if at < len(row)):
        named = []
    for row in scan.rows[1:] if has_headings else scan.all_rows:
        for at, text in enumerate(row):
            if (
                likely_cause(text)
                and (at in named or not named)
                and not means("".join(headings[at : at + 1]), "time")
            ):
                raise InputError(
                    f"{scan}: {shown(str(text))} is not a list of channels{likely_cause(text)}: "
                    "type it again as text, or give --spectrum and --table skip="
                )
        lists = {at: text for at, text in enumerate(row) if _LIST.fullmatch(text)}
        if first is not None and last is not None and {first, last} <= set(lists):
            lists = {first: f"{lists[first]}-{lists[last]}"}
        elif named:
            lists = {at: text for at, text in lists.items() if at in named}
        for at, text in lists.items():
            with located(scan):
                channels = parse_channels(text)
            band = next(
                (it for it in [*row, *headings[at : at + 1]] if re.search("(?i)[0-9] ?ghz", it)),
                "both",
            )
            yield _role([*row, *headings[at : at + 1], scan.title], str(band)), channels


def from_sheets(scans: list[Scan]) -> StatedChannels:
    found: dict[str, Channels] = {}
    for scan in scans:
        for role, channels in _sheet_bands(scan):
            found[role] = found.get(role, frozenset()).union(channels)
    both = found.get("both", frozenset())
    control, traffic = (found.get(role, frozenset()) for role in ("control", "traffic"))
    if control and traffic:
        control, traffic = control | both, traffic | both
    return StatedChannels(
        both,
        control,
        traffic,
        found.get("reserved", frozenset()),
        {role: it for role, it in found.items() if "ghz" in role.lower()},
    )
