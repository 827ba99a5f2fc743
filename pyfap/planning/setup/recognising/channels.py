"""The columns of the live plan, and those that say what each cell needs."""

import re
from collections.abc import Callable

import numpy as np

from pyfap.base.errors import InputError
from pyfap.formats.sheets.channel_lists import parse_channels, two_digit_code
from pyfap.formats.sheets.table import plain_label
from pyfap.planning.cells.antennas import YES
from pyfap.planning.cells.live_plan import is_no_channel
from pyfap.planning.cells.radios import named_bands, parse_width
from pyfap.planning.cells.wifi_channels import wifi_channel
from pyfap.planning.setup.findings import Technology, flag
from pyfap.planning.setup.recognising.chooser import Chooser, Fits, anything, whole_within
from pyfap.planning.setup.recognising.places import NO_NUMBER, unit_in
from pyfap.planning.setup.scanning.headings import means, network_kinds
from pyfap.planning.setup.scanning.scans import MOSTLY, Column, number_in
from pyfap.rules.bands import TABLES

MOST_TRANSCEIVERS = 64
MOST_CARRIERS = 40
HIGHEST_ARFCN = 3_279_165
FIRST_EXTENDED = 955  # of GSM 900. Without any of those, a 0 is likelier to mean none.
NO_PRIMARY = re.compile("(?i)util|cent|second|ext|busy|change|%")  # in a Wi-Fi heading
_SSB = re.compile(r"(?i)^(?=.*ssb)(?=.*(freq|arfcn|频[点域率]))(?!.*(offs|type|method|偏))")
_COUNTS = re.compile(r"(?i)count|n[ou]m|\bn[bo]\b|#|required|type|mode|类型|是否|\bis\b|flag")


def channels_of(text: str) -> list[int] | None:
    try:
        return [] if is_no_channel(text) else parse_channels(plain_label(text))
    except InputError:
        return None


def _existing(table: str, most: int | None = 1) -> Fits:
    def fits(text: str) -> bool:
        channels = channels_of(text)
        is_range = most == 1 and re.search("[0-9] ?[-–:] ?[0-9]", text)
        if channels is None or is_range or (most and len(channels) > most):
            return False
        return all(map(TABLES[table].holding, channels))

    return fits


def _is_list(text: str) -> bool:
    return channels_of(text.replace("*", "0")) is not None


def choose_restrictions(chooser: Chooser) -> None:
    for name in ("allowed", "blocked", "fixed"):
        headed = [it for it in chooser.headed(name) if it.filled]
        # A column such as Barred with 0 and 1, or yes and no, is a switch of the network's own.
        lists = [
            it
            for it in headed
            if len(it.counts) > 2 or any(map(_is_list, it.distinct - {"0", "1"}))
        ]
        chooser.pick(name, lists, _is_list, "list of channels")


def _is_carrier_number(text: str) -> bool:
    value = number_in(text)
    return value is not None and 0 <= value <= HIGHEST_ARFCN and value not in NO_NUMBER


def _choose_carrier(chooser: Chooser, technology: Technology) -> None:
    """The SSB's number, then the carrier's, then a label."""
    is_nr = technology == "nr" or (
        technology == "prach" and "nr" in network_kinds(chooser.scan.table.headings)
    )
    numbered = chooser.headed(*(("nrarfcn",) if is_nr else ()), "earfcn", "arfcn")
    if is_nr:
        worded = [it for it in chooser.live_columns() if _SSB.search(it.heading) and it.is_whole]
        numbered = chooser.headed("ssb") + worded + numbered

    def may_be(column: Column) -> bool:
        return bool(column.filled) and not re.search(
            r"(?i)(^|[^a-z])ul|ul$|uplink|width|spacing|上行|带宽", column.heading
        )

    numbered = list(dict.fromkeys(filter(may_be, numbered)))
    labels = [
        it
        for it in chooser.headed("carrier", "band")
        if may_be(it) and len(it.counts) <= MOST_CARRIERS
    ]
    fullest = max((it.filled for it in numbered + labels), default=0)
    for column in [
        it for it in numbered if it.filled < MOSTLY * fullest and "carrier" not in chooser.wishes
    ]:
        numbered.remove(column)
        chooser.found.explained.add(column.heading)
        chooser.remarks.warn(
            f"{column.place(next(at for at, it in enumerate(column.texts) if it not in column.counts))}: "
            f"{column.heading} is blank, as in many rows, so it is not the "
            f"carrier. To take it all the same, give {chooser.flag('carrier', column.heading)}"
        )
    if "carrier" not in chooser.wishes and any(
        chooser.suits(it, _is_carrier_number) for it in numbered
    ):
        chooser.pick("carrier", numbered, _is_carrier_number, "carrier")
    else:
        chooser.pick("carrier", numbered + labels, anything, "")


