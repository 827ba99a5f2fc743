"""Recognises a Wi-Fi table with a row for each access point, and a channel column for each band."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from pyfap.planning.cells.radios import named_bands, parse_width
from pyfap.planning.cells.wifi_channels import wifi_channel
from pyfap.planning.setup.findings import Found, headings_of
from pyfap.planning.setup.recognising.channels import NO_PRIMARY
from pyfap.planning.setup.recognising.chooser import Chooser
from pyfap.planning.setup.recognising.naming import choose_naming
from pyfap.planning.setup.scanning.headings import means
from pyfap.planning.setup.scanning.scans import Column, Scan
from pyfap.planning.tables.by_band import BAND, is_no_radio, row_for_each_band
from pyfap.rules.bands import TABLES

WIFI = TABLES["wifi"]
CHANNEL, WIDTH = "Channel", "Width"
_BAND_OR_RADIO = re.compile(
    r"(?i)(2[.,_]?4|[0-9])(\s*(ghz|g|e)(?![a-z]))?|radio|slot|wifi|band(?!width)|[\W_]+"
)


def _is_headed(column: Column, meaning: str) -> bool:
    """But for its band. A heading that is a band and no more stands over channels."""
    rest = _BAND_OR_RADIO.sub(" ", column.heading).strip()
    if not rest:
        return meaning == "channel" and bool(re.search("(?i)[0-9] ?g", column.heading))
    return means(rest, meaning) and not NO_PRIMARY.search(rest)


def _band_in_heading(column: Column) -> int | None:
    """The number of a radio is none."""
    words = re.sub(
        r"(?i)(radio|slot|wifi)[\W_]*[0-9](?![.,_]?[0-9]| ?g)|[()\[\]]", " ", column.heading
    )
    words = re.sub(r"(?<![0-9.,])(2[.,_]?4|[56])(?![0-9]| ?[gG])", r" \1 G ", words)
    named = named_bands(words.replace("24", "2.4").strip(), WIFI)
    return named[0] if len(named) == 1 else None


def _band_of(column: Column, taken: Collection[int]) -> int | None:
    """By the heading, unless the channels say otherwise. Numbers repeat, so a free band goes first."""
    numbers = {it.primary for it in map(wifi_channel, column.counts) if it}
    numbers = set(filter(WIFI.holding, numbers))
    headed = _band_in_heading(column)
    if headed is not None and 2 * len(numbers & WIFI.bands[headed].centres.keys()) >= len(numbers):
        return headed
    holding = [at for at, it in enumerate(WIFI.bands) if numbers and numbers <= it.centres.keys()]
    return next((it for it in holding if it not in taken), None)


def _widths(chooser: Chooser, channels: Mapping[int, Column]) -> dict[int, Column]:
    """By band. One column for several bands is no account of 2.4 GHz, if it is too wide for that."""
    wished = chooser.wished("width")
    columns = [it for it in chooser.scan.columns if _is_headed(it, "width")]
    found: dict[int, Column] = {}
    for column in columns if wished is None else wished:
        digits = re.findall("[0-9]+", column.heading)
        own = [
            band
            for band, it in channels.items()
            if _band_in_heading(column) == band
            or (digits and re.findall("[0-9]+", it.heading) == digits)
        ]
        if not digits:
            own = [it for it in channels if it or set(map(parse_width, column.counts)) <= {20}]
            if 0 in channels and 0 not in own:
                chooser.remarks.warn(
                    f"{column.example()}, and that column is taken for the radios above 2.4 GHz "
                    "alone: see the key by_band"
                )
        found = dict.fromkeys(own, column) | found
    return found


def _channels(chooser: Chooser) -> dict[int, Column]:
    columns = chooser.wished("current")
    if columns is None:
        headed = (it for it in chooser.live_columns() if _is_headed(it, "channel"))
        columns = tuple(it for it in headed if not _is_headed(it, "width"))
    found: dict[int, Column] = {}
    for column in sorted(columns, key=lambda it: _band_in_heading(it) is None):
        if (band := _band_of(column, found)) is not None and band not in found:
            found[band] = column
        elif any(map(wifi_channel, column.counts)):
            chooser.found.explained.add(column.heading)
            chooser.remarks.warn(
                f"{column.example()}, but the column is left out, as it has no band of its own. "
                "To plan those radios, give each radio a row"
            )
    return dict(sorted(found.items()))


def _account(chooser: Chooser, channels: Mapping[int, Column]) -> None:
    for band, column in channels.items():
        name = WIFI.bands[band].name
        if _band_in_heading(column) != band:
            chooser.remarks.warn(
                f"{column.example()}, so that column is taken for {name}: see the key by_band"
            )
        if lacking := [it for it in column.texts if is_no_radio(it)]:
            chooser.remarks.guesses.append(
                f"{column.example(lacking[0])}, so that access point has no radio at {name}. One "
                "whose channels are all blank is new, and has a radio in each band."
            )


def spread_bands(found: Found, wishes: Mapping[str, str], others: Sequence[Scan]) -> dict[str, str]:
    """Gives such a table a row for each radio, and returns the wishes that then name its columns."""
    chooser = Chooser(Found(found.scan), wishes)
    channels = _channels(chooser)
    if len(channels) < 2 or chooser.wished("band"):
        return dict(wishes)
    widths = _widths(chooser, channels)
    chooser.taken.update(it.heading for it in (*channels.values(), *widths.values()))
    if not choose_naming(chooser, "wifi", others):
        return dict(wishes)
    _account(chooser, channels)
    by_band = {
        WIFI.bands[band].name: {CHANNEL: column.heading}
        | ({WIDTH: widths[band].heading} if band in widths else {})
        for band, column in channels.items()
    }
    found.remarks.add(chooser.remarks)
    found.explained |= chooser.found.explained
    found.keys["by_band"] = by_band
    found.scan = replace(found.scan, table=row_for_each_band(found.scan.table, by_band))
    names = f"{headings_of(chooser.chosen['cell'])}+{BAND}"
    own = {"cell": names, "current": CHANNEL, "band": BAND} | ({"width": WIDTH} if widths else {})
    return {name: it for name, it in wishes.items() if name != "width"} | own
