"""The numbers in a preset that depend on the network, taken from a first reading of it."""

import math

import numpy as np

from pyfap.base.numbers import Ints, Reals
from pyfap.base.pairs import Pairs, joined
from pyfap.planning.compiling.selectors import Within
from pyfap.planning.geometry import in_space, placed_cells, search_tree
from pyfap.rules.data import Places, RuleData

REUSE_STEPS_KM = (30, 20, 15, 10, 7, 5, 4, 3, 2, 1.5, 1, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02)
REUSE_SPACINGS = 4  # a signal from further away than so many sites does no harm
CROWDED_SHARE = 1 / 3  # of the identities within reach of a cell: more leave no choice of residue
MOST_REUSE_PAIRS = 2_000_000  # more would take the search's time for little gain
NEAR_REUSE_SHARE = 0.002  # of what a usual cell could pay for interference
WIDEST_SITE_METRES = 250
SPOTS_A_SITE = 6  # so that the next one is on another site, even if each antenna has its own


def _loads(data: RuleData) -> Reals:
    """All that each planned cell could pay."""
    loads = np.zeros(len(data.cells))
    for rule in data.rules:
        if not rule.is_hard:
            for ends in (rule.pairs.rows, rule.pairs.columns):
                loads += np.bincount(ends, rule.pairs.values, len(loads))
    return loads[data.planned & (loads > 0)]


def price_above_interference(data: RuleData) -> float:
    """A round price above all that any one cell could pay."""
    highest = float(_loads(data).max(initial=0))
    if not highest:
        return 1
    step = 10.0 ** math.floor(math.log10(highest))
    return float(f"{(highest // step + 1) * step:.0e}")


def near_reuse(data: RuleData, identities: float) -> tuple[int, float]:
    """Among how many nearest cells reuse has a price, and that price: too low to outweigh others."""
    count = max(1, int(min(identities, 2 * MOST_REUSE_PAIRS / len(data.cells))))
    loads = _loads(data)
    return count, float(f"{NEAR_REUSE_SHARE * (np.median(loads) if loads.size else 1):.0e}")


def _can_be_ordered(data: RuleData, rivals: Pairs, room: Ints) -> bool:
    """Whether in some order the rivals before each planned cell cannot bar all its `room`.

    Then each finds a free place in its turn. The order is built from its end.
    """
    waiting = data.planned.copy()
    while waiting.any():
        barred = sum(np.bincount(it, rivals.values, len(waiting)) for it in rivals[:2])
        is_easy = waiting & (barred < room)
        if not is_easy.any():
            return False
        waiting &= ~is_easy
        rivals = rivals.where(~(is_easy[rivals.rows] | is_easy[rivals.columns]))
    return True


def _room(data: RuleData, lengths: Ints) -> Ints:
    """How many channels each cell could begin on."""
    assert data.air is not None
    band, channels = data.air.table.bands[0], data.air.spectra[0]
    counts = {
        n: sum(channels.issuperset(band.run(it, n)) for it in channels)
        for n in set(lengths.tolist())
    }
    return np.array([counts[it] for it in lengths.tolist()])


def _longest_sensible_km(points: Reals, carriers: Ints, identities: float) -> float:
    masts = np.unique(points, axis=0)
    spacings, _ = search_tree(masts).query(masts, k=[min(3, len(masts))])
    metres = REUSE_SPACINGS * float(np.median(spacings))
    crowd = max(1, int(CROWDED_SHARE * identities))
    for carrier in np.unique(carriers):
        own = points[carriers == carrier]
        if len(own) > crowd:
            reaches, _ = search_tree(own).query(own[:: len(own) // 5000 + 1], k=[crowd + 1])
            metres = min(metres, float(np.quantile(reaches, 0.05)))
    return max(metres / 1000, REUSE_STEPS_KM[-1])


def reuse_distance_km(
    data: RuleData, places: Places, carriers: Ints, sectors: Pairs
) -> float | None:
    """The longest round distance at which a plan surely exists, with the hard rules in `data`."""
    cells = placed_cells(places)
    if len(cells) < 2 or data.air is None:
        return None
    points, lengths = (
        in_space(places.points[cells], places.is_geographic),
        np.array(data.air.lengths),
    )
    longest = _longest_sensible_km(
        points, carriers[cells], len(data.air.spectra[0]) / lengths.mean()
    )
    hard, room = joined(*(rule.pairs for rule in data.rules if rule.is_hard)), _room(data, lengths)
    leader = np.arange(len(lengths))  # a sector's cells take one identity, against all their rivals
    np.minimum.at(leader, sectors.columns, sectors.rows)
    for km in REUSE_STEPS_KM:
        if km > longest or (within := Within(places, km, carriers, MOST_REUSE_PAIRS)).exceeds(
            MOST_REUSE_PAIRS
        ):
            continue
        near = within.pairs()
        ones, others, _ = joined(hard, near.where(carriers[near.rows] == carriers[near.columns]))
        rivals = Pairs(leader[ones], leader[others], lengths[ones] + lengths[others] - 1)
        if _can_be_ordered(data, rivals.upper().merged(np.maximum), room):
            return km
    return None


def site_metres(places: Places) -> float:
    """How far apart a site's antennas may be: less where the network is dense."""
    spots = np.unique(in_space(places.points[placed_cells(places)], places.is_geographic), axis=0)
    if len(spots) <= SPOTS_A_SITE:
        return WIDEST_SITE_METRES if np.ptp(spots, axis=0).max() > WIDEST_SITE_METRES else 10
    spacing = float(np.median(search_tree(spots).query(spots, k=[SPOTS_A_SITE + 1])[0]))
    return min(WIDEST_SITE_METRES, float(f"{spacing / 3:.1g}"))
