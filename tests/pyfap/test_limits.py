"""Nothing goes on after a run, and memory follows the input. Work is counted, and never timed."""

import signal
import sys
import threading
import tracemalloc
from itertools import product
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import pyfap
from bench.scaling import DIMENSIONS, cells
from pyfap.csp import clauses
from pyfap.engine.supervisor import Supervisor
from pyfap.reports.writing import SolutionWriter

MOST_LATE_CALLS = 4000  # each problem's set-up takes many times as many
KINDS = [
    *("cells", "rules", "shares", "clause length", "distinct domains", "channel cells"),
    *("span cells", "links", "variables", "nodes", "subsets"),
]


def calls_after_the_return(monkeypatch, problem, stop_at):
    """The search thread is held at its so-manieth Python call until `solve` has returned."""
    calls, has_returned, ledgers, start = [0], threading.Event(), [], Supervisor.__init__

    def count(_frame, event, _argument):
        calls[0] += event == "call"
        if calls[0] == stop_at and event == "call":
            ledgers[0].stop("callback")
            has_returned.wait(1)  # the caller may need a lock that this thread holds

    def noting(self, ledger, *rest):
        ledgers.append(ledger)
        start(self, ledger, *rest)

    monkeypatch.setattr(Supervisor, "__init__", noting)
    threading.setprofile(count)
    try:
        pyfap.solve(problem, iterations=20, seed=1)
    finally:
        threading.setprofile(None)
        has_returned.set()
    for thread in threading.enumerate():
        if thread.name.startswith("pyfap"):
            thread.join()
    return calls[0] - stop_at


@pytest.mark.parametrize("stop_at", [30, 1500, 12_000])
@pytest.mark.parametrize("kind", KINDS)
def test_nothing_goes_on_after_solve_returns(monkeypatch, kind, stop_at):
    make, size = DIMENSIONS[kind]
    assert calls_after_the_return(monkeypatch, make(size), stop_at) < MOST_LATE_CALLS


@pytest.mark.parametrize("kind", ["shares", "clause length", "rules"])
def test_ten_times_the_size_takes_less_than_fifteen_times_the_memory(kind):
    make, size = DIMENSIONS[kind]
    peaks = []
    for problem in (make(size), make(10 * size)):
        tracemalloc.start()
        assert pyfap.solve(problem, iterations=1, seed=1).solution
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < min(15 * peaks[0], 5e8)


@pytest.mark.parametrize("seed", range(12))
def test_clauses_cut_into_blocks_keep_the_optimum(monkeypatch, seed):
    monkeypatch.setattr(clauses, "LONGEST", 3)
    monkeypatch.setattr(clauses, "BLOCK", 2)
    rng = np.random.default_rng(seed)
    listed = [(1 + rng.permutation(7)[:size]).tolist() for size in (7, 5, 4)]
    weights = [rng.choice([2, 9, np.inf]) for _ in listed] + rng.integers(1, 9, 7).tolist()
    problem = pyfap.MaxSat([*listed, *([-it] for it in range(1, 8))], weights)
    truths = (dict(enumerate(it, 1)) for it in product([False, True], repeat=7))
    best = min(it.objective for it in (pyfap.check(problem, truth) for truth in truths) if it.valid)
    result = pyfap.solve(problem, iterations=100, seed=seed)
    assert (result.status, result.objective) == ("optimal", best)


def test_cells_with_lists_of_their_own_get_a_plan():
    make, size = DIMENSIONS["distinct domains"]
    assert pyfap.solve(make(size), iterations=30, seed=1).objective == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_span_under_a_group_rule_is_not_stuck(seed):
    table, rules = cells(10, demand=[2] + [1] * 9), [{"name": "g", "group": 3}]
    problem = pyfap.Project(table, rules, spectrum="0-3", objective="span")
    assert pyfap.solve(problem, iterations=60, seed=seed).objective == 1


@pytest.mark.parametrize("gap", [1, 3])
@pytest.mark.parametrize(("cost", "change"), [(5e-324, None), (1, 5e-324), (1e-310, 1e-310)])
def test_the_smallest_prices_are_solved(gap, cost, change):
    rules = [{"name": "a", "separation": gap, "cost": cost}]
    problem = pyfap.Project(cells(5, current=1), rules, spectrum="1-3")
    result = pyfap.solve(problem, iterations=20, seed=1, change_cost=change)
    assert result.objective <= 10 * cost
    assert all(type(step.value) in (int, float) for step in result.history)


@pytest.mark.parametrize("test", [{"separation": 1}, {"modulo": 5}])
def test_a_fixed_channel_keeps_its_place(test):
    table = cells(2, demand=2, fixed=["* 6", ""], current=["6 2", "3 4"])
    problem = pyfap.Project(table, [{"name": "a", **test}], spectrum="1-9")
    assert pyfap.solve(problem, iterations=3).solution["c0"] == [2, 6]


def test_crossover_takes_frames():
    problem = pyfap.PartialCSP({"a": 2, "b": 2}, {"a": [0, 1], "b": [1, 0]})
    parents = (pd.DataFrame({"variable": ["a", "b"], "value": [it, it]}) for it in (0, 1))
    assert pyfap.crossover(problem, *parents).solution == {"a": 0, "b": 1}


def test_a_picture_holds_any_label(tmp_path):
    problem = pyfap.ChannelProblem({("a\x01b", "c\ufffe"): 1})
    pyfap.write_solution(problem, pyfap.solve(problem), tmp_path / "a.svg")
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")


@pytest.mark.filterwarnings("ignore::pyfap.base.notes.InputWarning")
@pytest.mark.parametrize("source", ["relations.csv", "."])
def test_a_solution_never_replaces_its_problem(tmp_path, source):
    path, text = tmp_path / "relations.csv", "from,to,separation\nA,B,2\n"
    path.write_text(text)
    problem = pyfap.read(tmp_path / source).replace(demand=2)
    with pytest.raises(pyfap.InputError, match="would overwrite the input"):
        pyfap.write_solution(problem, pyfap.solve(problem), path)
    assert path.read_text() == text


@pytest.mark.skipif(sys.platform == "win32", reason="it raises a signal")
def test_ctrl_c_while_writing_keeps_the_plan_and_names_the_rest(cli, tmp_path, monkeypatch):
    write = SolutionWriter.write

    def interrupted(self, path):
        signal.raise_signal(signal.SIGINT)
        write(self, path)

    monkeypatch.setattr(SolutionWriter, "write", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        flags = "--output", "a.html", "--output", "b.csv", "--plot", "c.png", "--iterations", 0
        code, _, said = cli("solve", "philadelphia:P1", *flags)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (code, [it.name for it in tmp_path.iterdir()]) == (130, ["b.csv"])
    assert "a.html was not written" in said
    assert "c.png was not written" in said
