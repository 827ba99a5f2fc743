"""Local searches for a heavy clique."""

from itertools import islice

from fapcore.cliques._clique_tabu import CliqueTabu
from fapcore.cliques._clique_weighting import CliqueWeighting
from pyfap.cliques.graph import CliqueGraph
from pyfap.engine.work import CALL, STEP, Steps

COMPLEMENT_DENSITY = 0.3  # from here on, tabu search is quicker on the pairs that are no edges
WEIGHTING_DENSITY = 0.7  # below it, a move has too many missing edges to price
BOUND_STEPS = 20  # for a clique that serves as a bound: more find larger ones, but delay the rest


def _search(graph: CliqueGraph, search: CliqueTabu | CliqueWeighting) -> Steps:
    while True:
        moves = search.moves
        search.run(STEP // 4, graph.context.deadline)
        graph.context.count(search.moves - moves)
        if search.weight > graph.exact.weight:
            graph.exact.offer(search.clique)
            graph.hand_in()
        yield STEP / 4


def search_by_tabu(graph: CliqueGraph) -> Steps:
    is_dense = graph.density >= COMPLEMENT_DENSITY
    pairs, seed = graph.clashes if is_dense else graph.edges, graph.context.seed()
    return _search(graph, CliqueTabu(graph.nodes, pairs, graph.weights, seed, complement=is_dense))


def suits_weighting(graph: CliqueGraph) -> bool:
    return graph.density >= WEIGHTING_DENSITY


def search_by_weighting(graph: CliqueGraph) -> Steps:
    search = CliqueWeighting(graph.nodes, graph.clashes, graph.weights, graph.context.seed())
    return _search(graph, search)


def find_heavy_clique(graph: CliqueGraph) -> Steps:
    """For a bound on something else, which needs no proof that the clique is the heaviest."""
    is_proved = graph.exact.run(2 * STEP, graph.context.deadline)
    yield CALL + 100 * len(graph.edges) if is_proved else 2 * STEP
    if not is_proved:
        yield from islice(search_by_tabu(graph), 4 * BOUND_STEPS)
