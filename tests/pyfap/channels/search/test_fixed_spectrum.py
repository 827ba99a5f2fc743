import networkx as nx
from hypothesis import given

import pyfap
from pyfap import ChannelProblem
from tests.pyfap.channels.spectrum_cases import OBJECTIVES, SEEDS, all_plans, random_case, value_of


@given(SEEDS, OBJECTIVES)
def test_auto_proves_the_brute_force_optimum(seed, objective):
    case = random_case(seed, objective)
    plans, result = all_plans(case), pyfap.solve(ChannelProblem(**case), iterations=200, seed=seed)
    assert result.status == ("optimal" if plans else "infeasible")
    if plans:
        assert result.objective == min(plans)[0] == value_of(case, list(result.solution.values()))


def test_auto_colours_a_planted_graph_and_proves_a_mycielski_graph():
    assert (
        pyfap.solve(pyfap.planted_colouring(8, 150, 0.3, seed=1), iterations=300, seed=1).objective
        == 0
    )
    result = pyfap.solve(
        ChannelProblem.from_networkx(nx.mycielski_graph(5)), iterations=300, seed=1
    )
    assert (result.status, result.objective) == ("optimal", 4)
