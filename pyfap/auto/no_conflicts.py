"""The searches for a plan that breaks no hard rule."""

from functools import partial

from pyfap.auto.views import hard_rules as hard
from pyfap.channels.search import colouring
from pyfap.channels.search.critical import refute_better_plans
from pyfap.channels.search.exact import search_exactly
from pyfap.channels.search.fitting import evict, fits_a_table, is_crowded, suits_forgetting, weigh
from pyfap.channels.search.goal import Goal
from pyfap.channels.search.periodic import reuse_patterns, suits_patterns
from pyfap.csp.search.hard_rules import HardRules, evict_by_weight, learn_hard_rules, suits_learning
from pyfap.engine.entries import Entry, Table, View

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

ON_TABLES: Table[HardRules] = (
    Entry("hard-rules/eviction", evict_by_weight, 2),
    Entry("hard-rules/clauses", learn_hard_rules, 1, when=suits_learning),
)

NO_CONFLICTS: Table[Goal] = (
    View("crowded", CROWDED, 1, when=is_crowded),
    View(
        "colours", COLOURING, 1, when=lambda it: colouring.is_colouring(it) and not is_crowded(it)
    ),
    View("gaps", SEPARATED, 1, when=lambda it: not (colouring.is_colouring(it) or is_crowded(it))),
)


HARD_RULES: Table[HardRules] = (
    *ON_TABLES,
    View("hard-rules/as-cells", NO_CONFLICTS, 1, open=hard.hard_rules_as_cells),
)
