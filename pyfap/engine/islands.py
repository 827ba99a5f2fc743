"""Runs a search on each worker of an executor, and passes the best solution round between them.

A task is one round. Between rounds, a search rests in the process that ran it, and any later task
there carries it on. So no task needs a certain worker, and a lost worker costs only its own search.
Only island 0, the leader, works on the bounds, so it is started again if it goes missing.
"""

import math
import os
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import NamedTuple

from pyfap.base.numbers import State
from pyfap.engine.context import SearchContext
from pyfap.engine.fleet import POLL_SECONDS, Cluster, Fleet, ensure_sendable, fleet_of
from pyfap.engine.generations import GenerationLog
from pyfap.engine.ledger import Ledger, Record
from pyfap.engine.method import Method
from pyfap.engine.tally import Tally
from pyfap.engine.task import Task
from pyfap.engine.threads import run_searches

# Short rounds spread good solutions sooner; long ones waste less on the exchange.
FIRST_ROUND = 0.1  # seconds, doubled with each round
MOST_DOUBLINGS = 9
LONGEST_ROUND = 1.0
COUNTED_ROUNDS = 4  # that an iteration limit is split into; each repeats the set-up
# Seconds held back for the last exchange: too few lose its results, too many go unused.
LEAST_OVERHEAD = 0.03
MOST_OVERHEAD = 0.1
MOST_RESTING_RUNS = 4  # in one worker: its memory against sending a problem again
MOST_LOST_ROUNDS = 3  # patience with a failing executor, before the search goes on locally
MOST_LEADERLESS_ROUNDS = 2  # one alone may only mean that the leader's process got no task


@dataclass(frozen=True)
class _Cargo:
    """What each worker gets once."""

    task: Task
    method: Method
    target: float | None
    hint: State | None


@dataclass(frozen=True)
class _Order:
    token: str
    index: int
    seed: int
    known: Record
    seconds: float  # for this round
    remaining: float  # for the run
    iterations: int | None
    evaluations: float  # its share of those that the run has left
    log: tuple[int, int]  # the count of the run's generations, and how they are thinned
    accepts_any_island: bool = True


class _Outcome(NamedTuple):
    island: int  # the index of the one that ran, which need not be the order's
    found: Record
    evaluations: int
    steps: int
    converged: bool
    generations: GenerationLog
    searches: dict[str, Tally]


class _Island:
    def __init__(self, cargo: _Cargo, order: _Order) -> None:
        self.ledger = Ledger(time.perf_counter(), order.remaining, cargo.target)
        hint = cargo.hint
        if order.known.best and order.iterations is not None:
            hint = order.known.best.state
        self.context = SearchContext(
            self.ledger, order.seed, index=order.index, iterations=order.iterations, hint=hint
        )
        self.search = cargo.method._search(cargo.task, self.context)

    def advance(self, order: _Order) -> _Outcome:
        ledger, context = self.ledger, self.context
        ledger.merge(order.known)
        ledger.most_evaluations, ledger.generations = order.evaluations, GenerationLog(*order.log)
        end = ledger.seconds + order.seconds
        steps = context.steps
        alive = True
        last = math.inf if order.iterations is None else order.iterations
        while alive and ledger.seconds < end and context.steps <= last and not context.stopped:
            alive = next(self.search, False) is None
            context.steps += 1
            if not context.evaluations_left:
                break
        context.publish()
        evaluations, ledger.evaluations = ledger.evaluations, 0
        found = ledger.record._replace(history=(), bound_history=())
        steps = context.steps - max(steps, 1)
        searches, ledger.searches = ledger.searches, {}
        logs = ledger.generations, searches
        return _Outcome(context.index, found, evaluations, steps, not alive, *logs)


@dataclass
class _Harbour:
    cargo: _Cargo
    resting: list[_Island] = field(default_factory=list)

    def take(self, order: _Order) -> _Island:
        """The leader if it rests here, or else the next in rank, or else a new island."""
        first = min(self.resting, key=lambda it: it.context.index, default=None)
        if first is None or not (order.accepts_any_island or first.context.index == order.index):
            return _Island(self.cargo, order)
        self.resting.remove(first)
        return first


_harbours: dict[str, _Harbour] = {}
_lock = threading.Lock()


def _sail(order: _Order, cargo: _Cargo | None = None) -> _Outcome | None:
    """One round in a worker. None asks for the cargo."""
    with _lock:
        if order.token not in _harbours and cargo:
            for token in list(_harbours)[: 1 - MOST_RESTING_RUNS]:
                del _harbours[token]
            _harbours[order.token] = _Harbour(cargo)
        harbour = _harbours.get(order.token)
        if harbour is None:
            return None
        island = harbour.take(order)
    with ThreadPoolExecutor(1) as fresh:  # the host may have used HiGHS on the worker's own thread
        outcome = fresh.submit(island.advance, order).result()
    if order.iterations is None:  # counted rounds start afresh, so that scheduling cannot matter
        with _lock:
            harbour.resting.append(island)
    return outcome


def _forget(token: str) -> None:
    with _lock:
        _harbours.pop(token, None)


