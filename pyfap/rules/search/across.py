"""Gives a problem of separations the same searches, whether it came as cells, links or a CSP.

The searches for penalties are best while many separations must break, and those for channels
when few or none need to.
"""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from pyfap.base.numbers import State
from pyfap.base.pairs import Pairs
from pyfap.channels.bounds.interference import interference_bounds
from pyfap.channels.search import auto as channels
from pyfap.channels.task import ChannelTask
from pyfap.csp.axis import distance_positions
from pyfap.csp.bounds.clique_lp.distances import distance_bounds
from pyfap.csp.bounds.clique_lp.rounds import with_bounds
from pyfap.csp.model import CostModel, CostTask
from pyfap.csp.search import auto as penalties
from pyfap.csp.search import tables
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.engine.portfolio import interleave
from pyfap.links.search import auto as links
from pyfap.links.task import LinkTask
from pyfap.rules.search.cell_branching import with_branching
from pyfap.rules.search.cell_costs import CellCosts
from pyfap.rules.search.separations import AsCells, Finding, Separations, in_links, in_tables

FEWEST_VARIABLES = 26  # below it, a class's own exact search is likely to end the run
MOST_CHANNELS = 512  # of cells, holes included; the searches for penalties visit every one
# The share of the searches for channels, beside 1 for the others.
NO_PLAN_SHARE = 4  # while hard separations are still broken
BREAKS_AT_EVEN_SHARES = 3  # the share falls as the cost grows, counted in the cheapest break
LARGEST_SHARE = 2
IDLE_SHARE = 0.03  # below it a plan without breaks is out of reach, and they wait
COLOURING_SHARE = 2  # the least in plain colouring, where many breaks can vanish at once
HARD_AND_PRICED_SHARE = 0.5  # the least for cells with both, whose annealer moves past hard ones
SPAN_SHARE = 4


class _ChannelShare:
    """It follows the best plan, and `least` follows what is known of the structure."""

    def __init__(self, model: CostModel, context: SearchContext) -> None:
        self.model, self.context = model, context
        self.cheapest = int(model.soft_levels[0]) if model.soft_levels.size else model.hard
        self.has_one_price = model.soft_levels.size <= 1
        self.least = IDLE_SHARE

    def note_gaps(self, gaps: Pairs) -> None:
        if self.has_one_price and (gaps.values == 1).all():
            self.least = COLOURING_SHARE

    def __call__(self) -> float:
        if not self.context.best:
            return NO_PLAN_SHARE
        breaks = max(self.model.budget(self.context) / self.cheapest, 1)
        return max(min(BREAKS_AT_EVEN_SHARES / breaks, LARGEST_SHARE), self.least)


def _aside(
    task: ChannelTask, aside: SearchContext, context: SearchContext
) -> Iterator[State | None]:
    """After each step of the searches for channels, their plan if it has improved."""
    upper = math.inf
    for _ in chain(channels.search(task, aside), [None]):
        aside.steps = context.steps
        yield aside.best.state if aside.best and aside.upper < upper else None
        upper = aside.upper
        if aside.stopped:
            return


def _fewest_breaks(share: _ChannelShare, finding: Finding) -> Search:
    model, context = share.model, share.context
    while share() <= IDLE_SHARE and not share.has_one_price:
        yield
    found = yield from finding
    if found is None or not (cells := AsCells(found, model.forbidden)).is_useful:
        return
    share.note_gaps(cells.gaps)
    aside = context.subproblem()
    aside.hint = cells.channels(context.best.state) if context.best else None
    for plan in _aside(cells.task("violations"), aside, context):
        if plan is not None:
            values = cells.values(plan)
            model.offer(context, values, model.network.cost(values))
        if aside.bound > 0:
            model.claim_bound(context, min(int(aside.bound) * share.cheapest, model.hard))
        yield


