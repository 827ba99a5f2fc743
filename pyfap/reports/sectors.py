"""The shape that stands for each cell on a map. No cell hides another of its site."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pyfap.base.numbers import Ints, Reals
from pyfap.rules.data import Places, RuleData

METRES_PER_DEGREE = 111_195.08
HIGHEST_LATITUDE = 89.0  # Mercator's projection does not reach the poles
REACH = 0.46  # of the distance to the nearest site
LONE_SITE_SPACING = 500.0
SAME_MAST_METRES = 15.0
WIDEST_WEDGE, SAME_DIRECTION = 70.0, 20.0  # in degrees
ARC_POINTS, CIRCLE_POINTS = 9, 24


@dataclass(frozen=True, eq=False)
class Sectors:
    """By cell, in the units of `flattened`. A cell without a place has NaN as its centre."""

    centres: Reals
    azimuths: Reals  # NaN for a circle
    half_widths: Reals  # in degrees
    inner: Reals  # the radii between which the shape lies
    outer: Reals
    masts: Ints  # equal for cells at one place, and -1 without a place

    def outline(self, cell: int) -> Reals:
        """Anticlockwise and closed, as offsets from the cell's centre."""
        if np.isnan(self.azimuths[cell]):
            ring = self.outer[cell] * _towards(np.linspace(360, 0, CIRCLE_POINTS, endpoint=False))
        else:
            arc = _towards(
                self.azimuths[cell] + self.half_widths[cell] * np.linspace(1, -1, ARC_POINTS)
            )
            back = self.inner[cell] * arc[::-1] if self.inner[cell] else np.zeros((1, 2))
            ring = np.vstack((back, self.outer[cell] * arc))
        return np.vstack((ring, ring[:1]))


def _towards(azimuths: Reals) -> Reals:
    return np.column_stack((np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))))


def northings(latitudes: Reals) -> Reals:
    turns = np.radians(np.clip(latitudes, -HIGHEST_LATITUDE, HIGHEST_LATITUDE))
    return METRES_PER_DEGREE * np.degrees(np.arcsinh(np.tan(turns)))


def latitudes_at(metres: Reals) -> Reals:
    return np.degrees(np.arctan(np.sinh(np.radians(metres / METRES_PER_DEGREE))))


def _unwrapped(points: Reals) -> Reals:
    """Longitudes and latitudes that run on past 180 degrees where the network does."""
    known = np.radians(points[np.isfinite(points[:, 0]), 0])
    middle = np.degrees(np.arctan2(np.sin(known).sum(), np.cos(known).sum()))
    return np.column_stack(
        (points[:, 0] - 360 * np.round((points[:, 0] - middle) / 360), points[:, 1])
    )


def flattened(points: Reals, is_geographic: bool) -> Reals:
    """Degrees become Mercator's metres, which keep angles and are 1/cos(latitude) too many."""
    if not is_geographic:
        return points.astype(float)
    return np.column_stack((METRES_PER_DEGREE * _unwrapped(points)[:, 0], northings(points[:, 1])))


def _masts(points: Reals, is_geographic: bool) -> tuple[Ints, Reals]:
    """Each point's mast, and each mast's place. A site's cells are often typed metres apart."""
    from scipy.spatial import KDTree

    spots, spot_of = np.unique(points, axis=0, return_inverse=True)
    tree = KDTree(spots)
    # The twelfth neighbour lies beyond the cell's own site.
    near = 0.01 * float(np.median(tree.query(spots, [min(13, len(spots))])[0]))
    if is_geographic:
        near = float(np.clip(near, SAME_MAST_METRES, 4 * SAME_MAST_METRES))
    leaders = np.full(len(spots), -1)
    for spot, others in enumerate(tree.query_ball_point(spots, near)):
        if leaders[spot] < 0:
            leaders[[other for other in others if leaders[other] < 0]] = spot
    chosen, mast_of = np.unique(leaders, return_inverse=True)
    return mast_of[spot_of.ravel()], spots[chosen]


def _radii(masts: Reals) -> Reals:
    """Small where sites are dense and large where they are sparse, within reason."""
    from scipy.spatial import KDTree

    if len(masts) == 1:
        return np.array([REACH * LONE_SITE_SPACING])
    nearest, third = KDTree(masts).query(masts, [2, min(4, len(masts))])[0].T
    usual = np.median(nearest)
    return REACH * np.clip(nearest, 0.3 * np.minimum(third, usual), 2.5 * usual)


def _stacks(cells: list[int], azimuths: Reals) -> list[list[int]]:
    """A mast's cells by direction, clockwise. Those that point nearly one way share a stack."""
    order = sorted(cells, key=lambda cell: azimuths[cell])
    gaps = np.diff(azimuths[order], prepend=azimuths[order[-1]] - 360)
    stacks: list[list[int]] = []
    for cell in np.roll(order, -int(gaps.argmax())).tolist():
        if stacks and (azimuths[cell] - azimuths[stacks[-1][0]]) % 360 < SAME_DIRECTION:
            stacks[-1].append(cell)
        else:
            stacks.append([cell])
    return stacks


