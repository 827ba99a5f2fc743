from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap.channels.published.greedy import ORDERS
from tests.pyfap.channels.span_cases import least_span, networks


@given(networks(), st.sampled_from([*ORDERS, None]))
def test_published_methods_are_valid_and_their_bounds_hold(network, order):
    method = pyfap.Greedy(order=order) if order else pyfap.CliqueGA(population=9, offspring=7)
    result = pyfap.solve(pyfap.ChannelProblem(*network), method, iterations=3, seed=1)
    assert result.bound <= least_span(*network) <= result.objective


def test_clique_ga_partitions_and_stopping_rules():
    problem = pyfap.read("philadelphia:P6")

    def run(**parameters):
        method = pyfap.CliqueGA(population=10, offspring=10, partitions=4, **parameters)
        return pyfap.solve(problem, method, seed=1)

    capped = run(generations=3, lower_bound=178)
    sizes = capped.details["partitions"]
    assert (len(sizes), sizes[0], sum(sizes)) == (4, 140, 420)
    assert (capped.evaluations, capped.stopped_by) == (40, "convergence")
    generous = run(lower_bound=400)
    assert (generous.evaluations, generous.status) == (10, "feasible")
    assert 50 < run(patience=5, lower_bound=178).evaluations < 5000


def test_clique_ga_reaches_p2():
    assert pyfap.solve(pyfap.read("philadelphia:P2"), "clique-ga", seed=1).objective == 426


def test_clique_ga_gives_one_answer_on_any_number_of_threads():
    problem, method = pyfap.read("philadelphia:P3"), pyfap.CliqueGA(lower_bound=257)
    one, two = (pyfap.solve(problem, method, seed=1, iterations=4, threads=it) for it in (1, 2))
    assert (one.solution, one.evaluations) == (two.solution, two.evaluations)
