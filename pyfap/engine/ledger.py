"""The record of one run, which all its threads share."""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import State, plainly
from pyfap.base.result import Improvement, Stop
from pyfap.engine.generations import GenerationLog
from pyfap.engine.tally import Tally

TOLERANCE = 1e-9  # relative, for objectives that are not whole numbers


class Incumbent(NamedTuple):
    value: float
    state: State


def reaches(value: float, target: float) -> bool:
    """Whether value <= target, with room for a real target's last digits but not for an offset."""
    if not isinstance(value, float):
        return value <= target
    return value - target <= min(TOLERANCE * abs(value), 1e-6) + 4 * math.ulp(value)


class Record(NamedTuple):
    """All that a run has established at one moment."""

    best: Incumbent | None = None
    bound: float = -math.inf
    infeasible: str | None = None
    history: tuple[Improvement, ...] = ()
    bound_history: tuple[Improvement, ...] = ()
    details: dict[str, object] = {}  # noqa: RUF012, as it is replaced and never changed
    objective_bound: float = (
        -math.inf
    )  # a bound on the objective alone, where changes have a price on top

    @property
    def upper(self) -> float:
        return math.inf if self.best is None else self.best.value

    @property
    def proved(self) -> bool:
        if self.infeasible is not None:
            return True
        return self.best is not None and self.best.value <= self.bound


class Ledger:
    """Takes the workers' findings, and stops the run at a proof or at the target."""

    def __init__(self, started: float, seconds: float, target: float | None) -> None:
        self.started = started
        self.deadline = Deadline(seconds - self.seconds)
        self.target = target
        self.record = Record()
        self.evaluations = 0
        self.most_evaluations = math.inf
        self.generations = GenerationLog()
        self.searches: dict[str, Tally] = {}
        self.iterations = 0
        self.stopped_by: Stop | None = None
        self.on_improvement: Callable[[Record], None] = lambda record: None
        self.is_over = threading.Event()  # nobody waits for the searches any more
        self._lock = threading.Lock()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def stop(self, reason: Stop) -> None:
        self.stopped_by = self.stopped_by or reason
        self.deadline.cancel()

    def count(self, evaluations: int) -> None:
        with self._lock:
            self.evaluations += evaluations

    def credit(self, search: str, tally: Tally, threads: int) -> None:
        """Seconds are the mean over the threads, so that they add up to the run's."""
        tally = tally._replace(seconds=tally.seconds / threads)
        with self._lock:
            self.searches = self.searches | {search: self.searches.get(search, Tally()).plus(tally)}

    def merge(self, found: Record) -> None:
        with self._lock:
            record, now = self.record, self.seconds
            improved = found.upper < record.upper
            if improved:
                history = (*record.history, Improvement(now, found.upper))
                record = record._replace(best=found.best, history=history)
            if found.bound > record.bound:
                history = (*record.bound_history, Improvement(now, found.bound))
                record = record._replace(bound=found.bound, bound_history=history)
            if found.objective_bound > record.objective_bound:
                record = record._replace(objective_bound=found.objective_bound)
            if found.infeasible or found.details:
                infeasible = record.infeasible or found.infeasible
                details = record.details | found.details
                record = record._replace(infeasible=infeasible, details=details)
            self.record = record
            if improved:
                # Under the lock, so that a callback sees the improvements in order.
                self.on_improvement(record)
        if record.proved:
            self.stop("proof")
        elif (
            self.target is not None and record.best and reaches(plainly(record.upper), self.target)
        ):
            self.stop("target")