def _lay_wedges(shapes: Sectors, cells: list[int], hub: float, radius: float) -> None:
    stacks = _stacks(cells, shapes.azimuths)
    for at, stack in enumerate(stacks):
        room = WIDEST_WEDGE
        if len(stacks) > 1:
            before, after = stacks[at - 1][-1], stacks[(at + 1) % len(stacks)][0]
            gaps = shapes.azimuths[[stack[0], after]] - shapes.azimuths[[before, stack[-1]]]
            room = min(room, (gaps % 360).min())
        # The inner bands are the deeper, as they are the narrower.
        edges = hub + (radius - hub) * np.linspace(0, 1, len(stack) + 1) ** 0.75
        bands = sorted(stack)
        shapes.inner[bands], shapes.outer[bands] = edges[:-1], edges[1:]
        shapes.half_widths[bands] = room / 2


def _lay_circles(shapes: Sectors, cells: list[int], radius: float) -> None:
    """Several stand in a ring, touching."""
    if len(cells) == 1:
        shapes.outer[cells] = radius
        return
    sine = np.sin(np.pi / len(cells))
    shapes.outer[cells] = radius * sine / (1 + sine)
    turns = np.linspace(0, 360, len(cells), endpoint=False)
    shapes.centres[cells] += radius / (1 + sine) * _towards(turns)


def sectors(places: Places, by_floor: bool = False) -> Sectors:
    """With `by_floor`, shapes make room only for those of their own floor."""
    size = len(places.points)
    shapes = Sectors(
        np.full((size, 2), np.nan),
        places.azimuths % 360.0,
        np.zeros(size),
        np.zeros(size),
        np.zeros(size),
        np.full(size, -1),
    )
    placed = np.flatnonzero(np.isfinite(places.points).all(axis=1))
    if not len(placed):
        return shapes
    points = flattened(places.points, places.is_geographic)[placed]
    shapes.masts[placed], masts = _masts(points, places.is_geographic)
    shapes.centres[placed] = masts[shapes.masts[placed]]
    floors = places.floors if by_floor and places.floors is not None else np.zeros(size)
    members, radii = defaultdict(list), np.zeros(size)
    for floor in np.unique(floors[placed]):
        own = placed[floors[placed] == floor]
        present, mast_of = np.unique(shapes.masts[own], return_inverse=True)
        radii[own] = _radii(masts[present])[mast_of]
    for cell in placed.tolist():
        members[shapes.masts[cell], floors[cell]].append(cell)
    is_round = np.isnan(shapes.azimuths).tolist()
    for cells in members.values():
        radius = float(radii[cells[0]])
        circles = [cell for cell in cells if is_round[cell]]
        pointing = [cell for cell in cells if not is_round[cell]]
        hub = 0.0
        if circles:
            hub = radius * (0.4 if pointing else 0.6 if len(circles) == 1 else 0.8)
            _lay_circles(shapes, circles, hub)
        if pointing:
            _lay_wedges(shapes, pointing, hub, radius)
    return shapes


def _in_degrees(flat: Reals, longitude: float) -> Reals:
    east = flat[:, 0] / METRES_PER_DEGREE
    east -= 360 * np.round((east[0] - longitude) / 360)
    return np.column_stack((east, latitudes_at(flat[:, 1])))


def _near_a_pole(offsets: Reals, point: Reals) -> Reals:
    """Beyond the projection's reach, a shape is drawn about its own point, and well short of the pole."""
    room = (90 - abs(point[1])) / 2
    degrees = offsets * min(
        np.cos(np.radians(HIGHEST_LATITUDE)) / METRES_PER_DEGREE, room / np.abs(offsets).max()
    )
    return point + degrees / [max(np.cos(np.radians(point[1])), 1e-12), 1]


def wedges(data: RuleData) -> list[Reals | None]:
    """Each cell's outline, closed and anticlockwise, in the data's own coordinates.

    Cells that point one way from one place, as several carriers do, are bands of one wedge. A cell
    without an azimuth is a circle, and one without a place has None.
    """
    outlines: list[Reals | None] = [None] * len(data.cells)
    if data.places is None:
        return outlines
    shapes = sectors(data.places)
    for cell in np.flatnonzero(shapes.masts >= 0).tolist():
        outline = shapes.centres[cell] + shapes.outline(cell)
        if data.places.is_geographic and abs(data.places.points[cell, 1]) > HIGHEST_LATITUDE:
            outline = _near_a_pole(shapes.outline(cell), data.places.points[cell])
        elif data.places.is_geographic:
            outline = _in_degrees(outline, data.places.points[cell, 0])
        outlines[cell] = outline
    return outlines
