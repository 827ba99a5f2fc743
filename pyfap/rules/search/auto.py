"""The default method for rules of any kind: the searches for penalties, or group annealing."""

from fractions import Fraction
from functools import partial

import numpy as np

from pyfap.base.numbers import State, exactly
from pyfap.csp.bounds.clique_lp.rounds import with_bounds
from pyfap.csp.groups.finding import Groups, find_groups
from pyfap.csp.search import auto as penalties
from pyfap.csp.search.exact import search_exactly
from pyfap.csp.search.group_search import Outlet, search_tied
from pyfap.csp.search.tables import MOST_EDGE_VALUES, MOST_VALUE_PAIRS, choose_searches
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import Share, interleave, named
from pyfap.rules.obstacles import proof_of_no_plan
from pyfap.rules.rule import Overlap, Separation
from pyfap.rules.search.across import with_channel_searches
from pyfap.rules.search.bounds import separation_bounds
from pyfap.rules.search.separations import in_rules
from pyfap.rules.search.span import narrow
from pyfap.rules.task import RuleTask

WIDEST_PRICE_RATIO = 1000  # between a change and the costs, for a tolerance to serve both
ANNEALING_SHARE = 1
PENALTIES_SHARE = 1
EXACT_SHARE = 0.2  # with a limit on changes, which only the exact search can respect too


def _offer(task: RuleTask, context: SearchContext, state: State) -> None:
    broken, cost = task.transmitters.shaped.network.measure(state)
    if not broken and task.admits(state):
        price = task.baseline.price(task.change_count(state)) if task.baseline else 0
        context.offer(state, (int(cost) if cost.is_integer() else exactly(cost)) + price)


def _claim(context: SearchContext, bound: Fraction) -> None:
    context.raise_objective_bound(
        min(int(bound) if bound.denominator == 1 else float(bound), context.upper)
    )


def _is_small(task: RuleTask) -> bool:
    """The model for penalties gives every variable all channels, allowed or not."""
    shaped = task.transmitters.shaped
    terms = len(shaped.edges) + len(shaped.domain_of)
    return terms * len(task.transmitters.channels) ** 2 <= MOST_VALUE_PAIRS


def _needs_groups(task: RuleTask, groups: Groups) -> bool:
    """Rules that only keep channels apart tie nothing together, and are cheap in any band."""
    found = task.transmitters
    if all(isinstance(test, Separation | Overlap) for test, _ in found.terms):
        terms = len(found.shaped.edges) + len(found.domain_of)
        return terms * len(found.channels) > MOST_EDGE_VALUES
    return choose_searches(found.shaped, groups).tied


def _has_prices_of_one_scale(task: RuleTask) -> bool:
    shaped = task.transmitters.shaped
    price, weights = task.moves.price, shaped.weights[shaped.is_priced]
    if not price or not weights.size:
        return True
    return bool(weights.max() / WIDEST_PRICE_RATIO <= price <= weights.max() * WIDEST_PRICE_RATIO)


def needs_search(task: RuleTask, context: SearchContext) -> bool:
    """Settle the projects in which a transmitter has no channel to take, or none needs one."""
    found = task.transmitters
    stuck = np.flatnonzero(found.allowed.sum(axis=1)[found.domain_of] == 0)
    if stuck.size:
        context.prove_infeasible(f"too few channels are allowed for {task.names(stuck)}")
    elif not found.cell_of.size:
        state = np.zeros(0, np.int32)
        context.offer(state, task.check(task.decode(state)).objective or 0)
        context.raise_bound(context.upper)
    else:
        context.raise_objective_bound(0)
    return bool(found.cell_of.size) and not stuck.size


def search(task: RuleTask, context: SearchContext) -> Search:
    if not needs_search(task, context):
        return
    if context.index == 0 and not context.best and (proof := proof_of_no_plan(task.transmitters)):
        context.prove_infeasible(proof)
        return
    start = task.encode({}) if context.hint is None else context.hint
    if task.objective == "span":
        yield from named("groups/windows", context, narrow(task, context, start))
        return
    bounds = separation_bounds(task.transmitters, context)
    yield from with_bounds(context, _least_cost(task, context, start), bounds)


def _least_cost(task: RuleTask, context: SearchContext, start: State) -> Search:
    shaped, moves = task.transmitters.shaped, task.moves
    outlet = Outlet(partial(_offer, task, context), partial(_claim, context))
    groups = find_groups(shaped)
    needs_groups = _needs_groups(task, groups)
    if not needs_groups and moves.homes is None:
        own = penalties.search(task, context)
        yield from with_channel_searches(task, context, own, in_rules(task.transmitters))
        return
    # Group annealing also re-plans, as only it knows the way back to the channels on air.
    tied = search_tied(shaped, groups, context, outlet, start, moves)
    searches: list[tuple[Share, Search]] = [(ANNEALING_SHARE, tied)]
    if _has_prices_of_one_scale(task):
        if moves.most is None and (_is_small(task) or not needs_groups):
            searches.append((PENALTIES_SHARE, penalties.search(task, context)))
        elif _is_small(task):
            searches.append((EXACT_SHARE, search_exactly(task, context)))
    yield from interleave(context, searches)
