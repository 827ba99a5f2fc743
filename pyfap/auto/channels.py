"""The searches for channels."""

from functools import partial

from pyfap.auto.penalties import PENALTIES
from pyfap.auto.views import cell_costs as costs
from pyfap.channels.bounds.interference import interference_bounds
from pyfap.channels.bounds.span import span_bounds
from pyfap.channels.search import colouring, enumeration
from pyfap.channels.search.annealing import anneal_cells
from pyfap.channels.search.critical import refute_better_plans
from pyfap.channels.search.exact import is_tiny, search_exactly
from pyfap.channels.search.fitting import evict, fits_a_table, is_crowded, suits_forgetting, weigh
from pyfap.channels.search.goal import Goal
from pyfap.channels.search.periodic import reuse_patterns, suits_patterns
from pyfap.engine.entries import Entry, Table, View
from pyfap.engine.work import Steps

REFUTATION: Entry[Goal] = Entry(
    "channels/refutation", refute_better_plans, 2, when=fits_a_table, trend="late", once=True
)

# Most time goes to the search that suits the network. The others get enough to win where it fails.
CROWDED: Table[Goal] = (
    Entry("channels/eviction", evict, 2),
    Entry("channels/patterns", reuse_patterns, 0.7, when=suits_patterns),
    Entry("channels/clauses", search_exactly, 0.03),
)

SEPARATED: Table[Goal] = (
    Entry("channels/clauses", search_exactly, 1.3),
    Entry("channels/forgetting", partial(weigh, forgetful=True), 3, when=suits_forgetting),
    Entry("channels/weighting", weigh, 1.2, when=fits_a_table),
    Entry("channels/eviction", evict, 0.05),
    Entry("channels/patterns", reuse_patterns, 0.05, when=suits_patterns),
    REFUTATION,
)

CORE: Table[colouring.Core] = (
    Entry("colouring/memetic", colouring.cross_colours, 1.5, when=colouring.suits_memetic),
    Entry("colouring/annealed", colouring.anneal_colours, 1),
    Entry("colouring/weighted", colouring.weigh_colours, 0.7, trend="early"),
)

COLOURING: Table[Goal] = (
    View("colouring", CORE, 3, when=fits_a_table, open=colouring.Core),
    Entry("channels/clauses", search_exactly, 0.2, trend="early"),
    Entry("channels/eviction", evict, 0.02),
    REFUTATION,
)

NO_CONFLICTS: Table[Goal] = (
    View("crowded", CROWDED, 1, when=is_crowded),
    View(
        "colours", COLOURING, 1, when=lambda it: colouring.is_colouring(it) and not is_crowded(it)
    ),
    View("gaps", SEPARATED, 1, when=lambda it: not (colouring.is_colouring(it) or is_crowded(it))),
)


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
    View("as-penalties", PENALTIES, lambda it: it.penalties, open=costs.cells_as_penalties),
)

CELLS: Table[costs.CellShares] = (
    View("plans", PLANS, 1),
    Entry("channels/branching", costs.branch_in_order, 1, when=costs.suits_branching, once=True),
    Entry("clique-lp", _bound_prices, 0.35, when=lambda it: it.has_prices, trend="late", once=True),
)
