"""Sequential assignment in the usual orders."""

import numpy as np

from fapcore.channels.greedy import assign_by_saturation, assign_greedy
from fapcore.cliques.clique import smallest_last
from pyfap.base.numbers import Array, State, runs
from pyfap.channels.model import ChannelModel
from pyfap.engine.context import SearchContext


def span_of(plan: State) -> int:
    return int(np.ptp(plan)) if plan.size else 0


def greedy_plan(model: ChannelModel, order: str, context: SearchContext) -> State:
    """A plan without conflicts, with -1 where no channel was left."""
    context.count(1)
    groups: Array = (
        np.arange(model.size) if order == "input" else context.rng.permutation(model.size)
    )
    heaviest_first = groups[np.argsort(-model.load[groups], kind="stable")]
    if order == "saturation":
        return assign_by_saturation(
            model.network, np.argsort(heaviest_first[::-1], kind="stable"), context.deadline
        )
    if order == "largest-first":
        groups = heaviest_first
    elif order == "smallest-last":
        rows, columns, gaps = model.gaps
        weights = gaps * model.demand[rows] * model.demand[columns]
        groups = smallest_last(model.size, model.gaps.edges, weights)
    transmitters = model.transmitters_of(groups)
    if order == "random":
        context.rng.shuffle(transmitters)
    elif order == "most-left":
        owner, place = runs(model.demand[groups])
        left = model.load[groups][owner] * (1 - place / model.demand[groups][owner])
        transmitters = transmitters[np.argsort(-left, kind="stable")]
    # Those with a single allowed channel go first, or others would take it.
    pinned = (model.masks.sum(axis=1) == 1)[model.mask_of][model.group_of[transmitters]]
    transmitters = transmitters[np.argsort(~pinned, kind="stable")]
    return assign_greedy(model.network, transmitters[None], context.deadline)[0]
