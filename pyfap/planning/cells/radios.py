"""The band and the width of each radio, under the project's table of bands."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.notes import caution
from pyfap.formats.sheets.cell_text import is_placeholder
from pyfap.formats.sheets.table import Table, plain_label
from pyfap.formats.text.left_out import counted, few
from pyfap.formats.text.numbers import Place
from pyfap.planning.cells.layout import METRES, CellLayout
from pyfap.planning.cells.live_plan import Plan
from pyfap.planning.cells.wifi_channels import WifiChannel, wifi_channel
from pyfap.planning.tables.spec import trait
from pyfap.rules.bands import CYCLIC_SHIFTS, TABLES, WIFI_STEP, BandTable, roots_needed

METRES_A_MICROSECOND = 150  # of radius, as the signal goes there and back
DELAY_SPREAD = 5.2  # microseconds
GUARD_SAMPLES = 2
SEQUENCE_MICROSECONDS = {"prach": 800, "prach-5khz": 200, "prach-139": 33.3}  # the last at 30 kHz

_BAND_WORDS = {
    "900 MHz": r"(?<![0-9])900|[per]-?gsm(?![-_ ]?[0-9])",
    "850 MHz": r"(?<![0-9])8[05]0",
    "1800 MHz": r"1800|dcs(?![-_ ]?19)",
    "1900 MHz": r"1900|pcs",
    "2.4 GHz": r"2[.,_]4|(?<![0-9.,])(2 ?g|24[0-9]{2}\b|2$)|11 ?[bg]|^[bgn/]*[bg][bgn/]*$",
    "5 GHz": r"(?<![0-9.,])(5([.,][0-9])? ?(g|$)|5[1-8][0-9]{2}\b|5000)|11 ?a(c|n|/|$)|^a(/?n|/?ac)*$|^na$",
    "6 GHz": r"(?<![0-9.,])(6([.,]0)? ?(g|e|$)|(59[5-9][0-9]|6[0-9]{3}|7[01][0-9]{2})\b)",
}


def named_bands(text: str, bands: BandTable) -> list[int]:
    """Those that a text such as GSM900/1800 or 5 GHz names."""
    return [
        at
        for at, band in enumerate(bands.bands)
        if re.search(_BAND_WORDS.get(band.name, "$^"), text, re.IGNORECASE)
    ]


def parse_width(text: str) -> int | None:
    """In MHz, from such texts as 80, 80 MHz or VHT80."""
    numbers = re.findall("[0-9]+", plain_label(text))
    return (
        int(numbers[0]) if len(numbers) == 1 and numbers[0] in ("20", "40", "80", "160") else None
    )


def parse_bands(bands: BandTable, text: str, place: Place) -> list[int]:
    named = named_bands(text, bands)
    if not named and not is_placeholder(text):
        names = listed(it.name for it in bands.bands)
        raise place.error(f"the band is {shown(str(text))}, expected one of {names}")
    return named


def bands_in_use(numbers: Collection[int], bands: BandTable) -> list[int]:
    """The fewest that hold all these numbers, where the earlier ones are likelier."""
    found = {it: own for it in numbers if (own := bands.holding(it))}
    used = {own[0] for own in found.values() if len(own) == 1}
    return sorted(used | {own[0] for own in found.values() if used.isdisjoint(own)})


def _live_bands(
    table: Table, bands: BandTable, current: Plan, named: list[list[int]]
) -> list[list[int]]:
    unnamed = {it for own, names in zip(current, named, strict=True) if not names for it in own}
    likely, holding = bands_in_use(unnamed, bands), dict[int, list[int]]()
    found, doubtful, contrary = [], [], []
    for cell, (channels, names) in enumerate(zip(current, named, strict=True)):
        own = []
        for channel in channels:
            possible = holding.get(channel) or holding.setdefault(channel, bands.holding(channel))
            if not possible:
                remedy = f"if it stands for no {bands.noun}, list it under the key none"
                raise table.place(cell).error(f"{bands.absence(channel)}: {remedy}")
            fitting = [it for it in possible if it in (names or likely)]
            own.append((fitting or possible)[0])
            if bands.bands[1:] and not names and fitting[1:]:
                doubtful.append(f"{channel} (line {table.line(cell)})")
            elif names and not fitting and len(own) == 1:
                contrary.append(f"{channel} (line {table.line(cell)})")
        found.append(own)
    if doubtful:
        caution(
            f"{table.source}: several bands have the channels {few(doubtful)}, which are taken for "
            "the lowest one's. A column for the band would settle it"
        )
    if contrary:
        caution(
            f"{table.source}: the channels {few(contrary)} are not in the band that "
            f"{table.heading(trait('band'))} names. Each radio keeps the band of its channel"
        )
    return found


def read_bands(
    table: Table, name: str, current: Plan, demand: Sequence[int], offered: Sequence[int]
) -> tuple[tuple[int, ...], ...]:
    """A radio keeps its band. A new one takes its cell's. `offered` are those with a spectrum."""
    bands = TABLES[name]
    named: list[list[int]] = [[]] * table.size
    if bands.bands[1:] and table.has(trait("band")):
        named = table.parsed(trait("band"), partial(parse_bands, bands))
    live = _live_bands(table, bands, current, named)
    counts = Counter(own[0] for own in live if own)
    choices = [it for it in offered if counts[it]] or list(offered) or [0]
    usual = max(choices, key=counts.__getitem__)
    found, guessed = [], []
    for cell, (own, names, count) in enumerate(zip(live, named, demand, strict=True)):
        if count and not own and not names:
            guessed.append(cell)
        found.append(tuple([*own, *[(own or names or [usual])[0]] * count][:count]))
    if guessed and choices[1:]:
        labels = table.texts("cell")
        caution(
            f"{table.source}: nothing gives the band of {few(labels[it] for it in guessed)}, "
            f"so it is taken to be {bands.bands[usual].name}"
        )
    return tuple(found)


