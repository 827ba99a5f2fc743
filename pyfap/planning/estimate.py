"""Interference from positions and azimuths alone. docs/estimate.md gives the model.

Shadowing makes the difference of two levels nearly normal. With the logistic curve of the same
spread in its place, a cell is the best server with the probability of its share of all
strengths, where a strength is exp(level / SHADOWING_SCALE_DB).
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from pyfap.base.numbers import Ints, Reals
from pyfap.base.pairs import Pairs, joined
from pyfap.planning.colocated import BUILDING_METRES, FLOOR_METRES, Masts
from pyfap.planning.geometry import placed_cells
from pyfap.rules.data import Places

PATH_LOSS_EXPONENT = 3.5
BEAM_WIDTH = math.radians(65)  # between the half-power directions
FRONT_TO_BACK_DB = 25.0
OMNI_LOSS_DB = 6.0  # against the middle of a sector's beam
SHADOWING_DB = 8.0  # the standard deviation of the difference of two levels
MARGIN_DB = 9.0  # a signal this close to the server's disturbs it
SERVICE_RADIUS = 0.75  # in site spacings; a hexagon's corner is at 0.58
ANTENNA_HEIGHT = 0.05  # in site spacings
FLOOR_LOSS_DB = WALL_LOSS_DB = 15.0
MOST_FLOORS = 8  # beyond them a signal is as good as nothing
INDOOR_POWER_DB = 20.0  # below an outdoor cell's
RINGS, SPOKES = 4, 8  # of sample points
CANDIDATES = 72  # the nearest cells, which compete to serve a point
INTERFERERS = 40  # the strongest of them, which are priced

SHADOWING_SCALE_DB = SHADOWING_DB * math.sqrt(3) / math.pi
MARGIN_FACTOR = math.exp(MARGIN_DB / SHADOWING_SCALE_DB)
CELLS_A_BATCH = 96  # fewer pay for Python's calls, and more leave the processor's cache
PAIRS_A_BATCH = CELLS_A_BATCH * CANDIDATES

Singles = NDArray[np.float32]


def _sample_points(opening: float) -> Singles:
    """How far ahead and to the right each point is. Each stands for the same area."""
    radii = SERVICE_RADIUS * np.sqrt((np.arange(RINGS) + 0.5) / RINGS)
    angles = opening * ((np.arange(SPOKES) + 0.5) / SPOKES - 0.5)
    parts = [np.outer(radii, along(angles)).ravel() for along in (np.cos, np.sin)]
    return np.array(parts, np.float32)


SAMPLES = np.array([_sample_points(2 * math.pi), _sample_points(math.pi)])  # omni, then sector


def _pattern_loss(cosines: Singles) -> Singles:
    """3GPP's horizontal pattern, in dB, by the cosine of the angle off the beam."""
    # A cubic gives the angle's square within 0.5% up to the pattern's floor; arccos is far slower.
    versines = 1 - cosines
    loss = 0.13 * versines
    for coefficient in (1 / 3, 2):
        loss += coefficient
        loss *= versines
    loss *= 12 / BEAM_WIDTH**2
    return np.minimum(loss, FRONT_TO_BACK_DB, out=loss)


def _building_loss(masts: Masts, victims: Ints, others: Ints, offsets: Reals) -> Singles:
    """In dB against the victim's own signal: by floors, outer walls and an indoor cell's low power."""
    ours, theirs = masts.is_indoor[victims, None], masts.is_indoor[others]
    floors = np.abs(masts.floors[others] - masts.floors[victims, None])
    is_next_door = (offsets**2).sum(axis=2) - (FLOOR_METRES * floors) ** 2 <= BUILDING_METRES**2
    walls = np.where(ours & theirs & is_next_door, 0, ours.astype(int) + theirs)
    ceilings = np.minimum(floors, MOST_FLOORS) * (ours == theirs)
    power = INDOOR_POWER_DB * (theirs.astype(int) - ours)
    return np.asarray(FLOOR_LOSS_DB * ceilings + WALL_LOSS_DB * walls + power, np.float32)


def _strengths(masts: Masts, victims: Ints, others: Ints) -> Singles:
    """By victim, sample point, and cell in the victim's row of `others`."""
    axes = np.stack([masts.ahead[victims], masts.right[victims], masts.up[victims]], axis=1)

    def in_victims_frame(vectors: Reals) -> Singles:
        return np.einsum("vax,vox->avo", axes, vectors).astype(np.float32, order="C")[:, :, None]

    offsets = masts.positions[others] - masts.positions[victims, None]
    at_ahead, at_right, at_up = in_victims_frame(offsets / masts.spacings[victims, None, None])
    beam_ahead, beam_right, beam_up = in_victims_frame(masts.ahead[others])
    samples = SAMPLES[masts.is_sector[victims].astype(int)]
    ahead, right = samples[:, 0, :, None] - at_ahead, samples[:, 1, :, None] - at_right

    squares = ahead * ahead + right * right + (at_up * at_up + ANTENNA_HEIGHT**2)
    cosines = (ahead * beam_ahead + right * beam_right - at_up * beam_up) / np.sqrt(squares)
    loss = _pattern_loss(cosines)
    np.copyto(loss, OMNI_LOSS_DB, where=~masts.is_sector[others][:, None])
    loss += 5 * PATH_LOSS_EXPONENT / math.log(10) * np.log(squares, out=squares)
    if masts.floors.any() or masts.is_indoor.any():
        loss += _building_loss(masts, victims, others, offsets)[:, None]
    loss *= -1 / SHADOWING_SCALE_DB
    return np.exp(loss, out=loss)


