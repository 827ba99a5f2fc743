"""Exact search for a plan without conflicts, by learning clauses about which channel is lower."""

import numpy as np

from pyfap.channels.bounds.encodings import OrderEncoding
from pyfap.channels.bounds.span import claim_no_valid_plan
from pyfap.channels.model import ChannelModel
from pyfap.channels.search.goal import Goal
from pyfap.engine.work import STEP, Steps

FEW_TO_PROVE = 8  # transmitters: so few that a proof is quicker than any bound
MOST_PAIRS = 200_000  # of transmitters: a larger model takes too long to build
MOST_ATOMS = 4_000_000  # transmitters times channels, to bound the memory


def is_small(model: ChannelModel, span: int) -> bool:
    width = model.channels if model.restricted else span
    return model.pair_count <= MOST_PAIRS and model.transmitters * width <= MOST_ATOMS


def is_tiny(goal: Goal) -> bool:
    """In a limited band the bounds go first even so, as they can name the cells that do not fit."""
    return goal.narrows and goal.model.transmitters <= FEW_TO_PROVE and not goal.model.restricted


def search_exactly(goal: Goal) -> Steps:
    """Guided by the best plan, it acts as a strong local search, and ends in a proof if it can."""
    model, context = goal.model, goal.context
    if not is_small(model, goal.span):
        return
    encoding = OrderEncoding(model, np.arange(model.size), goal.span, context.seed())
    if model.network.widest == 1 and model.masks.all():
        encoding.pin_clique()
    aimed = None
    while not goal.met:
        if aimed != goal.span:
            aimed = goal.span
            encoding.limit(aimed)
            encoding.guide(goal.plan)
        conflicts = encoding.solver.conflicts
        outcome = encoding.solver.run(STEP // 2, context.deadline)
        context.count(encoding.solver.conflicts - conflicts)
        if outcome:
            goal.accept(encoding.plan)
        elif outcome is not None:
            if aimed < model.channels - 1:
                context.raise_objective_bound(aimed + 1)
            elif model.is_complete:
                claim_no_valid_plan(model, context, "an exhaustive search found no valid plan")
            return
        yield STEP
