"""Runs a search on each worker of an executor, and passes the best solution round between them.

A task is one round. Between rounds, a search rests in the process that ran it, and any later task
there carries it on. So no task needs a certain worker, and a lost worker costs only its own search.
"""

import math
import os
import threading
import time
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, NamedTuple

from pyfap.engine.errors import InputError, shown
from pyfap.engine.ledger import Ledger, Record
from pyfap.engine.method import Method
from pyfap.engine.numbers import Array
from pyfap.engine.problem import Problem
from pyfap.engine.threads import run_searches
from pyfap.engine.worker import Worker

FIRST_ROUND, LONGEST_ROUND = 0.1, 1.0  # seconds
COUNTED_ROUNDS = 4  # that an iteration limit is split into
MOST_RESTING_RUNS = 4
MOST_LOST_ROUNDS = 3


@dataclass(frozen=True)
class _Cargo:
    """What each worker gets once."""

    problem: Problem
    method: Method
    target: float | None
    hint: Array | None


@dataclass(frozen=True)
class _Order:
    token: str
    index: int
    seed: int
    known: Record
    seconds: float  # for this round
    remaining: float  # for the run
    iterations: int | None


class _Outcome(NamedTuple):
    found: Record
    evaluations: int
    steps: int
    converged: bool


class _Island:
    def __init__(self, cargo: _Cargo, order: _Order) -> None:
        self.ledger = Ledger(time.perf_counter(), order.remaining, cargo.target)
        hint = (
            order.known.best.state
            if order.known.best and order.iterations is not None
            else cargo.hint
        )
        self.worker = Worker(
            self.ledger, order.seed, index=order.index, iterations=order.iterations, hint=hint
        )
        self.search = cargo.method._search(cargo.problem, self.worker)

    def advance(self, order: _Order) -> _Outcome:
        ledger, worker = self.ledger, self.worker
        ledger.merge(order.known)
        end, steps, alive = ledger.seconds + order.seconds, worker.steps, True
        last = math.inf if order.iterations is None else order.iterations
        while alive and ledger.seconds < end and worker.steps <= last and not worker.stopped:
            alive = next(self.search, False) is None
            worker.steps += 1
        worker.publish()
        evaluations, ledger.evaluations = ledger.evaluations, 0
        found = replace(ledger.record, history=(), bound_history=())
        return _Outcome(found, evaluations, worker.steps - max(steps, 1), not alive)


@dataclass
class _Harbour:
    cargo: _Cargo
    resting: dict[int, list[_Island]] = field(default_factory=dict)


_harbours: dict[str, _Harbour] = {}
_lock = threading.Lock()


def _sail(order: _Order, cargo: _Cargo | None) -> _Outcome | None:
    """One round in a worker. None asks for the cargo."""
    with _lock:
        if order.token not in _harbours and cargo:
            for token in list(_harbours)[: 1 - MOST_RESTING_RUNS]:
                del _harbours[token]
            _harbours[order.token] = _Harbour(cargo)
        if not (harbour := _harbours.get(order.token)):
            return None
        berth = harbour.resting.get(order.index) or next(filter(None, harbour.resting.values()), [])
        island = berth.pop() if berth else _Island(harbour.cargo, order)
    with ThreadPoolExecutor(1) as fresh:  # the host may have used HiGHS on the worker's own thread
        outcome = fresh.submit(island.advance, order).result()
    if order.iterations is None:  # counted rounds start afresh, so that scheduling cannot matter
        with _lock:
            harbour.resting.setdefault(island.worker.index, []).append(island)
    return outcome


def _unload(cargo: _Cargo) -> _Cargo:
    return cargo


def _forget(token: str) -> None:
    with _lock:
        _harbours.pop(token, None)


def ensure_executor(executor: Any) -> None:
    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor is {shown(executor)}, expected an Executor or a Dask client")


