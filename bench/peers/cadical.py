"""Our clause learner against CaDiCaL, on the same clauses. It needs python-sat."""

import argparse
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from pysat.solvers import Cadical195

from bench import tight
from bench.output import table
from bench.suites import shuffled
from fapcore.base.deadline import Deadline
from fapcore.proofs.learning import LearningSolver
from pyfap.auto.views.hard_rules import forbidden_pairs
from pyfap.auto.views.tied_tables import Tables
from pyfap.base.numbers import Ints
from pyfap.base.problem import data_of
from pyfap.csp.search.exact import add_ragged
from pyfap.csp.task import CspTask
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger

CASES = ("fcc-36", "latin-30-csp", "latin-35-csp")
CONFLICTS_A_SLICE = 1000
Clauses = list[tuple[Ints, Ints]]


def _clauses(task: CspTask) -> Clauses:
    context = SearchContext(Ledger(time.perf_counter(), 1e6, None), 1)
    opening = forbidden_pairs(Tables(task, context))
    while True:
        try:
            next(opening)
        except StopIteration as end:
            return list(end.value.clauses())


def ours(clauses: Clauses, values: int, seconds: float) -> bool:
    deadline, solver = Deadline(seconds), LearningSolver(np.ones(values, int))
    for batch in clauses:
        add_ragged(solver, *batch)
    return solver.run(deadline=deadline) is not None


def theirs(clauses: Clauses, _values: int, seconds: float) -> bool:
    """In slices, as it cannot be interrupted."""
    end = time.perf_counter() + seconds
    with Cadical195() as solver:
        for sizes, literals in clauses:
            flat, ends = literals.tolist(), np.cumsum(sizes).tolist()
            for size, stop in zip(sizes.tolist(), ends, strict=True):
                solver.add_clause(flat[stop - size : stop])
        while time.perf_counter() < end:
            solver.conf_budget(CONFLICTS_A_SLICE)
            if solver.solve_limited() is not None:
                return True
    return False


def _longest_stall(is_done: threading.Event, found: list[float]) -> None:
    """For how long a solver keeps all other threads waiting."""
    while not is_done.is_set():
        before = time.perf_counter()
        time.sleep(0.001)
        found[0] = max(found[0], time.perf_counter() - before)


def rows(data: Path, seeds: int, seconds: float) -> Iterator[list[object]]:
    for name in CASES:
        for seed in range(1, seeds + 1):
            task = CspTask(data_of(shuffled(tight.CASES[name][0](data / "tight"), seed)))
            clauses, row = _clauses(task), [name, seed]
            for solver in (ours, theirs):
                is_done, stall = threading.Event(), [0.0]
                threading.Thread(target=_longest_stall, args=(is_done, stall)).start()
                started, is_solved = (
                    time.perf_counter(),
                    solver(clauses, len(task.model.owner), seconds),
                )
                is_done.set()
                row += [
                    round(time.perf_counter() - started, 2) if is_solved else "none",
                    round(stall[0], 2),
                ]
            yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of benchmark files")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    header = "case | seed | ours, s | stall, s | CaDiCaL, s | stall, s"
    table("clause learning", header, rows(given.data, given.seeds, given.seconds))


if __name__ == "__main__":
    main()
