"""The channels that a project may use, and under a table of bands, each radio's band and width."""

from pyfap.base.errors import InputError
from pyfap.channels.restrictions import Restrictions
from pyfap.planning.cells.radios import bands_in_use, caution_idle_bands, read_bands, read_lengths
from pyfap.planning.cells.reading import Cells
from pyfap.planning.statement.settings import Settings
from pyfap.rules.air import Air
from pyfap.rules.bands import RADAR, TABLES, Band


def _spectrum_of(band: Band, settings: Settings) -> frozenset[int]:
    """Where nothing is stated, all of the band."""
    own = settings.band_channels or {}
    roles = settings.control_spectrum, settings.traffic_spectrum
    stated = [it or settings.spectrum or () for it in roles]
    if band.name in own:
        return frozenset(own[band.name])
    return frozenset(
        band.centres.keys() & {*stated[0], *stated[1]} if any(stated) else band.centres
    )


def _ensure_existing(cells: Cells, limits: Restrictions, name: str) -> None:
    table = TABLES[name]
    for cell, channels in limits.fixed.items():
        for channel in channels:
            if channel is not None and not table.holding(channel):
                raise cells.table.error(cell, "fixed", table.absence(channel))


def limits_and_air(cells: Cells, settings: Settings) -> tuple[Restrictions, Air | None]:
    roles = settings.control_spectrum, settings.traffic_spectrum
    if settings.bands is None:
        return cells.restrictions(settings.spectrum, *roles), None
    name, table = settings.bands, TABLES[settings.bands]
    barred = frozenset(
        (at, channel)
        for at, band in enumerate(table.bands)
        for channel in (RADAR if settings.radar is False and band.name == "5 GHz" else ())
    )
    spectra = {
        at: frozenset(it for it in _spectrum_of(band, settings) if (at, it) not in barred)
        for at, band in enumerate(table.bands)
    }
    stated = frozenset(
        at for at, it in enumerate(table.bands) if it.name in (settings.band_channels or ())
    )
    numbers = {it for at, own in spectra.items() if at not in stated for it in own}
    offered = sorted(stated.union(bands_in_use(numbers, table)))
    bands_of = read_bands(cells.table, name, cells.current, cells.demand.tolist(), offered)
    planned = [own for own, is_planned in zip(bands_of, cells.planned, strict=True) if is_planned]
    caution_idle_bands(table, planned, spectra)
    used = {it for own in bands_of for it in own} or set(spectra)
    every = sorted(set(settings.spectrum or ()).union(*(spectra[it] for it in used)))
    limits = cells.restrictions(settings.spectrum if any(roles) else every, *roles)
    _ensure_existing(cells, limits, name)
    air = Air(
        name=name,
        spectra=tuple(spectra.values()),
        bands_of=bands_of,
        lengths=read_lengths(cells.table, name, cells.layout, bands_of),
        barred=barred,
    )
    is_a_line = (
        len(used) == 1 == max(air.lengths) and not table.bands[0].is_circle and name != "wifi"
    )
    if settings.objective == "span" and not is_a_line:
        raise InputError(
            "a span needs one band of evenly spaced channels, of which each radio takes one"
        )
    return limits, air
