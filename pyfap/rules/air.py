"""Each radio's band and width, and what a test means between two radios on the air."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Array, Flags, Ints
from pyfap.rules.bands import TABLES, WIFI_STEP, Band, BandTable
from pyfap.rules.rule import Overlap, Separation


class Spots(NamedTuple):
    """Where transmitters lie. Lengths are doubled, as `Band.middle` is."""

    band: Ints  # -1 for a number that no band has
    middle: Ints
    half: Ints  # from the middle to an edge
    step: Ints
    circle: Ints  # the way round, or 0
    is_partial: Flags  # whether the band's channels overlap in part

    def take(self, chosen: Ints) -> "Spots":
        return Spots._make(part[chosen] for part in self)


@dataclass(frozen=True, eq=False, kw_only=True)
class Air:
    name: str  # of the table
    spectra: tuple[frozenset[int], ...]  # by band, the channels that a plan may use
    bands_of: tuple[tuple[int, ...], ...]  # by cell, the band of each of its radios
    lengths: tuple[int, ...]  # by cell, how many channels each of its radios takes
    barred: frozenset[tuple[int, int]] = frozenset()  # bands and channels that radar rules out

    @property
    def table(self) -> BandTable:
        return TABLES[self.name]

    @cached_property
    def has_mixed_cells(self) -> bool:
        return any(len(set(it)) > 1 for it in set(self.bands_of))

    def band_of(self, cell: int, number: int) -> int:
        """One of the cell's own if it can be, and -1 if no band has the number."""
        return _band_of(self.name, self.bands_of[cell], number)

    def width_text(self, cell: int) -> str:
        length = self.lengths[cell]
        return f"{length} roots" if self.table.bands[0].is_circle else f"{length * WIFI_STEP} MHz"

    def spots(self, plan: Sequence[Sequence[int]]) -> Spots:
        """Of all transmitters, one cell after another."""
        known: dict[tuple[int, int, int], int] = {}
        rows = [
            known.setdefault((self.band_of(cell, it), it, self.lengths[cell]), len(known))
            for cell, channels in enumerate(plan)
            for it in channels
        ]
        facts = np.array([self._spot(*it) for it in known], np.int64).reshape(-1, 6)[rows]
        return Spots._make([*facts.T[:5], facts[:, 5] > 0])

    def _spot(self, at: int, number: int, length: int) -> tuple[int, ...]:
        if at < 0:
            return -1, 0, 1, 1, 0, 0
        band = self.table.bands[at]
        circle = 2 * len(band.centres) * band.is_circle
        middle, is_partial = band.middle(number, length), band.breadth > band.step
        return at, middle, band.reach(length), 2 * band.step, circle, is_partial

    def needed(self, band: Band, number: int, length: int) -> tuple[int, ...]:
        """The channels that must be in the spectrum. At 2.4 GHz that lists only the primary ones."""
        run = band.run(number, length)
        return (number,) if run and band.breadth > band.step else run

    def faults(
        self, cell: int, channels: Sequence[int], blocked: Sequence[int]
    ) -> Iterator[tuple[str, int, str]]:
        """Each rule that a cell's channels break by where they lie, with the channel and the cause."""
        own, length = self.bands_of[cell], self.lengths[cell]
        left, runs = Counter(own[1:]), dict[tuple[int, int], int]()
        for place, number in enumerate(channels):
            at = self.band_of(cell, number)
            if at < 0:
                continue  # it is outside the spectrum too
            band = self.table.bands[at]
            left[at] -= place > 0
            if own and (at != own[0] if place == 0 else left[at] < 0 and len(channels) <= len(own)):
                yield "band", number, f"takes a radio into the {band.name} band"
            elif not (needed := self.needed(band, number, length)):
                yield "spectrum", number, f"is in no block of {self.width_text(cell)}"
            elif missing := [it for it in needed if it not in self.spectra[at]]:
                cause = f"takes {missing[0]} too, outside" if missing[0] != number else "is outside"
                yield "spectrum", number, f"{cause} the spectrum of {band.name}"
            elif taken := [it for it in needed if it != number and it in blocked]:
                yield "blocked", number, f"takes {taken[0]} too, and that is blocked there"
            elif (first := runs.setdefault((at, band.middle(number, length)), number)) != number:
                yield "repeat", number, f"is in one block with its {first}"


@cache
def _band_of(table: str, own: tuple[int, ...], number: int) -> int:
    holding = TABLES[table].holding(number)
    return next((it for it in (*own, *holding) if it in holding), -1)


def share_on_air(test: Separation | Overlap, ones: Spots, others: Spots) -> Array:
    """Runs that overlap are 0 apart, those that touch 1, and each free channel between adds 1."""
    distance = np.abs(ones.middle - others.middle)
    distance = np.where(ones.circle > 0, np.minimum(distance, ones.circle - distance), distance)
    clearance = distance - ones.half - others.half
    apart = np.maximum(clearance // ones.step + 1, 0)
    share = test.share(apart, np.zeros_like(apart)) * (
        (ones.band == others.band) & (ones.band >= 0)
    )
    if isinstance(test, Separation) and ones.is_partial.any():
        lacking = (test.least - 1) * ones.step - clearance
        part = np.clip(lacking / (2 * np.minimum(ones.half, others.half)), 0, 1)
        return np.where(ones.is_partial, share * part, share)
    return share