class _Fleet:
    def __init__(self, executor: Any, cargo: _Cargo, ledger: Ledger) -> None:
        self.cargo, self.ledger, self.token = cargo, ledger, os.urandom(16).hex()
        self.client = executor if hasattr(executor, "scatter") else None
        self.executor = self.client.get_executor(pure=False) if self.client else executor
        # Not `scatter`: that blocks on a dead worker, and Dask cannot rebuild what it loses.
        self.stored = self.client.submit(_unload, cargo, pure=False) if self.client else None
        self.sailed = False

    @property
    def size(self) -> int:
        if self.client:
            return sum(self.client.nthreads().values())
        return getattr(self.executor, "_max_workers", None) or os.cpu_count() or 1

    def _submit(self, order: _Order, loaded: bool) -> Future[Any]:
        cargo = self.stored if self.client else self.cargo
        return self.executor.submit(_sail, order, cargo if loaded else None)

    def round(self, orders: list[_Order]) -> list[_Outcome]:
        """The outcomes that were not lost. Unless the round is counted, each is merged at once."""
        pending = {self._submit(order, not self.sailed): order for order in orders}
        self.sailed, outcomes = True, {}
        while pending and not self.ledger.deadline.expired:
            for future in wait(pending, 0.02, "FIRST_COMPLETED").done:
                order = pending.pop(future)
                if self._is_lost(future):
                    continue
                if (outcome := future.result()) is None:
                    pending[self._submit(order, True)] = order
                else:
                    outcomes[order.index] = outcome
                    if order.iterations is None:
                        self.ledger.merge(outcome.found)
        for future in pending:
            future.cancel()
        return [outcomes[index] for index in sorted(outcomes)]

    def _is_lost(self, future: Future[Any]) -> bool:
        error = CancelledError() if future.cancelled() else future.exception()
        return isinstance(error, CancelledError) or type(error).__name__ == "KilledWorker"

    def disband(self, size: int) -> None:
        with suppress(Exception):  # the caller may have shut the executor down already
            for _ in range(size):
                self.executor.submit(_forget, self.token)


def _rounds(fleet: _Fleet, size: int, seed: int, iterations: int | None) -> bool:
    """False if the workers are lost."""
    ledger, lost, overhead = fleet.ledger, 0, 0.03
    for turn in count():
        seconds, steps, remaining = (
            min(FIRST_ROUND * 2 ** min(turn, 9), LONGEST_ROUND),
            None,
            ledger.deadline.remaining,
        )
        if iterations is not None:
            left = iterations - ledger.iterations
            seconds, steps = math.inf, min(-(-iterations // COUNTED_ROUNDS), left)
            if left <= 0 or turn >= COUNTED_ROUNDS + lost:
                ledger.stop("iterations")
        if ledger.stopped_by or remaining <= overhead:
            ledger.stop("time")
            return True
        known, begun = (
            replace(ledger.record, history=(), bound_history=(), details={}),
            ledger.seconds,
        )
        limits = min(seconds, remaining - overhead), remaining - overhead, steps
        outcomes = fleet.round(
            [_Order(fleet.token, it, seed + (turn << 64), known, *limits) for it in range(size)]
        )
        overhead = min(max(ledger.seconds - begun - limits[0], 0.03), 0.1)
        for outcome in outcomes:
            ledger.merge(outcome.found, outcome.evaluations)
        ledger.iterations += max((outcome.steps for outcome in outcomes), default=0)
        lost += not outcomes and not ledger.deadline.expired
        if lost > MOST_LOST_ROUNDS:
            break
        if len(outcomes) == size and all(outcome.converged for outcome in outcomes):
            ledger.stop("convergence")
    return False


def run_islands(
    executor: Any,
    problem: Problem,
    method: Method,
    ledger: Ledger,
    seed: int,
    threads: int,
    iterations: int | None,
    hint: Array | None,
) -> None:
    """One island for each of the executor's workers, or `threads` of them if that is above 1."""
    cargo = _Cargo(problem, method, ledger.target, hint)
    # The set-up runs here too, so that there is a solution before any worker has started.
    local = _Island(cargo, first := _Order("", 0, seed, ledger.record, math.inf, math.inf, 0))
    local.worker.deadline = ledger.deadline
    outcome = local.advance(first)
    ledger.merge(outcome.found, outcome.evaluations)
    if outcome.converged:
        ledger.stop("convergence")
    if ledger.stopped_by:
        return
    fleet = _Fleet(executor, cargo, ledger)
    size = threads if threads > 1 else fleet.size
    try:
        with suppress(BrokenExecutor):
            if size and _rounds(fleet, size, seed, iterations):
                ledger.merge(Record(details={"islands": size}))
                return
    finally:
        fleet.disband(size)
    ledger.merge(Record(details={"islands": 0}))
    left = None if iterations is None else max(iterations - ledger.iterations, 0)
    run_searches(problem, method, ledger, seed, 1, left, hint)
