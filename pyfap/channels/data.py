"""What a channel problem holds."""

from dataclasses import dataclass

import numpy as np

from pyfap.base.data import ProblemData
from pyfap.base.errors import shown
from pyfap.base.labels import Label, Labels, sequence
from pyfap.base.numbers import Array, whole
from pyfap.base.pairs import NO_PRICED_GAPS, Pairs, PricedGaps, joined
from pyfap.channels.restrictions import Restrictions

Plan = dict[Label, list[int]]


def listed_channels(labels: Labels, solution: object) -> dict[int, list[int]]:
    return {
        cell: [
            whole(channel, f"a channel of cell {shown(labels[cell])}", -(2**31), 2**31)
            for channel in sequence(channels, f"the plan of cell {shown(labels[cell])}")
        ]
        for cell, channels in labels.keyed(solution, "the plan").items()
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChannelData(ProblemData):
    """Symmetric relations stand once, lower cell first.

    None relates a cell to itself, but for the separations by role of a compiled project.
    """

    options = ("objective", "spectrum", "demand")

    name: str
    demand: Array
    own_gap: Array  # the separation within each cell
    gaps: Pairs  # separations that bind all channels
    control_gaps: Pairs
    traffic_gaps: Pairs
    mixed_gaps: Pairs  # directed, from a control channel to traffic channels
    co: Pairs  # directed
    adjacent: Pairs  # directed
    restrictions: Restrictions
    sites: tuple[str, ...] | None
    coordinates: Array | None
    layout: Array | None  # where a map draws the cells
    priced_gaps: PricedGaps = NO_PRICED_GAPS  # may repeat a pair, and relate a cell to itself

    @property
    def cells(self) -> tuple[Label, ...]:
        return self.labels.names

    @property
    def has_roles(self) -> bool:
        by_role = self.control_gaps.size or self.traffic_gaps.size or self.mixed_gaps.size
        return bool(by_role) or self.restrictions.has_roles

    @property
    def has_prices(self) -> bool:
        """Whether anything counts in the objective "interference"."""
        return bool(self.co.size or self.adjacent.size or self.priced_gaps.size)

    def with_own_gaps(self) -> Pairs:
        cells = np.arange(len(self.cells))
        return joined(Pairs(cells, cells, self.own_gap), self.gaps)

    def listed_channels(self, solution: object) -> dict[int, list[int]]:
        return listed_channels(self.labels, solution)

    def arguments(self) -> dict[str, object]:
        optional: dict[str, Pairs | PricedGaps] = {
            "co": self.co,
            "adjacent": self.adjacent,
            "control_separation": self.control_gaps,
            "traffic_separation": self.traffic_gaps,
            "mixed_separation": self.mixed_gaps,
            "priced_separation": self.priced_gaps,
        }
        return {
            "name": self.name,
            "objective": self.objective,
            "cells": self.cells,
            "demand": self.demand,
            "separation": self.with_own_gaps(),
            **{name: pairs for name, pairs in optional.items() if pairs.size},
            **self.restrictions.arguments(self.labels),
            "sites": self.sites,
            "coordinates": self.coordinates,
        }

    def unwrapped(self, value: object) -> object:
        if isinstance(value, PricedGaps):
            return value.labelled(self.labels)
        return super().unwrapped(value)

    def facts(self) -> dict[str, int]:
        gaps = joined(self.gaps, self.control_gaps, self.traffic_gaps, self.mixed_gaps)
        facts = {
            "cells": len(self.cells),
            "transmitters": int(self.demand.sum()),
            "separations": gaps.upper().merged(np.maximum).size,
            "interference relations": joined(self.co, self.adjacent).merged(np.add).size,
        }
        if self.priced_gaps.size:
            facts["priced separations"] = self.priced_gaps.size
        spectrum = self.restrictions.spectrum
        return facts | ({} if spectrum is None else {"channels": len(spectrum)})