def _is_identity(column: Column, count: int) -> bool:
    """Identities spread over their range and over the residues, and do not count the rows."""
    if not column.is_whole or not column.lies_within(0, count - 1):
        return False
    numbers = column.numbers
    steps = np.diff(numbers)
    is_varied = len(column.distinct) >= min(column.filled, count) / 3 and (steps != 0).mean() > 0.8
    is_spread = numbers.max() > count / 5 and (numbers % 5 == 0).mean() < 0.5
    return bool(numbers.size > 5 and is_varied and is_spread and (steps != 1).any())


def _choose_parts(chooser: Chooser, names: tuple[str, str], counts: tuple[int, int]) -> None:
    for name, count in zip(names, counts, strict=True):
        chooser.pick(name, chooser.headed(name), whole_within(-1, count - 1), name.upper())
    chooser.keep_both(*names)


def _choose_identities(chooser: Chooser, technology: Technology, table: str) -> None:
    count = len(TABLES[table].bands[0].centres)
    _choose_parts(chooser, ("sss", "pss"), (count // 3, 3))
    headed = [
        it
        for it in chooser.scan.headed("identity")
        if not re.search("(?i)new|plan|propos|old|group|sub|type|mod|%|模", it.heading)
        and not means(it.heading, "to")
    ]
    chooser.pick(
        "current", headed, _existing(table), f"identity of {TABLES[table].title}, 0 to {count - 1}"
    )
    _choose_carrier(chooser, technology)


def guess_identities(chooser: Chooser, table: str) -> None:
    count = len(TABLES[table].bands[0].centres)
    if not chooser.found.has_plan and not chooser.scan.headed("identity"):
        chooser.guess(
            "current",
            chooser.unknown(lambda it: _is_identity(it, count)),
            _existing(table),
            "identity",
        )


def _choose_band(chooser: Chooser, table: str, *meanings: str) -> None:
    def fits(text: str) -> bool:
        return bool(named_bands(text, TABLES[table]))

    headed = chooser.headed(*meanings)
    telling = [it for it in headed if any(map(fits, it.counts)) or means(it.heading, "band word")]
    chooser.pick(
        "band", [it for it in telling if it.filled and not means(it.heading, "width")], fits, "band"
    )


def blank_zeros(chooser: Chooser) -> None:
    columns = chooser.chosen["current"]
    lists = {text: channels_of(text) or [] for it in columns for text in it.counts}
    rows = [
        [c for it in row for c in lists.get(it, ())]
        for row in zip(*(it.texts for it in columns), strict=True)
    ]
    counts = chooser.chosen["demand"][0].texts if "demand" in chooser.chosen else [""] * len(rows)
    is_spare = any(
        0 in row[1:] and (row[1:].count(0) > 1 or len(set(row)) > (number_in(count) or len(row)))
        for row, count in zip(rows, counts, strict=True)
    )
    if not is_spare and any(c >= FIRST_EXTENDED for it in lists.values() for c in it):
        return
    cause = "which is taken to mean no channel. If it is E-GSM's, put 0 in --spectrum"
    chooser.chosen["current"] = tuple(
        chooser.blank(it, [text for text in it.counts if lists[text] == [0]], cause)
        for it in columns
    )


def _choose_control(chooser: Chooser, name: str, table: str) -> Column | None:
    headed = [it for it in chooser.headed("control") if it.numbers.size or not it.filled]
    marks = {"0", "1"} if chooser.scan.headed("channel") or headed[1:] else set()
    switches = [it for it in headed if it.filled and it.distinct <= marks]
    return chooser.pick(
        name, [it for it in headed if it not in switches], _existing(table), "GSM channel"
    )


def _choose_gsm(chooser: Chooser, table: str) -> None:
    fits, chosen = _existing(table, None), chooser.chosen
    if (wished := chooser.wished("current")) is not None:
        chooser.take("current", wished, fits, "GSM channel")
    else:
        _choose_control(chooser, "current", table)
        control = chosen.get("current", ())
        numbered = [it for it in chooser.headed("demand") if re.search(r"\d\W*$", it.heading)]
        headed = {*chooser.headed("traffic", "channel"), *numbered}
        others = []
        for column in chooser.scan.columns:
            if column in headed and not _COUNTS.search(
                re.sub("(?i)channel.?n\\w*", "", column.heading)
            ):
                if chooser.suits(column, fits) or (len(column.counts) == 1 and column.numbers.size):
                    others.append(column)
                elif any(it[0].isdigit() for it in column.counts):
                    chooser.refuse("current", column, fits, "GSM channel")
        if current := (*control, *chooser.take("current", others, fits, "GSM channel")):
            chosen["current"] = current
    counts = [it for it in chooser.headed("demand") if not means(it.heading, "radio id", "control")]
    chooser.pick("demand", counts, whole_within(0, MOST_TRANSCEIVERS), "number of TRX")
    _choose_band(chooser, table, "band")

    def is_bsic(text: str) -> bool:
        return whole_within(0, 77)(text) or two_digit_code(text) is not None

    if not chooser.pick("bsic", chooser.headed("bsic"), is_bsic, "BSIC"):
        _choose_parts(chooser, ("ncc", "bcc"), (8, 8))
        if "ncc" in chosen:
            chosen["bsic"] = chosen.pop("ncc") + chosen.pop("bcc")


def _notation_of(chooser: Chooser, column: Column) -> str:
    """Sheets write NCC 6 and BCC 1 as 49, or side by side as 61 or 6-1."""
    if any(number_in(it) is None and two_digit_code(it) is not None for it in column.counts):
        return "octal"
    values = {
        text: int(it)
        for text in column.counts
        if (it := number_in(text)) is not None and 0 <= it <= 77
    }
    high = sum(column.counts[text] for text, it in values.items() if it > 63 and it % 10 < 8)
    nines = sum(column.counts[text] for text, it in values.items() if it <= 63 and it % 10 > 7)
    if "ncc" in chooser.chosen:
        rows = zip(
            column.texts, *(chooser.chosen[it][0].texts for it in ("ncc", "bcc")), strict=True
        )
        known = [
            (values[text], number_in(a) or 0, number_in(b) or 0)
            for text, a, b in rows
            if text in values and a and b
        ]
        high += sum(it == 10 * a + b != 8 * a + b for it, a, b in known)
        nines += sum(it == 8 * a + b != 10 * a + b for it, a, b in known)
    if high != nines:
        return "octal" if high > nines else "decimal"
    # Among many decimal values, some would end in 8 or 9.
    is_octal = len(values) > 10 or any(len(it) == 2 and it[0] == "0" for it in values)
    if values:
        reading = "two digits, NCC and BCC" if is_octal else "8 × NCC + BCC"
        chooser.remarks.warn(
            f"{column.example(max(values, key=values.__getitem__))}, which is taken for {reading}. "
            f"To settle it, give {flag('unit', 'current=decimal')} or {flag('unit', 'current=octal')}"
        )
    return "octal" if is_octal else "decimal"


def _choose_bsic(chooser: Chooser, table: str) -> None:
    _choose_control(chooser, "carrier", "gsm")
    _choose_parts(chooser, ("ncc", "bcc"), (8, 8))
    headed, units = list(chooser.wished("current") or chooser.headed("bsic")), chooser.found.units
    if headed and "current" not in units:
        units["current"] = _notation_of(chooser, headed[0])

    def is_octal(text: str) -> bool:
        return is_no_channel(text) or two_digit_code(plain_label(text)) is not None

    chooser.pick(
        "current", headed, is_octal if units.get("current") == "octal" else _existing(table), "BSIC"
    )


def _choose_wifi(chooser: Chooser, table: str) -> None:
    def fits(text: str) -> bool:
        return _existing(table)(str(it.primary) if (it := wifi_channel(text)) else text)

    widths = chooser.headed("width")
    chooser.pick(
        "width", widths, lambda it: parse_width(it) is not None, "width of 20, 40, 80 or 160 MHz"
    )
    headed = [
        it
        for it in chooser.headed("channel")
        if it not in widths and not NO_PRIMARY.search(it.heading)
    ]
    automatic = [it for it in headed[:1] if {text.lower() for text in it.counts} == {"auto"}]
    if automatic and "current" not in chooser.wishes:
        chooser.take("current", automatic, fits, "Wi-Fi channel")
    else:
        chooser.pick("current", headed, fits, "Wi-Fi channel")
    for column in [it for it in headed if chooser.is_free(it) and it.filled]:
        if (
            "current" in chooser.chosen
            and "current" not in chooser.wishes
            and chooser.suits(column, fits)
        ):
            chooser.found.explained.add(column.heading)
            chooser.remarks.warn(
                f"{column.example()}, but the column is left out, as "
                f"{chooser.chosen['current'][0].heading} is taken for current. To take it, give "
                f"{chooser.flag('current', column.heading)}"
            )
    _choose_band(chooser, table, "band", "carrier")
    chooser.pick("carrier", [], anything, "")


def _choose_prach(chooser: Chooser, table: str) -> None:
    roots = len(TABLES[table].bands[0].centres)
    chooser.pick("width", chooser.headed("roots"), whole_within(1, 64), "number of roots")
    chooser.pick(
        "zone_config",
        chooser.headed("zone"),
        whole_within(0, 15),
        "zeroCorrelationZoneConfig, 0 to 15",
    )
    chooser.pick("current", chooser.headed("root"), _existing(table), f"root, 0 to {roots - 1}")
    _choose_carrier(chooser, "prach")
    if "width" not in chooser.chosen:
        for column in chooser.headed("high speed"):
            for text in [
                it
                for it in column.counts
                if YES.fullmatch(it) or re.match("(?i)restricted|high", it)
            ][:1]:
                chooser.found.explained.add(column.heading)
                chooser.remarks.warn(
                    f"{column.example(text)}, and such cells take more roots than are counted here: "
                    f"state each cell's number in a column, with {chooser.flag('width', 'HEADING')}"
                )
    if chooser.chosen.keys().isdisjoint(["width", "zone_config"]) or "radius" in chooser.wishes:
        _choose_radius(chooser)


def _choose_radius(chooser: Chooser) -> None:
    radius = chooser.pick(
        "radius", chooser.headed("radius"), lambda it: 0 < (number_in(it) or 0) <= 10**6, "radius"
    )
    if radius and radius.filled:
        units = chooser.found.units
        units.setdefault(
            "radius", unit_in(radius.heading) or ("km" if radius.lies_within(0, 120) else "m")
        )
        chooser.remarks.warn(
            f"{radius.example()}, in {units['radius']}, from which the number of roots is only a guess. "
            f"Give {chooser.flag('zone_config', 'HEADING')} or {chooser.flag('width', 'HEADING')} "
            f"if you have either"
        )


_CHOOSERS: dict[Technology, Callable[[Chooser, str], None]] = {
    "gsm": _choose_gsm,
    "lte": lambda chooser, table: _choose_identities(chooser, "lte", table),
    "nr": lambda chooser, table: _choose_identities(chooser, "nr", table),
    "wifi": _choose_wifi,
    "bsic": _choose_bsic,
    "prach": _choose_prach,
}


def choose_channels(chooser: Chooser, technology: Technology, table: str) -> None:
    _CHOOSERS[technology](chooser, table)
    for name in chooser.wishes.keys() & {"demand", "carrier"} - chooser.chosen.keys():
        chooser.take(name, chooser.wished(name) or ())
