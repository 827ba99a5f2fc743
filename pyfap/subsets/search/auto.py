"""The default method for subsets: Prisner's graphs, then annealing beside branch and cut."""

import math
from functools import partial

from fapcore.subsets.prisner import add_by_benefit, complete_in_turn
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Share, interleave, named
from pyfap.graphs.rounding import total
from pyfap.subsets.data import SubsetData
from pyfap.subsets.first_graphs import smallest_first, stars
from pyfap.subsets.model import check_limits
from pyfap.subsets.search.annealing import SubsetAnnealer
from pyfap.subsets.search.exact import prove
from pyfap.subsets.task import SubsetTask

SLOW_SET_UP = 200_000  # edges, above which plain graphs come first, in case time runs out
MANY_PAIRS = 250_000_000  # within subsets; likewise

# Shares of time: better graphs against better bounds.
ANNEALING_SHARE, PROVING_SHARE, HOPELESS_SHARE = 1, 2, 0.4
TRIAL_STEPS = 100  # in which a proof has its full share: more suit proofs, and fewer annealing
HOPEFUL_GAP = 0.01  # of the cost: branching seldom closes a wider one


def _proving_share(context: SearchContext) -> float:
    is_near = context.upper - context.bound <= HOPEFUL_GAP * context.upper
    return PROVING_SHARE if is_near or context.steps < TRIAL_STEPS else HOPELESS_SHARE


def _offer_first_graphs(data: SubsetData, context: SearchContext) -> None:
    if data.is_complete:
        graph = stars(data)
        context.offer(graph, total(data.costs(*graph.T)))
    if (better := smallest_first(data, context.deadline)) is not None:
        context.offer(better, total(data.costs(*better.T)))


def search(task: SubsetTask, context: SearchContext) -> Search:
    data = task.data
    check_limits(data)
    pairs = sum(math.comb(len(subset), 2) for subset in data.subsets)
    if data.edge_count > SLOW_SET_UP or pairs > MANY_PAIRS:
        context.raise_bound(0)
        _offer_first_graphs(data, context)
        if context.stopped:
            return
    model = task.model
    if not model.needs_search(context):
        return
    for construct in (complete_in_turn, add_by_benefit):
        model.offer(context, construct(model.system, deadline=context.deadline))
        if context.stopped:
            return
    yield
    proving: Share = partial(_proving_share, context) if context.index == 0 else 0
    annealing = named("subsets/annealing", context, SubsetAnnealer(model, context).search())
    yield from interleave(
        context,
        [
            (ANNEALING_SHARE, annealing),
            (proving, named("subsets/proof", context, prove(model, context))),
        ],
    )
