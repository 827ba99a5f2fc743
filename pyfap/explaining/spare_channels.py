"""The channels that could be added to a spectrum. Under a table of bands, only those that exist."""

from collections import Counter
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

from pyfap.base.numbers import Ints
from pyfap.rules.data import RuleData

MOST_SPARE = 2000  # without a table


def spare_channels(data: RuleData, cells: Ints) -> Iterator[tuple[str, int | None, list[int]]]:
    """For the spectrum or each role's band: its name, the cells' band, and the channels, nearest first."""
    limits, air = data.restrictions, data.air
    if limits.spectrum is None:
        return
    for role in ("control", "traffic") if limits.has_bands else ("spectrum",):
        own = getattr(limits, role)
        if air is None:
            first = max(own, default=0) + 1
            yield role, None, list(range(first, first + MOST_SPARE))
            continue
        for band in Counter(it for cell in cells.tolist() for it in air.bands_of[cell]):
            numbers, used = air.table.bands[band].in_order, air.spectra[band].intersection(own)
            top = max((at + 1 for at, it in enumerate(numbers) if it in used), default=0)
            nearest_first = [*numbers[top:], *reversed(numbers[:top])]
            yield (
                role,
                band,
                [it for it in nearest_first if it not in used and (band, it) not in air.barred],
            )


def with_channels(role: str, band: int | None, added: Sequence[int], data: RuleData) -> RuleData:
    limits, air = copy(data.restrictions), data.air
    for name in {role, "spectrum"}:
        setattr(limits, name, tuple(sorted({*getattr(limits, name), *added})))
    limits.lowest, limits.highest = min(limits.lowest, *added), max(limits.highest, *added)
    if air and band is not None:
        spectra = (own.union(added) if at == band else own for at, own in enumerate(air.spectra))
        air = replace(air, spectra=tuple(spectra))
    return replace(data, restrictions=limits, air=air)
