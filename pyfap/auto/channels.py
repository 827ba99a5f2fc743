"""The searches for channels."""

from pyfap.auto.no_conflicts import NO_CONFLICTS, ON_TABLES
from pyfap.auto.penalties import PENALTIES
from pyfap.auto.views import cell_costs as costs
from pyfap.auto.views import hard_rules as hard
from pyfap.auto.views.changing_part import changing_part, has_no_change_to_spare
from pyfap.channels.bounds.interference import interference_bounds
from pyfap.channels.bounds.span import span_bounds
from pyfap.channels.search import enumeration
from pyfap.channels.search.annealing import anneal_cells
from pyfap.channels.search.exact import is_tiny, search_exactly
from pyfap.channels.search.goal import Goal
from pyfap.engine.entries import Entry, Table, View
from pyfap.engine.work import Steps


def _bound_span(goal: Goal) -> Steps:
    return span_bounds(goal.model, goal.context)


CHANNELS: Table[Goal] = (
    Entry("channels/annealing", anneal_cells, 1, when=lambda it: not it.narrows),
    Entry("channels/clauses", search_exactly, 10, when=is_tiny),
    Entry("channels/bounds", _bound_span, 0.7, trend="early", once=True),
    View(
        "no-conflicts",
        NO_CONFLICTS,
        lambda it: 0 if it.met else 2,
        when=lambda it: not it.scorer.baseline,
    ),
    View(
        "hard-rules",
        ON_TABLES,
        4,
        when=hard.has_lists,
        open=hard.cells_as_hard_rules,
        until=hard.has_plan,
    ),
    Entry(
        "channels/enumeration",
        enumeration.enumerate_plans,
        enumeration.prospect,
        when=enumeration.suits,
    ),
)


def _bound_prices(shares: costs.CellShares) -> Steps:
    return interference_bounds(shares.goal.model, shares.context)


PLANS: Table[costs.CellShares] = (
    View("channels", CHANNELS, costs.CellShares.channels, open=lambda it: it.goal),
    View(
        "changing-part",
        PENALTIES,
        10,
        when=lambda it: has_no_change_to_spare(it.goal),
        open=lambda it: changing_part(it.goal),
    ),
    View("as-penalties", PENALTIES, lambda it: it.penalties, open=costs.cells_as_penalties),
)

CELLS: Table[costs.CellShares] = (
    View("plans", PLANS, 1),
    Entry("channels/branching", costs.branch_in_order, 1, when=costs.suits_branching, once=True),
    Entry("clique-lp", _bound_prices, 0.35, when=lambda it: it.has_prices, trend="late", once=True),
)
