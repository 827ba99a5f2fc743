"""The numbers in a preset that depend on the network, taken from a first reading of it."""

import math

import numpy as np

from pyfap.base.numbers import Ints, Reals
from pyfap.planning.geometry import in_space, pairs_within, placed_cells, search_tree
from pyfap.rules.data import Places, RuleData

REUSE_STEPS_KM = (30, 20, 15, 10, 7, 5, 4, 3, 2, 1.5, 1, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02)
REUSE_SPACINGS = 4  # a signal from further away than so many sites does no harm
CROWDED_SHARE = 1 / 3  # of the identities within reach of a cell: more leave no choice of residue
MOST_REUSE_PAIRS = 2_000_000  # more would take the search's time for little gain


def price_above_interference(data: RuleData) -> float:
    """A round price above all that any one cell could pay."""
    loads = np.zeros(len(data.cells))
    for rule in data.rules:
        if not rule.is_hard:
            for ends in (rule.pairs.rows, rule.pairs.columns):
                loads += np.bincount(ends, rule.pairs.values, len(loads))
    highest = float(loads[data.planned].max(initial=0))
    if not highest:
        return 1
    step = 10.0 ** math.floor(math.log10(highest))
    return float(f"{(highest // step + 1) * step:.0e}")


def _can_be_ordered(data: RuleData, keys: Ints, identities: int) -> bool:
    """Whether in some order each planned cell has fewer rivals before it than identities.

    Then each finds a free one in its turn. The order is built from its end.
    """
    ones, others = np.divmod(np.unique(keys), len(data.cells))
    waiting = data.planned.copy()
    while waiting.any():
        rivals = np.bincount(np.concatenate([ones, others]), minlength=len(waiting))
        is_easy = waiting & (rivals < identities)
        if not is_easy.any():
            return False
        waiting &= ~is_easy
        remains = ~(is_easy[ones] | is_easy[others])
        ones, others = ones[remains], others[remains]
    return True


def _longest_sensible_km(points: Reals, carriers: Ints, identities: int) -> float:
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
    data: RuleData, places: Places, carriers: Ints, identities: int
) -> float | None:
    """The longest round distance at which a plan surely exists, with the hard rules in `data`."""
    cells, size = placed_cells(places), len(data.cells)
    if len(cells) < 2:
        return None
    points = in_space(places.points[cells], places.is_geographic)
    longest = _longest_sensible_km(points, carriers[cells], identities)
    hard = [rule.pairs for rule in data.rules if rule.is_hard]
    listed = [pairs.rows.astype(np.int64) * size + pairs.columns for pairs in hard]
    tree = search_tree(points)
    for km in REUSE_STEPS_KM:
        if km > longest or tree.count_neighbors(tree, 1000 * km) > 2 * MOST_REUSE_PAIRS:
            continue
        near = pairs_within(places, km)
        near = near.where(carriers[near.rows] == carriers[near.columns])
        keys = np.concatenate([*listed, near.rows * size + near.columns])
        if _can_be_ordered(data, keys, identities):
            return km
    return None
