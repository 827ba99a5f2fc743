"""The clique LP for interference and violations. A cell's like transmitters are one node."""

import numpy as np

from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs, PricedGaps, joined
from pyfap.channels.model import ChannelModel
from pyfap.csp.bounds.clique_lp.rounds import MOST_PAIRS, plan_bounds
from pyfap.csp.bounds.clique_lp.rows import Spacing
from pyfap.engine.context import SearchContext
from pyfap.engine.work import Steps


def _keys(pairs: Pairs, size: int) -> Array:
    return pairs.rows.astype(np.int64) * size + pairs.columns


def _interference(model: ChannelModel) -> PricedGaps:
    """As prices that fall with distance: where a shared channel is the cheaper, its price holds."""
    data = model.data
    adjacent = data.adjacent._replace(values=1j * data.adjacent.values)
    pairs = model.expand(joined(data.co, adjacent).upper().merged(np.add))
    equal, beside = pairs.values.real, pairs.values.imag
    apart = model.gaps.where(model.gaps.values > 0).upper()
    must_differ = np.isin(_keys(pairs, model.size), _keys(apart, model.size))
    beside = np.where(must_differ, beside, np.minimum(equal, beside))
    prices = np.append(np.maximum(equal - beside, 0), beside)
    gaps = np.repeat([1, 2], pairs.size)
    return PricedGaps(np.tile(pairs.rows, 2), np.tile(pairs.columns, 2), gaps, prices)


def spacing_of(model: ChannelModel) -> Spacing:
    groups = np.flatnonzero(model.demand > 1)
    gaps = joined(model.gaps, Pairs(groups, groups, model.own_gap[groups]))
    if model.data.objective == "violations":
        hard = Pairs(groups, groups, np.ones(len(groups), int))
        priced = PricedGaps(*gaps, np.ones(gaps.size))
    else:
        hard, priced = gaps, _interference(model)
    used, mask_of = np.unique(model.mask_of, return_inverse=True)
    channels = np.arange(model.channels)
    return Spacing(model.demand, channels, model.masks[used], mask_of, hard, priced)


def interference_bounds(model: ChannelModel, context: SearchContext) -> Steps:
    data = model.data
    if data.restrictions.bounded and model.gaps.size + data.co.size <= MOST_PAIRS:
        yield from plan_bounds(spacing_of(model), context)
