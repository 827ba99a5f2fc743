"""The channels that each radio may be given, under its band, its width and its cell's lists."""

from bisect import bisect_left
from collections.abc import Sequence

from pyfap.rules.data import RuleData


class Usable:
    """Radios that are alike share one tuple."""

    def __init__(self, data: RuleData) -> None:
        assert data.air is not None
        self.data, self.air, self.limits = data, data.air, data.restrictions
        self._known: dict[tuple[object, ...], tuple[int, ...]] = {}

    def bands_of(self, cell: int) -> Sequence[int]:
        """By place. Traffic radios are alike, so a fixed channel takes one that is in its band."""
        own = self.air.bands_of[cell]
        if cell not in self.limits.fixed or len(set(own)) < 2:
            return own
        left, pinned = list(own[1:]), {}
        for place, channel in enumerate(self.limits.fixed[cell]):
            if place and channel is not None and (band := self.air.band_of(cell, channel)) in left:
                pinned[place] = left.pop(left.index(band))
        return [own[0], *(pinned[it] if it in pinned else left.pop(0) for it in range(1, len(own)))]

    def of(self, cell: int, place: int) -> tuple[int, ...]:
        choice, length = self.limits.choice(cell, place), self.air.lengths[cell]
        if (key := (choice, at := self.bands_of(cell)[place], length)) not in self._known:
            band = self.air.table.bands[at]
            free = self.air.spectra[at].difference(choice.blocked)
            self._known[key] = tuple(
                it
                for it in self.limits.usable(cell, place)
                if (needed := self.air.needed(band, it, length)) and free.issuperset(needed)
            )
        return self._known[key]

    def may_stay(self, cell: int, place: int, channel: int) -> bool:
        """Whether a channel on air, at this place in its cell's list, may still be used in its role."""
        places = range(self.data.demand[cell])
        if not self.data.planned[cell]:
            return True
        if self.data.has_roles:
            places = places[1:] if place else places[:1]
        return any(holds(self.of(cell, it), channel) for it in places)


def holds(rising: Sequence[int], channel: int) -> bool:
    at = bisect_left(rising, channel)
    return at < len(rising) and rising[at] == channel
