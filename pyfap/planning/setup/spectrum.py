"""The channels to plan on: from the flags, a spectrum sheet, the live plan or the technology."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from pyfap.base.errors import InputError, located
from pyfap.formats.sheets.channel_lists import channel_text
from pyfap.planning.setup.cell_columns import IDENTITIES
from pyfap.planning.setup.findings import CellTable, Findings, Remarks, Technology
from pyfap.planning.setup.headings import is_exactly, means
from pyfap.planning.setup.scanning import Column, Scan
from pyfap.planning.tables import parse_channels

Channels = frozenset[int]

GSM_900 = frozenset(range(1, 125))
GSM_1800 = range(512, 886)
WIFI_LOW, WIFI_HIGH = frozenset({1, 6, 11}), frozenset({36, 40, 44, 48})
LAST_LOW_WIFI_CHANNEL = 14
WIDEST_SPECTRUM_SHEET = 6
_LIST = re.compile(r"[0-9]+(\s*([-–—,;\s]|\.\.)\s*[0-9]+)*")


@dataclass(frozen=True)
class StatedBands:
    """An empty band is one that is not stated."""

    both: Channels = frozenset()
    control: Channels = frozenset()
    traffic: Channels = frozenset()
    reserved: Channels = frozenset()

    @property
    def channels(self) -> Channels:
        return self.both | self.control | self.traffic

    def texts(self) -> dict[str, str]:
        """The control and traffic bands, as a project's keys."""
        control, traffic = (channel_text(sorted(band)) for band in (self.control, self.traffic))
        if control == traffic:
            return {"spectrum": control}
        return {"control_spectrum": control, "traffic_spectrum": traffic}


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
    if any(is_exactly(it.heading, "cell") and it.heading.lower() != "name" for it in scan.columns):
        return False
    texts = {text for row in scan.all_rows[:20] for text in row}
    has_roles = {"control", "traffic"} <= {_role([text], "") for text in texts}
    is_titled = means(scan.title, "spectrum title", "blocked")
    is_small = len(scan.columns) <= 3 and scan.size <= 5
    return (is_titled or (has_roles and is_small)) and any(map(_LIST.fullmatch, texts))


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
        lists = {at: text for at, text in enumerate(row) if _LIST.fullmatch(text)}
        if first is not None and last is not None and {first, last} <= set(lists):
            lists = {first: f"{lists[first]}-{lists[last]}"}
        elif named:
            lists = {at: text for at, text in lists.items() if at in named}
        for at, text in lists.items():
            with located(scan):
                channels = parse_channels(text)
            yield _role([*row, *headings[at : at + 1], scan.title], "both"), channels


def _from_sheets(scans: list[Scan]) -> StatedBands:
    found: dict[str, Channels] = {}
    for scan in scans:
        for role, channels in _sheet_bands(scan):
            found[role] = found.get(role, frozenset()).union(channels)
    both = found.get("both", frozenset())
    control, traffic = (found.get(role, frozenset()) for role in ("control", "traffic"))
    if control and traffic:
        control, traffic = control | both, traffic | both
    return StatedBands(both, control, traffic, found.get("reserved", frozenset()))


def _channels_in(text: str) -> list[int]:
    try:
        return parse_channels(text) if _LIST.fullmatch(text) else []
    except InputError:  # reading the project names the row
        return []


def _kept_rows(cells: CellTable) -> list[int]:
    rows = list(range(cells.scan.size))
    for column in cells.scan.columns:
        if wanted := cells.where.get(column.heading):
            values = {wanted} if isinstance(wanted, str) else set(wanted)
            rows = [row for row in rows if column.texts[row] in values]
    return rows


def _live_plan(cells: CellTable) -> dict[int, list[int]]:
    """By row, for the cells that are on air."""
    lists = {text: _channels_in(text) for column in cells.current for text in column.distinct}
    plan = {
        row: [channel for it in cells.current for channel in lists.get(it.texts[row], [])]
        for row in _kept_rows(cells)
    }
    return {row: channels for row, channels in plan.items() if channels}


