"""One run from start to finish: limits, warm start, search, and the final check."""

import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from pyfap.base.errors import InputError, located, shown
from pyfap.base.numbers import LARGEST, State, exactly, number, plainly, whole
from pyfap.base.result import Improvement, Interrupted, Progress, Result, Status, Stop
from pyfap.engine.context import SearchContext
from pyfap.engine.fleet import checked_executor
from pyfap.engine.islands import run_islands
from pyfap.engine.ledger import Incumbent, Ledger, Record
from pyfap.engine.method import Method
from pyfap.engine.supervisor import Supervisor
from pyfap.engine.tally import search_rows
from pyfap.engine.task import Task
from pyfap.engine.threads import run_searches
from pyfap.engine.watches import Watch

Callback = Callable[[Progress], object]
MAX_THREADS = 1024
MOST_CHECK_SHARE = 0.5  # of a time limit, held back for the final check at the search's expense


@dataclass
class Run:
    """The arguments of `solve`, checked, and the steps that they drive."""

    task: Task
    method: Method
    time_limit: float | None = None
    iterations: int | None = None
    target: float | None = None
    seed: int | None = None
    threads: int = 1
    initial: object = None
    callback: Callback | None = None
    executor: object = None
    started: float = field(default_factory=time.perf_counter)
    evaluations: int | None = None
    watches: Sequence[Watch] = ()

    def __post_init__(self) -> None:
        seconds = math.inf
        if self.time_limit is not None:
            seconds = number(self.time_limit, "time_limit", 0, math.inf)
            seconds -= min(self.task.check_seconds(), seconds * MOST_CHECK_SHARE)
        if self.iterations is not None:
            self.iterations = whole(self.iterations, "iterations")
        if self.target is not None:
            self.target = self._signed(number(self.target, "target", -LARGEST))
        seed = int.from_bytes(os.urandom(4)) if self.seed is None else self.seed
        self._seed = whole(seed, "seed", 0, 2**64 - 1)
        self.threads = whole(self.threads, "threads", 1, MAX_THREADS)
        if self.callback is not None and not callable(self.callback):
            raise InputError(f"callback is {shown(self.callback)}, expected a function")
        self.ledger = Ledger(self.started, seconds, self.target)
        if self.evaluations is not None:
            self.ledger.most_evaluations = whole(self.evaluations, "evaluations", 1, 2**62)

    def execute(self) -> Result:
        search: Callable[..., None] = run_searches
        if self.executor is not None:
            search = partial(run_islands, checked_executor(self.executor))
        limits = self.ledger, self._seed, self.threads, self.iterations
        try:
            job = partial(search, self.task, self.method, *limits, self._warm_start())
            Supervisor(self.ledger, self._tell if self.callback else None, self.watches).run(job)
            return self.result(self.ledger.record)
        except Interrupted:
            raise
        except KeyboardInterrupt:
            self.ledger.stopped_by = "interrupt"
            raise Interrupted(self.result(self.ledger.record)) from None

    def stepper(self) -> SearchContext:
        """A worker for a caller that steps the search itself, on its own thread."""
        hint = self._warm_start()
        return SearchContext(
            self.ledger, self._seed, threads=self.threads, hint=hint, is_stepped=True
        )

    def _warm_start(self) -> State | None:
        if self.initial is None:
            return None
        solution = self.initial
        with located("initial"):
            state = self.task.encode(solution)
            report = self.task.check(solution)
        best = None
        if report.valid and report.objective is not None:
            best = Incumbent(self.task.score(solution, report.objective), state)
        self.ledger.merge(Record(best, details={"initial_valid": report.valid}))
        return state

    def _signed(self, value: float) -> float:
        return -value if self.task.maximise else value

    def _shown(self, value: float) -> float | None:
        return plainly(self._signed(value)) if math.isfinite(value) else None

    def _tell(self, record: Record, improved: bool) -> object:
        assert self.callback
        progress = Progress(
            self.ledger.seconds,
            self._shown(record.upper),
            self._shown(record.bound),
            self.ledger.evaluations,
            improved,
            lambda: self.result(record),
        )
        return self.callback(progress)

    def _stopgap(self) -> tuple[object, float | None]:
        """A plain solution that needs no set-up, for a run that ends before its search begins."""
        solution = self.method._stopgap(self.task)
        if solution is None:
            return None, None
        report = self.task.check(solution)
        return (solution, report.objective) if report.valid else (None, None)

    def _verify(self, record: Record) -> tuple[object, float | None]:
        """The best solution by labels and its objective, both from the independent check."""
        if record.best is None:
            return (None, None) if record.infeasible else self._stopgap()
        solution = self.task.decode(record.best.state)
        report = self.task.check(solution)
        if not report.valid or report.objective is None:
            raise RuntimeError(f"bug: {self.method.name} made an invalid solution: {report!r}")
        score, claimed = self.task.score(solution, report.objective), record.best.value
        exact = isinstance(score, int) and isinstance(claimed, int)
        slack = 0 if exact else 1e-6 * max(abs(score), 1e-3)
        if abs(score - claimed) > slack or record.infeasible or record.bound > score + slack:
            raise RuntimeError(
                f"bug: {self.method.name} claims {claimed} with the bound "
                f"{record.infeasible or record.bound}, but the check gives {score}"
            )
        return solution, report.objective

    def _plain_bound(self, record: Record, score: float, objective: float) -> float | None:
        """What the search adds to the objective, a price for changes, comes off the bound."""
        extra = exactly(score) - exactly(self._signed(objective))
        return self._shown(max(record.bound - extra, record.objective_bound))

    def _shown_steps(self, steps: tuple[Improvement, ...]) -> tuple[Improvement, ...]:
        return tuple(Improvement(step.seconds, plainly(self._signed(step.value))) for step in steps)

    def _stopped_by(self, record: Record) -> Stop:
        if record.proved and self.ledger.stopped_by != "interrupt":
            return "proof"
        return self.ledger.stopped_by or "interrupt"  # a snapshot is a run cut short

    def result(self, record: Record) -> Result:
        solution, objective = self._verify(record)
        status: Status = "infeasible" if record.infeasible else "unknown"
        bound = None if record.infeasible else self._shown(record.bound)
        gap = None
        if objective is not None:
            score = self.task.score(solution, objective)
            if record.best is None:
                record = record._replace(history=(Improvement(self.ledger.seconds, score),))
            if record.proved or score <= record.bound:
                status, bound = "optimal", objective
            else:
                status, bound = "feasible", self._plain_bound(record, score, objective)
            if bound is not None:
                gap = abs(objective - bound) / (max(abs(objective), abs(bound)) or 1)
        history, seconds = self._shown_steps(record.history), self.ledger.seconds
        details = dict(record.details)
        if self.method._portfolio:
            details["searches"] = search_rows(self.ledger.searches, seconds)
        return Result(
            status=status,
            objective=objective,
            bound=bound,
            gap=gap,
            solution=solution,
            reason=record.infeasible,
            stopped_by=self._stopped_by(record),
            seconds=seconds,
            seconds_to_best=history[-1].seconds if history else None,
            evaluations=self.ledger.evaluations,
            iterations=self.ledger.iterations,
            history=history,
            bound_history=self._shown_steps(record.bound_history),
            generations=self.ledger.generations.rows(),
            details=details,
            method=self.method.name,
            parameters=self.method.parameters,
            seed=self._seed,
            threads=self.threads,
            **({} if solution is None else self.task.extras(solution)),
        )
