"""The promises of the interface, for every kind of problem and every method that solves it."""

import _thread
import dataclasses
import json
import pickle
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

import pyfap
from bench.instances import cellular, radio_links
from fapcore.base import vector
from pyfap.methods import METHODS, suits


def _csp():
    rng = np.random.default_rng(1)
    pairs = {tuple(rng.choice(70, 2, replace=False).tolist()) for _ in range(140)}
    return pyfap.PartialCSP([5] * 70, binary={pair: rng.random((5, 5)) for pair in sorted(pairs)})


def _maxsat():
    rng = np.random.default_rng(1)
    return pyfap.MaxSat(rng.integers(1, 81, (600, 3)) * rng.choice([-1, 1], (600, 3)))


PROBLEMS = {
    "span": cellular(80, 3, 40),
    "violations": pyfap.planted_colouring(12, 120, 0.5, seed=1).replace(spectrum=range(1, 10)),
    "interference": cellular(90, 2, 40, 20),
    "links": radio_links(80),
    "links-span": radio_links(60, "span"),
    "links-order": radio_links(60, "order"),
    "csp": _csp(),
    "maxsat": _maxsat(),
    "tree": pyfap.random_tree_problem(150, 2, seed=1),
    "subsets": pyfap.random_subset_problem(40, 120, seed=1),
}
SMALLER = {
    "clique-ga": {"population": 100, "offspring": 100},
    "crossover-ga": {"population": 8},
    "conflict-ea": {"channels": 400},
    "tree-ga": {"repair": "heuristic"},
}
CASES = [
    pytest.param(problem, method(**SMALLER.get(method.name, {})), id=f"{name}-{method.name}")
    for name, problem in PROBLEMS.items()
    for method in METHODS.values()
    if suits(method, problem)
]


def untimed(result):
    rows = [row | {"seconds": 0} for row in result.details.get("searches", ())]
    return dataclasses.replace(
        result,
        seconds=0,
        seconds_to_best=0,
        details=result.details | {"searches": sorted(map(str, rows))},
        history=[step.value for step in result.history],
        bound_history=[step.value for step in result.bound_history],
    )


def start(problem):
    return pyfap.solve(problem, iterations=8, seed=9)


@pytest.mark.parametrize(("problem", "method"), CASES)
class TestContract:
    def test_the_result_is_checked_consistent_and_quiet(self, problem, method, capfd):
        def host_state():
            legacy = np.random.get_state()[1].tolist()  # noqa: NPY002
            return random.getstate(), legacy, signal.getsignal(signal.SIGINT)

        before, initial = host_state(), start(problem)
        result = pyfap.solve(problem, method, iterations=3, initial=initial)
        assert (host_state(), capfd.readouterr()) == (before, ("", ""))
        report = pyfap.check(problem, json.loads(json.dumps(result.to_dict()))["solution"])
        assert (report.valid, report.objective) == (True, result.objective)
        assert result.objective <= initial.objective + 1e-9
        assert result.bound is None or result.bound <= result.objective
        assert (result.status == "optimal") == (result.gap == 0)
        assert all(
            a.value > b.value and a.seconds <= b.seconds for a, b in pairwise(result.history)
        )
        assert result.history[-1].value == pytest.approx(result.objective)
        again = METHODS[result.method](**result.parameters)
        assert (
            pyfap.solve(problem, again, iterations=3, initial=initial, seed=result.seed).solution
            == result.solution
        )

    @pytest.mark.parametrize("threads", [1, 3])
    def test_repeatable_after_pickling_and_beside_other_runs(self, problem, method, threads):
        def run(copy):
            arguments = pickle.loads(pickle.dumps((problem, method))) if copy else (problem, method)
            return untimed(pyfap.solve(*arguments, iterations=6, seed=5, threads=threads))

        alone = run(False)
        with ThreadPoolExecutor(2) as pool:
            assert list(pool.map(run, [False, True])) == [alone, pickle.loads(pickle.dumps(alone))]

    def test_every_instruction_set_gives_the_same_answer(self, problem, method):
        results, before = [], vector.current()
        try:
            for name in vector.available():
                vector.select(name)
                results.append(untimed(pyfap.solve(problem, method, iterations=8, seed=5)))
        finally:
            vector.select(before)
        assert results[1:] == results[:-1]

    def test_a_target_stops_the_run_but_is_no_bound(self, problem, method):
        rough = pyfap.solve(problem, iterations=0, seed=9)
        initial = rough if rough.solution else start(problem)
        result = pyfap.solve(problem, method, target=initial.objective, initial=initial, seed=1)
        assert (result.stopped_by, result.status) == ("target", "feasible")

    def test_the_time_limit_ends_the_run(self, problem, method):
        result = pyfap.solve(problem, method, time_limit=0.05, seed=1, threads=2)
        assert result.stopped_by in ("time", "convergence", "proof")

    def test_a_callback_stops_or_fails_or_is_interrupted(self, problem, method):
        error, seen = KeyError("mine"), []

        def stop(progress):
            if progress.objective is not None:
                seen.append((threading.current_thread(), progress.objective, progress.solution))
            return bool(seen)

        def fail(progress):
            raise error

        def interrupt(progress):
            if progress.objective is not None:
                _thread.interrupt_main()

        alone = pyfap.solve(problem, method, iterations=1, seed=1).solution
        arguments = {"initial": None if alone else start(problem), "seed": 1, "iterations": 10**6}
        stopped = pyfap.solve(problem, method, callback=stop, **arguments)
        ((thread, objective, solution),) = seen
        assert (thread, stopped.stopped_by) == (threading.current_thread(), "callback")
        assert pyfap.check(problem, solution).objective == pytest.approx(objective)
        with pytest.raises(KeyError) as raised:
            pyfap.solve(problem, method, callback=fail, **arguments)
        assert raised.value is error
        with pytest.raises(pyfap.Interrupted) as ctrl_c:
            pyfap.solve(problem, method, callback=interrupt, **arguments)
        assert ctrl_c.value.result.stopped_by == "interrupt"
        assert pyfap.check(problem, ctrl_c.value.result).valid

    def test_islands_are_repeatable(self, problem, method):
        with ThreadPoolExecutor(2) as pool:
            initial = start(problem)
            one, other = (
                pyfap.solve(problem, method, iterations=4, seed=1, initial=initial, executor=pool)
                for _ in range(2)
            )
        assert one.solution == other.solution
        assert one.objective <= initial.objective + 1e-9
