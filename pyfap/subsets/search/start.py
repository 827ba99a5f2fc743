"""What the searches for subsets share in one run, and the first graphs that they start from."""

import math
from typing import NamedTuple

from fapcore.subsets.prisner import add_by_benefit, complete_in_turn
from pyfap.engine.context import SearchContext
from pyfap.graphs.rounding import BoundRounding, common_step, total, variation
from pyfap.subsets.data import SubsetData
from pyfap.subsets.first_graphs import smallest_first, stars
from pyfap.subsets.model import SubsetModel, check_limits
from pyfap.subsets.task import SubsetTask

SLOW_SET_UP = 200_000  # edges, above which plain graphs come first, in case time runs out
MANY_PAIRS = 250_000_000  # within subsets; likewise


class Subsets(NamedTuple):
    model: SubsetModel
    context: SearchContext
    rounding: BoundRounding


def _offer_first_graphs(data: SubsetData, context: SearchContext) -> None:
    if data.is_complete:
        graph = stars(data)
        context.offer(graph, total(data.costs(*graph.T)))
    if (better := smallest_first(data, context.deadline)) is not None:
        context.offer(better, total(data.costs(*better.T)))


def open_subsets(task: SubsetTask, context: SearchContext) -> Subsets | None:
    """Hands in both of Prisner's graphs. None if nothing is left to search."""
    data = task.data
    check_limits(data)
    pairs = sum(math.comb(len(subset), 2) for subset in data.subsets)
    if data.edge_count > SLOW_SET_UP or pairs > MANY_PAIRS:
        context.raise_bound(0)
        _offer_first_graphs(data, context)
        if context.stopped:
            return None
    model = task.model
    if not model.needs_search(context):
        return None
    for construct in (complete_in_turn, add_by_benefit):
        model.offer(context, construct(model.system, deadline=context.deadline))
        if context.stopped:
            return None
    step, varies_by = common_step(model.costs), variation(model.costs)
    return Subsets(model, context, BoundRounding(context, data.costs, step, varies_by))
