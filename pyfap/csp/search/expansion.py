"""Expansion moves, for costs that draw neighbours to like values.

Whole regions then have to change at once, which single moves are very slow to do.
"""

from itertools import cycle

import numpy as np

from fapcore.penalties._expansion import Expansion
from pyfap.base.numbers import distinct
from pyfap.csp.penalties import Penalties
from pyfap.engine.work import CALL, Steps

MOST_OVERCHARGED = 0.1  # of the edges: with more, the cuts are poor, and it ends


def expand_values(penalties: Penalties) -> Steps:
    """Each value in turn is proposed to all variables, until none gains."""
    model, context = penalties.model, penalties.context
    expansion, edges = Expansion(model.network), len(model.edges)
    positions = model.place if penalties.positions is None else penalties.positions
    proposed = context.rng.permutation(distinct(positions))
    values = context.best.state if context.best else context.rng.integers(model.sizes)
    total, idle = model.network.cost(values), 0
    for position in cycle(proposed):
        chosen, proposals = np.flatnonzero(positions == position), values.copy()
        proposals[model.owner[chosen]] = model.place[chosen]
        values = expansion.move(values, proposals, context.deadline)
        before, total = total, model.network.cost(values)
        context.count(1)
        model.offer(context, values, total)
        idle = 0 if total < before else idle + 1
        if expansion.overcharged > MOST_OVERCHARGED * edges or idle == len(proposed):
            return
        yield expansion.work + len(positions) + 5 * CALL
