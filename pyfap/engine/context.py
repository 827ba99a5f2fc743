"""One search's view of its run."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from typing import TypeVar, cast

import numpy as np

from pyfap.base.numbers import Ints, Reals, State
from pyfap.engine.ledger import Incumbent, Ledger, Record
from pyfap.engine.tally import Tally

Scalar = float | Fraction | np.integer | np.floating
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Snapshot = Callable[[], tuple[Ints, Reals]]  # gives the genes and the costs of one generation


def _unboxed(value: Scalar) -> float:
    """A Python number. A fraction stays exact, and passes for a float as in `exactly`."""
    return cast(float, value.item() if isinstance(value, np.generic) else value)


class SearchContext:
    """Gives a search its randomness and limits, and takes its solutions and bounds.

    In lockstep, findings are held back until `publish`, so that thread timing cannot change what
    any search sees.
    """

    def __init__(
        self,
        ledger: Ledger,
        seed: int,
        *,
        index: int = 0,
        threads: int = 1,
        iterations: int | None = None,
        hint: State | None = None,
        lockstep: bool = False,
        pool: Executor | None = None,
        is_stepped: bool = False,
    ) -> None:
        self.index = index
        self.threads = threads
        self.iterations = iterations
        self.hint = hint  # the caller's initial state, valid or not
        self.deadline = ledger.deadline
        self.rng = np.random.default_rng([seed, index])
        self.steps = 0
        self.prospect = 1.0  # a search may set this factor on its own share of a portfolio
        self.surcharge: float = 0  # the price of the changes that no plan can avoid
        self.is_stepped = is_stepped  # the caller looks at each generation
        self.snapshot: Snapshot | None = None  # of the last one, if so
        self._ledger = ledger
        self._lockstep = lockstep
        self._pool = pool
        self._found = self._published = Record()
        self._evaluations = 0
        self._migrated = math.inf
        self._counted = self._improvements = self._bounds = 0

    def subproblem(
        self,
        on_solution: Callable[[State], None] | None = None,
        on_bound: Callable[[float], None] | None = None,
        on_infeasible: Callable[[], None] | None = None,
    ) -> "SearchContext":
        """For another problem on the way, within this run's limits. The callbacks get its gains."""
        return _Subproblem(self, on_solution, on_bound, on_infeasible)

    def seed(self) -> int:
        """A fresh seed for a kernel."""
        return int(self.rng.bit_generator.random_raw())

    @property
    def stopped(self) -> bool:
        return self.deadline.expired or self.infeasible or Record(self.best, self.bound).proved

    @property
    def infeasible(self) -> bool:
        return bool(self._found.infeasible or self._ledger.record.infeasible)

    @property
    def best(self) -> Incumbent | None:
        shared = self._ledger.record
        return self._found.best if self._found.upper < shared.upper else shared.best

    @property
    def upper(self) -> float:
        return min(self._found.upper, self._ledger.record.upper)

    @property
    def bound(self) -> float:
        return max(self._found.bound, self._ledger.record.bound)

    @property
    def spent(self) -> float:
        """The share of the run that is over. Iterations rule, because they are repeatable."""
        if self.iterations is not None:
            return self.steps / (self.iterations + 1)
        seconds = self._ledger.seconds
        of_time = seconds / (seconds + self.deadline.remaining)
        return max(of_time, min(self.evaluations / self._ledger.most_evaluations, 1))

    @property
    def evaluations(self) -> int:
        return self._ledger.evaluations + self._evaluations

    @property
    def evaluations_left(self) -> float:
        return max(self._ledger.most_evaluations - self.evaluations, 0)

    @property
    def is_limited(self) -> bool:
        """Whether the run ends in any case, by its time, its iterations or its evaluations."""
        most = min(self.deadline.remaining, self._ledger.most_evaluations)
        return most < math.inf or self.iterations is not None

    def offer(self, state: State, value: Scalar) -> None:
        """Hand in a valid solution; it is kept if it is the best so far."""
        value = _unboxed(value)
        if value < self.upper:
            self._improvements += 1
            self._note(self._found._replace(best=Incumbent(value, np.array(state))))

    def migrant(self) -> State | None:
        """Once each, a best solution that came from elsewhere: the caller, or another island."""
        if self._ledger.record.best is self._found.best:
            return None
        best = self.best
        if best is None or best.value >= min(self._found.upper, self._migrated):
            return None
        self._migrated = best.value
        return best.state

    def raise_bound(self, bound: Scalar) -> None:
        bound = _unboxed(bound)
        if bound > self.bound:
            self._bounds += 1
            self._note(self._found._replace(bound=bound))

    @property
    def objective_bound(self) -> float:
        return max(self._found.objective_bound, self._ledger.record.objective_bound)

    def raise_objective_bound(self, objective_bound: float) -> None:
        """Use the fact that no objective is below this, before any price of changes."""
        if objective_bound > self.objective_bound:
            self._note(self._found._replace(objective_bound=objective_bound))
        self.raise_bound(objective_bound + self.surcharge)

    def prove_infeasible(self, reason: str) -> None:
        self._note(self._found._replace(infeasible=reason))

    def exhaust(self, upper: float, reason: str) -> None:
        """Record that nothing is better than `upper`; if that is infinite, nothing is valid."""
        if upper == math.inf:
            self.prove_infeasible(reason)
        else:
            self.raise_bound(upper)

    def describe(self, **details: object) -> None:
        self._note(self._found._replace(details=self._found.details | details))

    def count(self, evaluations: int) -> None:
        self._evaluations += int(evaluations)
        self._counted += int(evaluations)

    @property
    def tally(self) -> Tally:
        """The clock, and all that this thread has done: what others have gained is not in it."""
        return Tally(time.perf_counter(), self._counted, self._improvements, self._bounds)

    @property
    def gains(self) -> int:
        """How many better solutions and bounds this thread has handed in."""
        return self._improvements + self._bounds

    def credit(self, search: str, since: Tally) -> None:
        """Put what has happened since then down to this search."""
        self._ledger.credit(search, self.tally.plus(since, -1), self.threads)

    def log_generation(self, best: float, mean: float) -> None:
        ledger = self._ledger
        ledger.generations.add(ledger.evaluations + self._evaluations, ledger.seconds, best, mean)

    def log_generations(self, trace: Reals) -> None:
        """Count and log several, from rows of the evaluations since the last, the best and the mean."""
        if len(trace):
            trace[:, 0] += self.evaluations
            self.count(int(trace[-1, 0]) - self.evaluations)
            self._ledger.generations.extend(trace, self._ledger.seconds)

    def map(self, job: Callable[[Item], Outcome], batch: Sequence[Item]) -> list[Outcome]:
        """Do the jobs on all of the run's threads, this one first: another can be slow to wake."""
        if self._pool is None:
            return list(map(job, batch))
        waiting, outcomes = deque(enumerate(batch)), {}

        def work() -> None:
            while True:
                try:
                    place, item = waiting.popleft()
                except IndexError:
                    return
                outcomes[place] = job(item)

        others = [self._pool.submit(work) for _ in range(min(self.threads, len(batch)) - 1)]
        try:
            work()
        finally:
            waiting.clear()
            for other in others:
                if not other.cancel():
                    other.result()
        return [outcomes[place] for place in range(len(batch))]

    def publish(self) -> None:
        evaluations, self._evaluations = self._evaluations, 0
        self._ledger.count(evaluations)
        if self._found is not self._published:
            self._published = self._found
            self._ledger.merge(self._found)

    def _note(self, found: Record) -> None:
        self._found = found
        if not self._lockstep:
            self.publish()


class _Subproblem(SearchContext):
    """It has a record of its own, but the clock and the count of evaluations are the run's."""

    def __init__(
        self,
        outer: SearchContext,
        on_solution: Callable[[State], None] | None,
        on_bound: Callable[[float], None] | None,
        on_infeasible: Callable[[], None] | None,
    ) -> None:
        ledger = Ledger(outer._ledger.started, math.inf, None)
        super().__init__(ledger, outer.seed(), index=outer.index, iterations=outer.iterations)
        self.deadline = outer.deadline  # which a proof in its own ledger does not cancel
        self._outer = outer
        self._on_solution, self._on_bound = on_solution, on_bound
        self._on_infeasible = on_infeasible

    @property
    def spent(self) -> float:
        return self._outer.spent

    def count(self, evaluations: int) -> None:
        self._outer.count(evaluations)

    def _note(self, found: Record) -> None:
        before = self._found
        super()._note(found)
        if self._on_solution and found.best and found.best is not before.best:
            self._on_solution(found.best.state)
        if self._on_bound and found.bound > before.bound:
            self._on_bound(found.bound)
        if self._on_infeasible and found.infeasible:
            self._on_infeasible()