def _megahertz(text: str, place: Place) -> int | None:
    if is_placeholder(text):
        return None
    if (width := parse_width(text)) is None:
        raise place.error(f"the width is {shown(str(text))}, expected 20, 40, 80 or 160 MHz")
    return width


def _caution_sides(table: Table, live: Sequence[WifiChannel | None]) -> None:
    band = TABLES["wifi"].bands[0]
    contrary = [
        f"{it.primary} (line {table.line(cell)})"
        for cell, it in enumerate(live)
        if it
        and it.is_upward is not None
        and it.width == 2 * WIFI_STEP
        and (run := band.run(it.primary, 2))
        and it.is_upward != (run[0] == it.primary)
    ]
    if contrary:
        caution(
            f"{table.source}: at 2.4 GHz the second channel is taken to lie above 1 to 7 and below "
            f"8 to 13, but the table has it on the other side of {few(contrary)}"
        )


def _wifi_lengths(table: Table, layout: CellLayout, bands_of: Sequence[Sequence[int]]) -> list[int]:
    widths: list[int | None] = [None] * table.size
    if table.has("current"):
        live = list(map(wifi_channel, table.raw(table.positions("current")[0])))
        widths = [it.width if it else None for it in live]
        _caution_sides(
            table, [it if 0 in own else None for it, own in zip(live, bands_of, strict=True)]
        )
    if table.has(trait("width")):
        stated = table.parsed(trait("width"), _megahertz)
        widths = [one or other for one, other in zip(stated, widths, strict=True)]
    if layout.default_width not in (None, 20, 40, 80, 160):
        raise InputError(f"default_width is {layout.default_width}, expected 20, 40, 80 or 160 MHz")
    lengths = []
    for cell, (width, own) in enumerate(zip(widths, bands_of, strict=True)):
        bands = [TABLES["wifi"].bands[it] for it in own]
        if len(set(own)) > 1:
            raise table.place(cell).error("its channels are in two bands: give each radio a row")
        usual = (layout.default_width or WIFI_STEP) if own and own[0] else WIFI_STEP
        lengths.append((width or usual) // WIFI_STEP)
        if bands and lengths[-1] not in bands[0].lengths:
            raise table.place(cell).error(f"{bands[0].name} has no channel of {width} MHz")
    return lengths


def _zone_config_for(name: str, metres: float) -> int:
    shifts, length = CYCLIC_SHIFTS[name], len(TABLES[name].bands[0].centres) + 1
    delay = metres / METRES_A_MICROSECOND + DELAY_SPREAD
    least = math.ceil(delay * length / SEQUENCE_MICROSECONDS[name]) + GUARD_SAMPLES
    return next((at for at, shift in enumerate(shifts) if shift >= least), 0)


def _root_counts(table: Table, name: str, layout: CellLayout) -> list[int]:
    """As stated, or by the zero correlation zone, or by the radius, or else the default."""

    def column(key: str, high: float, whole: bool = True) -> list[float]:
        if not table.has(trait(key)):
            return [math.nan] * table.size
        return list(table.numbers(trait(key), int(key == "width"), high, whole).tolist())

    roots = len(TABLES[name].bands[0].centres)
    if (layout.default_width or 1) > roots:
        raise InputError(f"default_width is {layout.default_width}, but there are {roots} roots")
    unit, counts = METRES[layout.units.get("radius", "m")], []
    columns = column("width", roots), column("zone_config", 15), column("radius", 1e9, False)
    for cell, (count, config, radius) in enumerate(zip(*columns, strict=True)):
        if math.isnan(config) and not math.isnan(radius):
            config = _zone_config_for(name, radius * unit)
        if math.isnan(count) and not math.isnan(config):
            count = roots_needed(name, int(config))
        if math.isnan(count) and layout.default_width is None:
            raise table.place(cell).error(
                "nothing says how many roots the cell takes: name a column as width or zone_config "
                "in [cells.traits], or give default_width"
            )
        counts.append(layout.default_width or 0 if math.isnan(count) else int(count))
    return counts


def read_lengths(
    table: Table, name: str, layout: CellLayout, bands_of: Sequence[Sequence[int]]
) -> tuple[int, ...]:
    if name in CYCLIC_SHIFTS:
        return tuple(_root_counts(table, name, layout))
    if name == "wifi":
        return tuple(_wifi_lengths(table, layout, bands_of))
    return (1,) * table.size


def caution_idle_bands(
    bands: BandTable, bands_of: Sequence[Sequence[int]], spectra: Mapping[int, Collection[int]]
) -> None:
    for at, count in sorted(Counter(it for own in bands_of for it in own).items()):
        if not spectra[at]:
            name = bands.bands[at].name
            caution(f"the spectrum has no channel for {counted(count, 'radio')} at {name}")