def _disturbed_shares(own: Singles, total: Singles, strengths: Singles) -> Singles:
    """The share of what each victim serves in which each other cell is within the margin.

    The victim serves with the probability own / total. It would still serve, were the other cell
    stronger by the margin, with own / (total + extra). The difference is the disturbed part.
    """
    served = own / total
    weights = served / served.sum(axis=1, keepdims=True)
    extra = (MARGIN_FACTOR - 1) * strengths
    extra /= extra + total
    extra *= weights
    return np.asarray(extra.sum(axis=1))


def _batches(count: int, size: int) -> Iterator[Ints]:
    return (np.arange(start, min(start + size, count)) for start in range(0, count, size))


def _surroundings(masts: Masts, victims: Ints) -> tuple[Ints, Singles, Singles]:
    """The candidates, their strengths, and the victims' own."""
    others, counts = masts.around(victims, CANDIDATES)
    strengths = _strengths(masts, victims, others)
    strengths *= counts[:, None]
    is_own = (others == victims[:, None]) & counts
    own = np.take_along_axis(strengths, is_own.argmax(axis=1)[:, None, None], axis=2)
    return others, strengths, own


def _strongest(masts: Masts) -> Iterator[Pairs]:
    """Victims, their interferers and the shares. Those that tie for the last place all count."""
    for victims in _batches(masts.size, CELLS_A_BATCH):
        others, strengths, own = _surroundings(masts, victims)
        shares = _disturbed_shares(own, strengths.sum(axis=2, keepdims=True), strengths)
        shares[others == victims[:, None]] = 0
        least = np.sort(shares, axis=1)[:, -INTERFERERS:][:, :1]
        rows, columns = np.nonzero((shares >= least) & (shares > 0))
        yield Pairs(victims[rows], others[rows, columns], shares[rows, columns].astype(float))


def _shares_of(masts: Masts, victims: Ints, others: Ints) -> Reals:
    """The share of each victim that the other cell beside it disturbs."""
    distinct, row_of = np.unique(victims, return_inverse=True)
    own, total = np.empty((2, len(distinct), RINGS * SPOKES, 1), np.float32)
    for batch in _batches(len(distinct), CELLS_A_BATCH):
        _, strengths, own[batch] = _surroundings(masts, distinct[batch])
        total[batch] = strengths.sum(axis=2, keepdims=True)
    shares = np.empty(len(victims))
    for batch in _batches(len(victims), PAIRS_A_BATCH):
        strengths = _strengths(masts, victims[batch], others[batch, None])
        rows = row_of[batch]
        shares[batch] = _disturbed_shares(own[rows], total[rows], strengths)[:, 0]
    return shares


def _carriers(places: Places, groups: Ints) -> Iterator[tuple[Ints, Masts]]:
    """The placed cells of each group, sorted by place so that the given order cannot matter."""
    cells, size = placed_cells(places), len(groups)
    floors = np.zeros(size) if places.floors is None else places.floors
    is_indoor = np.zeros(size, bool) if places.is_indoor is None else places.is_indoor
    cells = cells[groups[cells] >= 0]
    keys = places.azimuths, is_indoor, floors, *places.points.T, groups
    cells = cells[np.lexsort([it[cells] for it in keys])]
    for own in np.split(cells, np.flatnonzero(np.diff(groups[cells])) + 1):
        if len(own):
            points, azimuths = places.points[own], places.azimuths[own]
            yield own, Masts(points, azimuths, places.is_geographic, floors[own], is_indoor[own])


def _prices_among(places: Places, among: Pairs, groups: Ints) -> Reals:
    is_placed = np.zeros(len(groups), bool)
    is_placed[placed_cells(places)] = True
    ones, others = among.rows, among.columns
    priced = np.flatnonzero(is_placed[ones] & is_placed[others] & (groups[ones] == groups[others]))
    priced = priced[np.argsort(groups[ones[priced]], kind="stable")]
    group_of_pair = groups[ones[priced]]
    prices, rank = np.zeros(among.size), np.zeros(len(groups), int)
    for cells, masts in _carriers(places, groups):
        group = groups[cells[0]]
        start, end = np.searchsorted(group_of_pair, [group, group + 1])
        pairs = priced[start:end]
        rank[cells] = np.arange(len(cells))
        ends = np.array([rank[ones[pairs]], rank[others[pairs]]])
        shares = _shares_of(masts, ends.ravel(), ends[::-1].ravel())
        prices[pairs] = shares.reshape(2, -1).sum(axis=0)
    return prices


def estimated_prices(
    places: Places, among: Pairs | None = None, groups: Ints | None = None
) -> Pairs:
    """For a pair of cells, the share of each one's area that the other disturbs, added up.

    The pairs are each cell's strongest interferers, sorted and lower cell first, or else those of
    `among` as they stand. There, a pair across two groups or without a place has the price 0.
    A cell of the group -1 takes no part.
    """
    if groups is None:
        groups = np.zeros(len(places.points), int)
    if among is not None:
        return Pairs(among.rows, among.columns, _prices_among(places, among, groups))
    parts = (
        Pairs(cells[found.rows], cells[found.columns], found.values).upper()
        for cells, masts in _carriers(places, groups)
        for found in _strongest(masts)
    )
    return joined(*parts).merged(np.add)
