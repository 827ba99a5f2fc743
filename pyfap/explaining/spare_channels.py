"""The channels that could be added to a spectrum. Under a table of bands, only those that exist."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

from pyfap.base.numbers import Ints
from pyfap.explaining.wording import runs_of
from pyfap.rules.data import RuleData

MOST_SPARE = 2000  # without a table


class Spare(NamedTuple):
    role: str  # "control" or "traffic", or "spectrum" where they have the same channels
    band: int | None
    channels: list[int]  # the nearest first

    def first(self, count: int) -> "Spare":
        return self._replace(channels=self.channels[:count])

    def text(self, data: RuleData) -> str:
        count, air = len(self.channels), data.air
        noun = air.table.noun if air else "channel"
        many = f"{count:,} more {noun.replace('y', 'ie')}s" if count > 1 else f"one more {noun}"
        where = "the spectrum" if self.role == "spectrum" else f"the {self.role} band"
        text = air.table.bands[self.band].text if air and self.band is not None else runs_of
        return f"{many} in {where} ({text(self.channels)})"


def spare_channels(data: RuleData, cells: Ints) -> Iterator[Spare]:
    """For each role and each band of these cells."""
    limits, air = data.restrictions, data.air
    if limits.spectrum is None:
        return
    for role in ("control", "traffic") if limits.has_bands else ("spectrum",):
        own = getattr(limits, role)
        if air is None:
            first = max(own, default=0) + 1
            yield Spare(role, None, list(range(first, first + MOST_SPARE)))
            continue
        for band in sorted({it for cell in cells.tolist() for it in air.bands_of[cell]}):
            numbers, used = air.table.bands[band].in_order, air.spectra[band].intersection(own)
            top = max((at + 1 for at, it in enumerate(numbers) if it in used), default=0)
            nearest_first = [*numbers[top:], *reversed(numbers[:top])]
            yield Spare(
                role,
                band,
                [it for it in nearest_first if it not in used and (band, it) not in air.barred],
            )


def with_channels(spares: Sequence[Spare], data: RuleData) -> RuleData:
    limits, air = copy(data.restrictions), data.air
    for role, band, added in spares:
        for name in {role, "spectrum"}:
            setattr(limits, name, tuple(sorted({*getattr(limits, name), *added})))
        limits.lowest, limits.highest = min([limits.lowest, *added]), max([limits.highest, *added])
        if air and band is not None:
            spectra = (it.union(added) if at == band else it for at, it in enumerate(air.spectra))
            air = replace(air, spectra=tuple(spectra))
    return replace(data, restrictions=limits, air=air)
