"""The cells of one carrier, gathered by where they stand."""

import numpy as np

from pyfap.base import sphere
from pyfap.base.numbers import Flags, Ints, Reals
from pyfap.planning.geometry import in_space, search_tree

FIRST_RING = 6  # masts around one in a hexagonal layout
LEAST_SPACING_METRES = 1.0
FLOOR_METRES = 3.5
FLOOR_REACH_METRES = 15.0  # the way on one floor that loses about as much as a ceiling does
BUILDING_METRES = 60.0
CROWD = 18  # cells: more at one place are a stand-in position, and no real mast


class Masts:
    """A mast is a distinct place. The cells must come sorted by their points."""

    def __init__(
        self, points: Reals, azimuths: Reals, is_geographic: bool, floors: Reals, is_indoor: Flags
    ) -> None:
        self.size, self.floors, self.is_indoor = len(points), floors, is_indoor
        ground = in_space(points, is_geographic)
        self.is_sector: Flags = np.isfinite(azimuths)
        bearings = np.where(self.is_sector, azimuths, 0)
        self.ahead = _directions(points, bearings, is_geographic)
        self.right = _directions(points, bearings + 90, is_geographic)
        self.up = np.cross(self.right, self.ahead)

        self.positions = ground + FLOOR_METRES * floors[:, None] * self.up
        # Floors shield, so the nearest cells are sought as if they lay further apart.
        self._sought = ground + FLOOR_REACH_METRES * floors[:, None] * self.up

        spots = np.column_stack((points, floors, is_indoor))
        is_first = np.append(True, (spots[1:] != spots[:-1]).any(axis=1))
        self._mast_of = np.cumsum(is_first) - 1
        self._firsts = np.flatnonzero(is_first)
        self._counts = np.diff(self._firsts, append=self.size)
        self._tree = search_tree(self._sought[self._firsts])
        self.spacings = self._spacings(ground[self._firsts])[self._mast_of]

    def _spacings(self, ground: Reals) -> Reals:
        """Among the masts of one floor, indoors or out. An indoor cell serves no more than a building."""
        kinds = np.column_stack((self.floors, self.is_indoor))[self._firsts]
        kind_of = np.unique(kinds, axis=0, return_inverse=True)[1].ravel()
        spacings = np.zeros(len(ground))
        for kind in range(kind_of.max() + 1):
            spacings[kind_of == kind] = _ring_distances(ground[kind_of == kind])
        if not spacings.all():
            spacings[spacings == 0] = (
                np.median(spacings[spacings > 0]) if spacings.any() else FLOOR_REACH_METRES
            )
        np.minimum(spacings, BUILDING_METRES, out=spacings, where=self.is_indoor[self._firsts])
        return np.maximum(spacings, LEAST_SPACING_METRES)

    def around(self, cells: Ints, most: int) -> tuple[Ints, Flags]:
        """For each cell a row of the nearest cells, itself among them, and which of those count.

        A mast counts whole or not at all, so that equal cells are treated equally. Of a crowd
        each cell takes those that follow its own rank.
        """
        width = min(most, self.size)
        masts, row_of = np.unique(self._mast_of[cells], return_inverse=True)
        ranks = np.arange(1, min(width, len(self._firsts)) + 1)
        _, near = self._tree.query(self._sought[self._firsts[masts]], k=ranks)
        offered = np.minimum(self._counts[near], CROWD)
        starts = np.cumsum(offered, axis=1) - offered
        taken = np.clip(width - starts, 0, offered)
        taken[:, -1] += width - taken.sum(axis=1)  # places that crowds leave empty

        def by_place(by_mast: Ints) -> Ints:
            return np.repeat(by_mast.ravel(), taken.ravel()).reshape(-1, width)[row_of]

        mast, step = by_place(near), np.arange(width) - by_place(starts)
        counts = (step < by_place(offered)) & (by_place(starts + offered) <= width)
        own_rank = cells - self._firsts[self._mast_of[cells]]
        step += np.where(self._counts[mast] > CROWD, own_rank[:, None], 0)
        return self._firsts[mast] + step % self._counts[mast], counts


def _ring_distances(positions: Reals) -> Reals:
    """To the last mast of the first ring, which a close twin does not shrink. 0 for a lone one."""
    rank = min(FIRST_RING, len(positions) // 2)
    return np.asarray(search_tree(positions).query(positions, k=[rank + 1])[0][:, 0])


def _directions(points: Reals, azimuths: Reals, is_geographic: bool) -> Reals:
    if is_geographic:
        return sphere.headings(points, azimuths)
    angles = np.radians(azimuths)
    return np.column_stack([np.sin(angles), np.cos(angles), np.zeros(len(angles))])
