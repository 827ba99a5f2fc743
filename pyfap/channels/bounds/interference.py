"""The clique LP for interference and violations. A cell's like transmitters are one node."""

import numpy as np

from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs, PricedGaps, joined
from pyfap.channels.model import Grid
from pyfap.csp.bounds.cliques import MOST_PAIRS, plan_bounds
from pyfap.csp.bounds.crowding import Spacing
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker


def _keys(pairs: Pairs, size: int) -> Array:
    return pairs.rows.astype(np.int64) * size + pairs.columns


def _interference(grid: Grid) -> PricedGaps:
    """As prices that fall with distance: where a shared channel is the cheaper, its price holds."""
    data = grid.data
    adjacent = data.adjacent._replace(values=1j * data.adjacent.values)
    pairs = grid.expand(joined(data.co, adjacent).upper().merged(np.add))
    equal, beside = pairs.values.real, pairs.values.imag
    apart = grid.gaps.where(grid.gaps.values > 0).upper()
    must_differ = np.isin(_keys(pairs, grid.size), _keys(apart, grid.size))
    beside = np.where(must_differ, beside, np.minimum(equal, beside))
    prices = np.append(np.maximum(equal - beside, 0), beside)
    gaps = np.repeat([1, 2], pairs.size)
    return PricedGaps(np.tile(pairs.rows, 2), np.tile(pairs.columns, 2), gaps, prices)


def spacing_of(grid: Grid) -> Spacing:
    groups = np.flatnonzero(grid.demand > 1)
    gaps = joined(grid.gaps, Pairs(groups, groups, grid.own_gap[groups]))
    if grid.data.objective == "violations":
        hard = Pairs(groups, groups, np.ones(len(groups), int))
        priced = PricedGaps(*gaps, np.ones(gaps.size))
    else:
        hard, priced = gaps, _interference(grid)
    used, mask_of = np.unique(grid.mask_of, return_inverse=True)
    channels = np.arange(grid.channels)
    return Spacing(grid.demand, channels, grid.masks[used], mask_of, hard, priced)


def interference_bounds(grid: Grid, worker: Worker) -> Search:
    data = grid.data
    if data.restrictions.bounded and grid.gaps.size + data.co.size <= MOST_PAIRS:
        yield from plan_bounds(spacing_of(grid), worker)
