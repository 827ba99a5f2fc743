"""Stepping a run, its log of generations, and the limit on evaluations."""

import pickle
import threading
from itertools import islice, pairwise

import numpy as np
import pytest

import pyfap
from bench.instances import radio_links
from pyfap import GA, ga
from pyfap.engine.generations import MOST_ROWS

P3, LINKS = pyfap.read("philadelphia:P3"), radio_links(60)
GRAPH = pyfap.planted_colouring(8, 100, 0.3, seed=1).replace(
    spectrum=range(1, 7), blocked={1: [1]}, objective="violations"
)
TREE = pyfap.random_tree_problem(40, seed=1)
RUNS = {
    "ga": (P3, GA()),
    "ga-optimal": (LINKS, GA(crossover="optimal", improve=True, population=10, offspring=10)),
    "clique-ga": (P3, pyfap.CliqueGA(population=50, offspring=50)),
    "conflict-ea": (GRAPH, pyfap.ConflictEA()),
    "crossover-ga": (LINKS, pyfap.CrossoverGA(population=10, generations=500)),
    "tree-ga": (TREE, pyfap.TreeGA()),
    "repair-ga": (pyfap.random_subset_problem(15, 20, seed=1), pyfap.RepairGA()),
}


def untimed(rows):
    return [(it.number, it.evaluations, it.best, it.mean) for it in rows]


@pytest.mark.parametrize("name", RUNS)
def test_stepping_shows_the_run_that_solve_makes(name):
    problem, method = RUNS[name]
    seen = list(islice(ga.evolve(problem, method, seed=1, threads=2), 9))
    result = pyfap.solve(problem, method, seed=1, iterations=8)
    assert untimed(seen) == untimed(result.generations) == untimed(seen[-1].result.generations)
    assert seen[-1].result.solution == result.solution
    for number, generation in enumerate(seen):  # each still shows its own members
        assert (generation.number, generation.best) == (number, generation.costs.min())
        assert generation.mean == pytest.approx(generation.costs.mean())
        assert generation.result.evaluations == generation.evaluations
        if name != "clique-ga":
            assert np.array_equal(ga.encoding(problem).evaluate(generation.genes), generation.costs)
    assert seen[0].result.objective is None or seen[0].result.objective == seen[0].best


def test_stepping_goes_through_every_try_and_every_band():
    method = pyfap.ConflictEA(generations=30, tries=2)
    problem = pyfap.planted_colouring(5, 30, 0.3, seed=1).replace(spectrum=None, objective="span")
    seen, result = list(ga.evolve(problem, method, seed=1)), pyfap.solve(problem, method, seed=1)
    assert untimed(seen) == untimed(result.generations) and len(seen) > 62
    assert seen[-1].result.objective == result.objective


def test_operators_run_on_the_callers_thread_and_helpers_leave():
    threads = set()

    def watched(genes, limits, rng):
        threads.add(threading.current_thread())
        return ga.reset(genes, limits, rng)

    steps = ga.evolve(P3, GA(mutation=watched), threads=2)
    list(islice(steps, 20))
    steps.close()
    assert threads == {threading.current_thread()}
    assert not [it for it in threading.enumerate() if it.name.startswith("pyfap")]


def test_a_proof_is_the_last_generation_and_an_initial_solution_is_in_the_first():
    easy = pyfap.planted_colouring(5, 30, 0.1, seed=1)
    *_, last = ga.evolve(easy, seed=1)
    assert (last.best, last.result.status) == (0, "optimal")
    good = pyfap.solve(TREE, iterations=5, seed=1)
    assert next(ga.evolve(TREE, initial=good)).best == good.objective


def test_stepping_leaves_the_hosts_highs_alone(python):
    code = """if 1:
        import highspy, pyfap
        def host():
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False), highs.setOptionValue("threads", 2)
            highs.addVar(0, 1)
            assert highs.run() == highspy.HighsStatus.kOk
        host()
        problem = pyfap.read("philadelphia:P1")
        assert next(pyfap.ga.evolve(problem, "clique-ga")).result.bound == 426
        host()
    """
    assert python("-c", code).returncode == 0


def test_bad_arguments_are_refused_at_the_call():
    with pytest.raises(pyfap.InputError, match="auto has no generations: use one of ga, clique-ga"):
        ga.evolve(P3, "auto")
    with pytest.raises(pyfap.InputError, match="tree-ga cannot"):
        ga.evolve(P3, "tree-ga")
    with pytest.raises(pyfap.InputError, match="evaluations"):
        pyfap.solve(P3, evaluations=0)


@pytest.mark.parametrize("name", RUNS)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_run_stops_within_one_generation_of_its_evaluations(name, threads):
    result = pyfap.solve(*RUNS[name], evaluations=1234, seed=1, threads=threads)
    most = max(b.evaluations - a.evaluations for a, b in pairwise(result.generations))
    assert result.stopped_by == "evaluations"
    assert 1234 <= result.evaluations == result.generations[-1].evaluations < 1234 + most


def test_auto_stops_at_its_evaluations_too():
    result = pyfap.solve(GRAPH, evaluations=1000, seed=1)
    assert (result.stopped_by, result.generations) == ("evaluations", ())


@pytest.mark.parametrize(
    "method",
    [GA(population=2, offspring=1, generations=9001), pyfap.ConflictEA(generations=9001, tries=1)],
)
def test_a_long_log_is_thinned_evenly_and_keeps_both_ends(method):
    result = pyfap.solve(GRAPH, method, seed=1)
    rows = pickle.loads(pickle.dumps(result)).generations
    assert [it.number for it in rows] == [*range(0, 9001, 4), 9001] and len(rows) < MOST_ROWS
    assert all(a.seconds <= b.seconds <= result.seconds for a, b in pairwise(rows))
    assert rows[-1].evaluations == result.evaluations


def test_the_picture():
    result = pyfap.solve(P3, "ga", iterations=40, seed=1)
    (axes,) = pyfap.plot(P3, result, kind="generations").axes
    drawn = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    assert drawn["best"] == [it.best for it in result.generations] != drawn["mean"]
    with pytest.raises(pyfap.InputError, match="greedy has no generations"):
        pyfap.plot(P3, pyfap.solve(P3, "greedy"), kind="generations")
