"""The searches on a cost model, and on tied groups."""

from pyfap.auto.no_conflicts import HARD_RULES
from pyfap.auto.views import hard_rules as hard
from pyfap.auto.views.as_cells import is_large
from pyfap.csp.bounds.parts import bound_by_parts
from pyfap.csp.penalties import Penalties
from pyfap.csp.search import group_search as groups
from pyfap.csp.search import relinking as cooling
from pyfap.csp.search.branching import branch, suits_branching
from pyfap.csp.search.exact import learn_clauses, learning_prospect
from pyfap.csp.search.expansion import expand_values
from pyfap.csp.search.keeping import (
    anneal_chains,
    anneal_mending,
    has_rules_and_prices,
    keeping_share,
)
from pyfap.csp.search.messages import is_loose, pass_messages
from pyfap.csp.search.packing import pack
from pyfap.csp.search.populations import first_solution, rebuild, reheat, restart
from pyfap.engine.entries import Entry, Table, View, prefixed

EXACT: Table[Penalties] = (
    Entry("penalties/branching", branch, 5, when=suits_branching, once=True),
    Entry("penalties/clauses", learn_clauses, learning_prospect),
)

COOLINGS: Table[cooling.Coolings] = (
    Entry("penalties/cooling", cooling.cool_slowly, 2),
    Entry(
        "penalties/relinking",
        cooling.relink,
        lambda it: 0.1 if cooling.is_vast(it.penalties) else 1,
    ),
)

KEEPING: Table[Penalties] = (
    Entry("penalties/chains", anneal_chains, 1),
    Entry("penalties/mending", anneal_mending, 1),
)

_PENALTIES: Table[Penalties] = (
    *EXACT,
    Entry("penalties/messages", pass_messages, 1),
    Entry("penalties/restarts", restart, lambda it: 0.3 if is_loose(it) else 0.03),
    Entry("penalties/rebuilding", rebuild, lambda it: 1.5 if is_loose(it) else 0.2),
    Entry("penalties/reheating", reheat, lambda it: 0.2 if is_loose(it) else 1.5),
    Entry("penalties/expansion", expand_values, 100, when=is_large, trend="early"),
    Entry("penalties/packing", pack, 4, trend="early"),
    Entry(
        "penalties/parts",
        bound_by_parts,
        lambda it: 4 if cooling.is_dense(it) else 0.7,
        trend="late",
        once=True,
    ),
    View(
        "penalties/trial",
        COOLINGS,
        cooling.cooling_share,
        open=cooling.open_coolings,
    ),
    View(
        "hard-rules",
        HARD_RULES,
        300,
        when=hard.suits_hard_rules,
        open=hard.forbidden_pairs,
        until=hard.has_solution,
    ),
    View(
        "dear-prices",
        HARD_RULES,
        hard.dear_share,
        when=hard.has_dear_prices,
        open=hard.dear_pairs,
        until=hard.is_past_dear,
    ),
    View("keeping", KEEPING, keeping_share, when=has_rules_and_prices),
)
PENALTIES: Table[Penalties] = (View("penalties", _PENALTIES, 1, open=first_solution),)

RESIDUES: Table[groups.Residues] = (
    View("residues/model", prefixed("residues/", PENALTIES), 1, open=groups.residue_penalties),
    Entry("residues/completion", groups.complete_residues, lambda it: 10 * it.has_news),
)

_GROUPS: Table[groups.Tied] = (
    Entry("groups/annealing", groups.anneal_groups, 1),
    View(
        "residues",
        RESIDUES,
        lambda it: 4 if groups.can_complete(it) else 0.1,
        open=groups.open_residues,
    ),
)
GROUPS: Table[groups.Tied] = (
    *_GROUPS,
    View("groups/dear-prices", _GROUPS, 20, open=groups.open_hardened),
)
