"""Problems that ask for a heaviest independent set, such as set packing and vertex cover.

Each variable has two values and would rather take one of them, but certain pairs cannot both have
their way. Changing one variable at a time does badly there, and the search for cliques well.
"""

import numpy as np

from fapcore.cliques._clique_tabu import CliqueTabu
from pyfap.csp.penalties import Penalties
from pyfap.engine.work import STEP, Steps


def pack(penalties: Penalties) -> Steps:
    """It ends as soon as the model proves to be of another kind."""
    model, context = penalties.model, penalties.context
    edges = model.edges
    if not len(edges) or (model.sizes != 2).any() or model.forbidden.any():
        return
    unary = model.unary.reshape(-1, 2)
    liked, gains = unary.argmin(axis=1), unary.max(axis=1)
    if not gains.all():
        return
    for one, other in edges.tolist():
        table = model.network.table(one, other)
        clash = table[liked[one], liked[other]]
        if clash < min(gains[one], gains[other]) or np.count_nonzero(table) > 1:
            return
        yield 0
    weights = gains // np.gcd.reduce(gains)
    weights //= 1 + int(weights.max()) * (len(weights) + 1) // 2**62
    search = CliqueTabu(len(weights), edges, weights, context.seed(), complement=True)
    offered = -1
    while True:
        search.run(STEP, context.deadline)
        if search.weight > offered:
            offered, values = search.weight, (1 - liked).astype(np.int32)
            values[search.clique] = liked[search.clique]
            model.offer(context, values, model.network.cost(values))
        yield STEP