def _band_name(channel: int, technology: Technology) -> str:
    if technology == "wifi":
        return "2.4 GHz" if channel <= LAST_LOW_WIFI_CHANNEL else "5 GHz"
    return "1800 MHz" if channel in GSM_1800 else "900 MHz"


def _keep_one_band(
    cells: CellTable, stated: Channels, technology: Technology, remarks: Remarks
) -> None:
    """A radio cannot move to another band, and a project has one spectrum."""
    bands = {row: _band_name(live[0], technology) for row, live in _live_plan(cells).items()}
    counts = Counter(bands.values())
    if len(counts) < 2:
        return
    offered = {_band_name(channel, technology) for channel in stated} or set(counts)
    kept = max(sorted(offered), key=counts.__getitem__)

    def values(column: Column, is_kept: bool) -> set[str]:
        return {str(column.texts[row]) for row, it in bands.items() if (it == kept) == is_kept}

    for column in (*cells.scan.headed("band"), cells.current[0]):
        if values(column, True).isdisjoint(values(column, False)):
            wanted = sorted(set(map(str, column.texts)) - values(column, False))
            cells.where[column.heading] = wanted[0] if len(wanted) == 1 else wanted
            break
    remarks.left_out.append(
        f"{len(bands) - counts[kept]:,} cells outside the {kept} band. For those, run init again "
        "with their channels as --spectrum and another --output."
    )


def _usual(cells: CellTable, technology: Technology) -> tuple[StatedBands, str]:
    """The bands where nothing states them, and where they come from."""
    if technology in IDENTITIES:
        return StatedBands(frozenset(range(IDENTITIES[technology]))), ""
    plans = _live_plan(cells).values()
    live = frozenset(channel for channels in plans for channel in channels)
    if technology == "wifi":
        if live and min(live) > LAST_LOW_WIFI_CHANNEL:
            return StatedBands(live | WIFI_HIGH), "the 5 GHz channels in use, and 36 to 48"
        return StatedBands(WIFI_LOW), "1, 6 and 11"
    if not live:
        return StatedBands(GSM_900), "all of GSM 900, for want of a live plan"
    control = frozenset(channels[0] for channels in plans)
    traffic = frozenset(channel for channels in plans for channel in channels[1:])
    if not traffic or 2 * len(control & traffic) > len(control):
        return StatedBands(live), "the channels that the live plan uses"
    return StatedBands(
        control=control, traffic=traffic
    ), "the channels that the live plan uses, by role"


def choose_bands(
    findings: Findings, flags: StatedBands, technology: Technology, remarks: Remarks
) -> StatedBands:
    """The control and traffic bands, without the reserved channels."""
    sheets = _from_sheets(findings.spectrum_sheets)
    for scan in findings.spectrum_sheets:
        if flags.both and not sheets.reserved:
            remarks.left_out.append(f"{scan}: --spectrum replaces it.")
        else:
            remarks.guesses.append(f"The channels of {scan} are copied into the project.")
    if technology not in IDENTITIES:
        _keep_one_band(findings.cells, flags.channels or sheets.channels, technology, remarks)
    usual, origin = _usual(findings.cells, technology)
    control = flags.control or flags.both or sheets.control or sheets.both
    traffic = flags.traffic or flags.both or sheets.traffic or sheets.both
    if origin and not (control and traffic):
        which = "traffic band" if control else "control band" if traffic else "spectrum"
        remarks.guesses.append(f"The {which} is not stated, so it is {origin}: see --spectrum.")
    reserved = flags.reserved | sheets.reserved
    control = (control or usual.control or usual.both) - reserved
    traffic = (traffic or usual.traffic or usual.both) - reserved
    if not control or not traffic:
        raise InputError("the reserved channels leave none to plan on")
    if technology in IDENTITIES and max(control) >= IDENTITIES[technology]:
        raise InputError(
            f"the spectrum holds {max(control)}, but the identities of {technology} "
            f"end at {IDENTITIES[technology] - 1}"
        )
    if technology != "gsm":
        traffic = control
    return StatedBands(control=control, traffic=traffic, reserved=reserved)
