"""The cells that are one sector on several carriers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from pyfap.base.numbers import Ints
from pyfap.base.pairs import Pairs
from pyfap.planning.cells.reading import Cells
from pyfap.planning.tables.spec import trait

SAME_DIRECTION = 30  # degrees: the antennas of one sector may be set a little apart


class _Sectors:
    def __init__(self, cells: Cells, carriers: Ints) -> None:
        self.current, self.carriers = cells.current, carriers.tolist()
        blank = [""] * len(carriers)
        self.names = cells.column(trait("sector")) if cells.has(trait("sector")) else blank
        self.azimuths = (
            cells.places.azimuths if cells.places else np.full(len(blank), np.nan)
        ).tolist()

    def point_alike(self, one: int, other: int) -> bool | None:
        """None if nothing tells."""
        if self.names[one] and self.names[other]:
            return self.names[one] == self.names[other]
        turn = abs(self.azimuths[one] - self.azimuths[other])
        return None if np.isnan(turn) else min(turn, 360 - turn) <= SAME_DIRECTION

    def _is_one(self, one: int, other: int, takes_new: bool) -> bool:
        if self.carriers[one] == self.carriers[other]:
            return False
        if self.current[one] and self.current[other]:
            return (
                self.current[one] == self.current[other]
                and self.point_alike(one, other) is not False
            )
        return takes_new and bool(self.point_alike(one, other))

    def _is_clear(self, members: Sequence[int]) -> bool:
        has_one_each = len({self.carriers[it] for it in members}) == len(members)
        return has_one_each and len({self.current[it] for it in members} - {()}) <= 1

    def of_site(self, cells: Sequence[int], takes_new: bool) -> Iterator[list[int]]:
        """Where new cells would join two identities, or two cells of a carrier, they stay apart."""
        sector_of = {cell: [cell] for cell in cells}
        for one, other in combinations(cells, 2):
            if sector_of[one] is not sector_of[other] and self._is_one(one, other, takes_new):
                both = sector_of[one] + sector_of[other]
                sector_of |= dict.fromkeys(both, both)
        for members in {id(it): it for it in sector_of.values()}.values():
            if self._is_clear(members):
                yield sorted(members)
            elif takes_new:
                yield from self.of_site(members, False)


def sector_pairs(cells: Cells, carriers: Ints, takes_new: bool) -> Pairs:
    """Those of one site and direction that have the same channel today, or else are new."""
    by_site = defaultdict(list)
    for cell, site in enumerate(cells.sites or ()):
        if site:
            by_site[site].append(cell)
    sectors = _Sectors(cells, carriers)
    found = (it for own in by_site.values() for it in sectors.of_site(own, takes_new))
    pairs = sorted((*pair, 1) for members in found for pair in combinations(members, 2))
    return Pairs(*np.array(pairs, np.int64).reshape(-1, 3).T)