def with_channel_searches(
    task: CostTask, context: SearchContext, own: Search, finding: Finding
) -> Search:
    """A class's own search, and the searches for channels too if `finding` gives separations."""
    if next(own, False) is False:
        return
    yield
    model = task.model
    if len(model.sizes) < FEWEST_VARIABLES:
        yield from own
        return
    share = _ChannelShare(model, context)
    yield from interleave(context, [(1, own), (share, _fewest_breaks(share, finding))])


def _as_colours(found: Separations) -> Separations | None:
    """The order of links is a span if they all have one domain, and only need to differ."""
    band = found.positions[0]
    if not all(np.array_equal(band, it) for it in found.positions):
        return None
    if len(band) < 2 or found.gaps.values.max() > np.diff(np.sort(band)).min():
        return None
    gaps = found.gaps._replace(values=np.ones(found.gaps.size, int))
    return Separations([np.arange(len(band))] * len(found.positions), gaps)


def _least_span(task: LinkTask, context: SearchContext) -> Search:
    found, is_order = (yield from in_links(task)), task.objective == "order"
    if found and is_order:
        found = _as_colours(found)
    if found is None or not (cells := AsCells(found, task.model.forbidden)).is_useful:
        return
    aside = context.subproblem()
    for plan in _aside(cells.task("span"), aside, context):
        if plan is not None:
            values = cells.values(plan)
            context.offer(values, task.pairing.objective(values))
        if aside.infeasible:
            context.prove_infeasible("the links cannot all be kept far enough apart")
        elif math.isfinite(aside.bound):
            span = int(aside.bound)
            context.raise_bound(span + 1 if is_order else cells.lowest + cells.step * span)
        yield


def _link_bounds(task: LinkTask, context: SearchContext) -> Search:
    if found := (yield from in_links(task)):
        yield from distance_bounds(task.model, np.concatenate(found.positions), context)


def search_links(task: LinkTask, context: SearchContext) -> Search:
    own = links.search(task, context)
    if task.objective == "cost":
        plans = with_channel_searches(task, context, own, in_links(task))
        yield from with_bounds(context, plans, _link_bounds(task, context))
    elif len(task.data.links) < FEWEST_VARIABLES:
        yield from own
    elif next(own, False) is None:
        yield
        yield from interleave(context, [(1, own), (SPAN_SHARE, _least_span(task, context))])


def _table_bounds(task: CspTask, context: SearchContext) -> Search:
    if (positions := distance_positions(task.data)) is not None:
        yield from distance_bounds(task.model, positions, context)


def search_tables(task: CspTask, context: SearchContext) -> Search:
    plans = with_channel_searches(task, context, tables.search(task, context), in_tables(task.data))
    return with_bounds(context, plans, _table_bounds(task, context))


def _suits_penalties(task: ChannelTask) -> bool:
    if task.objective == "span" or (task.baseline and task.baseline.binds):
        return False
    data, model = task.data, task.model
    if model.size < FEWEST_VARIABLES or data.demand.max() > 1 or model.channels > MOST_CHANNELS:
        return False
    edges = model.gaps.size + max(data.co.size, data.adjacent.size)
    return (edges + model.size) * model.channels <= tables.MOST_EDGE_VALUES


def search_cells(task: ChannelTask, context: SearchContext) -> Search:
    plans = _plans_for_cells(task, context)
    if task.objective == "span":
        return plans
    return with_bounds(context, plans, interference_bounds(task.model, context))


def _plans_for_cells(task: ChannelTask, context: SearchContext) -> Search:
    own = channels.search(task, context)
    if not _suits_penalties(task):
        yield from with_branching(task, context, own)
        return
    if next(own, False) is False:
        return
    yield
    costs, gaps = CellCosts(task), task.model.gaps
    share = _ChannelShare(costs.model, context)
    if task.objective == "violations":
        share.note_gaps(gaps)
    elif gaps.size:
        share.least = HARD_AND_PRICED_SHARE
    if context.hint is not None:  # a partial plan is no state for penalties
        context.hint = context.hint.clip(0, task.model.channels - 1)
    yield from interleave(context, [(1, penalties.search(costs, context)), (share, own)])