def _round(fleet: Fleet, ledger: Ledger, orders: list[_Order], loaded: bool) -> list[_Outcome]:
    """The outcomes that were not lost. Unless the round is counted, each is merged at once."""
    pending = {fleet.submit(partial(_sail, order), loaded): order for order in orders}
    outcomes = {}
    while pending and not ledger.deadline.expired and fleet.is_reachable():
        wait(pending, POLL_SECONDS, "FIRST_COMPLETED")
        # `wait` overlooks the futures that a shutdown has cancelled.
        for future in [it for it in pending if it.done()]:
            order = pending.pop(future)
            if fleet.is_lost(future):
                continue
            if (outcome := fleet.result(future)) is None:
                pending[fleet.submit(partial(_sail, order), True)] = order
            else:
                outcomes[order.index] = outcome
                if order.iterations is None:
                    ledger.merge(outcome.found)
    for future in pending:
        fleet.cancel(future)
    return [outcomes[index] for index in sorted(outcomes)]


def _enter(ledger: Ledger, outcomes: list[_Outcome]) -> None:
    """The log of generations follows the first island."""
    for outcome in outcomes:
        ledger.count(outcome.evaluations)
        ledger.merge(outcome.found)
        for search, tally in outcome.searches.items():
            ledger.credit(search, tally, len(outcomes))
    for outcome in outcomes[:1]:
        ledger.generations.follow(outcome.generations, ledger.evaluations, ledger.seconds)
    if ledger.evaluations >= ledger.most_evaluations:
        ledger.stop("evaluations")


def _rounds(
    fleet: Fleet, ledger: Ledger, token: str, size: int, seed: int, iterations: int | None
) -> str | None:
    """Go on until the run is stopped, or say why the workers are lost."""
    lost, leaderless, overhead = 0, 0, LEAST_OVERHEAD
    for turn in count():
        seconds = min(FIRST_ROUND * 2 ** min(turn, MOST_DOUBLINGS), LONGEST_ROUND)
        steps = None
        remaining = ledger.deadline.remaining
        if iterations is not None:
            left = iterations - ledger.iterations
            seconds, steps = math.inf, min(-(-iterations // COUNTED_ROUNDS), left)
            if left <= 0 or turn >= COUNTED_ROUNDS + lost:
                ledger.stop("iterations")
        if ledger.stopped_by or remaining <= overhead:
            ledger.stop("time")
            break
        if fleet.fault:
            return fleet.fault
        known = ledger.record._replace(history=(), bound_history=(), details={})
        begun = ledger.seconds
        seconds = min(seconds, remaining - overhead)
        share = (ledger.most_evaluations - ledger.evaluations) / size
        log = ledger.generations.count, ledger.generations.every
        limits = seconds, remaining - overhead, steps, share, log
        orders = [_Order(token, it, seed + (turn << 64), known, *limits) for it in range(size)]
        orders[0] = replace(orders[0], accepts_any_island=leaderless < MOST_LEADERLESS_ROUNDS)
        outcomes = _round(fleet, ledger, orders, loaded=turn == 0)
        leaderless = 0 if any(outcome.island == 0 for outcome in outcomes) else leaderless + 1
        overhead = min(max(ledger.seconds - begun - seconds, LEAST_OVERHEAD), MOST_OVERHEAD)
        _enter(ledger, outcomes)
        ledger.iterations += max((outcome.steps for outcome in outcomes), default=0)
        if not outcomes and not ledger.deadline.expired:
            lost += 1
        if lost > MOST_LOST_ROUNDS:
            return fleet.fault or "the executor keeps losing its tasks"
        if len(outcomes) == size and all(outcome.converged for outcome in outcomes):
            ledger.stop("convergence")
    return None


def run_islands(
    executor: Cluster,
    task: Task,
    method: Method,
    ledger: Ledger,
    seed: int,
    threads: int,
    iterations: int | None,
    hint: State | None,
) -> None:
    """One island for each of the executor's workers, or `threads` of them if that is above 1."""
    ensure_sendable(executor, method.name, method.parameters)
    cargo = _Cargo(task, method, ledger.target, hint)
    # The set-up runs here too, so that there is a solution before any worker has started.
    first = _Order(
        "", 0, seed, ledger.record, math.inf, math.inf, 0, ledger.most_evaluations, (0, 1)
    )
    local = _Island(cargo, first)
    local.context.deadline = ledger.deadline
    local.ledger.on_improvement = ledger.merge
    outcome = local.advance(first)
    _enter(ledger, [outcome])
    if outcome.converged:
        ledger.stop("convergence")
    if ledger.stopped_by:
        return
    fleet, token = fleet_of(executor, cargo), os.urandom(16).hex()
    size = threads if threads > 1 else fleet.size(ledger.deadline)
    ledger.merge(Record(details={"islands": size}))
    try:
        fault = _rounds(fleet, ledger, token, size, seed, iterations)
    finally:
        _forget(token)  # a pool of threads that is shut down cannot do it
        if fleet.is_reachable():
            for _ in range(size):
                fleet.submit(partial(_forget, token))
    if fault is None:
        return
    warnings.warn(f"{fault}, so the search goes on in this process", RuntimeWarning, stacklevel=1)
    ledger.merge(Record(details={"islands": 0}))
    left = None if iterations is None else max(iterations - ledger.iterations, 0)
    run_searches(task, method, ledger, seed, min(threads, os.cpu_count() or 1), left, hint)
    if iterations is not None and ledger.stopped_by == "iterations":
        ledger.iterations = iterations
