"""The searches for trees, subsets and cliques."""

from pyfap.cliques.exact import prove_clique
from pyfap.cliques.graph import CliqueGraph
from pyfap.cliques.local import search_by_tabu, search_by_weighting, suits_weighting
from pyfap.engine.entries import Entry, Table, View
from pyfap.subsets.search import exact
from pyfap.subsets.search.annealing import anneal_subsets
from pyfap.subsets.search.start import Subsets
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.paths import improve_paths, suits_path_search
from pyfap.trees.search.relaxation import Relaxation

RELAXED: Table[Relaxation] = (
    Entry("trees/proof", Relaxation.prove, 4, once=True),
    Entry("trees/annealing", Relaxation.anneal, Relaxation.annealing_prospect),
)

TREES: Table[Builder] = (
    View("trees/ascent", RELAXED, 1, open=lambda it: Relaxation(it).open()),
    Entry("trees/paths", improve_paths, 0.4, when=suits_path_search),
)

SUBSETS: Table[Subsets] = (
    Entry(
        "subsets/branch-and-cut",
        exact.branch_and_cut,
        2,
        when=exact.suits_program,
        once=True,
    ),
    Entry("subsets/annealing", anneal_subsets, 1),
    Entry(
        "subsets/shared-costs",
        exact.share_costs,
        lambda it: 0.3 if exact.suits_program(it) else 1,
        when=exact.suits_sharing,
        trend="early",
        once=True,
    ),
)

CLIQUES: Table[CliqueGraph] = (
    Entry("cliques/exact", prove_clique, 20),
    Entry("cliques/tabu", search_by_tabu, 0.5),
    Entry("cliques/weighting", search_by_weighting, 0.5, when=suits_weighting),
)
