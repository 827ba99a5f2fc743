"""Problems that ask for a heaviest independent set, such as set packing and vertex cover.

Each variable has two values and would rather take one of them, but certain pairs cannot both have
their way. Changing one variable at a time does badly there, and the search for cliques well.
"""

import numpy as np

from fapcore.cliques._clique_tabu import CliqueTabu
from pyfap.csp.model import CostModel
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

# The work between two yields. More has less overhead; less lets the searches take turns sooner.
EDGES_A_STEP = 2000  # in recognising the problem
WORK_A_STEP = 5_000_000


def pack(model: CostModel, context: SearchContext) -> Search:
    """It ends as soon as the model proves to be of another kind."""
    edges = model.network.edges
    if not len(edges) or (model.sizes != 2).any() or model.forbidden.any():
        return
    unary = model.unary.reshape(-1, 2)
    liked, gains = unary.argmin(axis=1), unary.max(axis=1)
    if not gains.all():
        return
    for at, (one, other) in enumerate(edges.tolist(), 1):
        table = model.network.table(one, other)
        clash = table[liked[one], liked[other]]
        if clash < min(gains[one], gains[other]) or np.count_nonzero(table) > 1:
            return
        if at % EDGES_A_STEP == 0:
            yield
    weights = gains // np.gcd.reduce(gains)
    weights //= 1 + int(weights.max()) * (len(weights) + 1) // 2**62
    search = CliqueTabu(len(weights), edges, weights, context.seed(), complement=True)
    offered = -1
    while True:
        search.run(WORK_A_STEP, context.deadline)
        if search.weight > offered:
            offered, values = search.weight, (1 - liked).astype(np.int32)
            values[search.clique] = liked[search.clique]
            model.offer(context, values, model.network.cost(values))
        yield
