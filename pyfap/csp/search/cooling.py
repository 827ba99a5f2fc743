"""Coolings and tabu search on the fast table, at temperatures that a trial cooling finds."""

import math
from collections.abc import Callable, Generator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fapcore.penalties._capped_table import CappedTableSearch
from fapcore.penalties._sparse_costs import SparseCosts
from pyfap.base.numbers import Array
from pyfap.csp.model import CostModel
from pyfap.csp.search.crosser import Crosser
from pyfap.csp.search.full_table import FullTableSearch
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

# Work is the kernel's, about a nanosecond each.
WORK_A_STEP = 7_000_000  # more has less overhead; less lets the searches take turns sooner
WORK_A_CALL = 20_000
WORK_A_VISIT = 60  # beside the chunks of a move
SWEEPS_A_CAP = 50  # the work of making the table anew
SWEEPS_A_POLISH = 10  # the work of an exact descent and a crossover

# A cooling spends most of its work where the solution sets, and then settles the small costs.
SETTING_RANGE = 2.4  # first over last temperature: wider forgives a wrong guess, but is hastier
STAGES = (0.0, 0.15, 0.9, 1.0)  # the progress at the ends of leading in, setting and settling
LEAST_LEAD = 1.3  # the lead starts so far above the setting, or at...
LEAD_DIVISOR = 4  # ...the dearest capped cost over this
COLD_DIVISOR = 12  # the last temperature is at most the least cost over this
SWAPS = 0.3  # the share of sweeps that try swaps too
PACE = 0.8  # lower spends less on loosely bound variables, but they make way more slowly

# Dear costs are lowered, so that a move can pass through them.
CAP_TEMPERATURES = 20  # the first cap: lower passes more freely, but may settle on a dear cost
CAP_GROWTH = 1.3  # whenever it does

# Regions. Larger and hotter ones escape deeper minima, but succeed less often.
REGION_SIZES = (8, 70)  # variables
REGION_HEATS = (0.8, 2.0)  # times the temperature of a whole cooling
REGION_SLACK = 0.7  # the mean rise that is kept, over that temperature
REGION_SWEEPS = 40
SETTLING_SWEEPS = 8  # over all variables, which then make way
CALLS_A_REGION = 3

# The trial cooling. A solution has set once the cost is near where the trial ends.
TRIAL_SWEEPS = 20  # at each temperature: more judge better, but later
TRIAL_COOLING = 1.25  # from one temperature to the next, unless that would make...
MOST_TRIALS = 30  # ...more temperatures than this
FELT_COSTS = (0.25, 30)  # times the temperature: without a cost in this range, it is passed over
SET_EXCESS = 0.15  # of the last cost: less makes coolings colder
SET_DROP = 0.05  # of the whole fall, where most of the cost is unavoidable
HOT_OVER_SET = 1.4
TENURES = (3, 30)  # moves: longer cycles less, but closes more good moves
TENURE_A_PAYER = 0.6


class Member(NamedTuple):
    total: int
    values: Array


class Schedule(NamedTuple):
    """The temperatures at the ends of the stages."""

    top: float
    hot: float
    low: float
    cold: float

    def at(self, progress: float) -> float:
        return math.exp(np.interp(progress, STAGES, np.log(self)))


Outcome = Generator[None, None, Member]


class Cooler:
    """Takes solutions down to deep minima, in steps, and hands them in."""

    def __init__(self, model: CostModel, costs: SparseCosts | None, context: SearchContext) -> None:
        self.model, self.costs, self.context = model, costs, context
        self.crosser = Crosser(model, context)
        levels = model.soft_levels
        self.dearest = int(levels[-1]) if levels.size else model.hard
        self.cap = model.hard
        self.least_cap = 0.0  # any lower, and solutions settle on dear costs
        self.walk = (
            CappedTableSearch(costs, self.cap, context.seed())
            if costs
            else FullTableSearch(model, context)
        )
        self.sweep = len(model.sizes) * (self.walk.chunks_a_move + WORK_A_VISIT)
        self.coldest = (int(levels[0]) if levels.size else model.hard) / COLD_DIVISOR
        self.lowest = model.hard  # the best total that it has reached by itself
        self._unyielded = self._uncounted = 0.0

    def set_cap(self, cap: float) -> None:
        cap = min(round(cap) + 1, self.model.hard)
        if self.costs and cap != self.cap:
            self.cap = cap
            self.walk = CappedTableSearch(self.costs, cap, self.context.seed())
            self._unyielded += SWEEPS_A_CAP * self.sweep

    def soften(self, hot: float) -> None:
        """Set the cap that suits this temperature."""
        self.set_cap(
            max(CAP_TEMPERATURES * max(hot, COLD_DIVISOR * self.coldest / 2), self.least_cap)
        )

    def scatter(self) -> None:
        self.walk.values = self.context.rng.integers(self.model.sizes)

    def schedule(self, hot: float, *, afresh: bool) -> Schedule:
        """A cooling from nothing starts higher if there are dear costs, which must set first."""
        low = hot / SETTING_RANGE
        top = max(hot * LEAST_LEAD, min(self.cap, self.dearest) / LEAD_DIVISOR) if afresh else hot
        return Schedule(top, hot, low, min(self.coldest, low))

    def anneal(self, schedule: Schedule, start: float, end: float, work: float) -> None:
        """The part of a cooling between two points of its progress."""
        self.walk.anneal(schedule.at(start), schedule.at(end), int(work) + 1, SWAPS, PACE)

    def count(self, work: float) -> None:
        """A sweep over all variables counts as one evaluation."""
        sweeps, self._uncounted = divmod(self._uncounted + work, self.sweep)
        self.context.count(int(sweeps))

    def _pay(self, work: float) -> Search:
        self.count(work)
        self._unyielded += work + WORK_A_CALL
        while self._unyielded >= WORK_A_STEP:
            self._unyielded -= WORK_A_STEP
            yield

    def _in_steps(self, work: float, job: Callable[[float, float, float], None]) -> Outcome:
        for low, high in pairwise(STAGES):
            parts = 1 + int(work * (high - low) / WORK_A_STEP)
            length = (high - low) / parts
            for part in range(parts):
                job(low + part * length, low + (part + 1) * length, work * length)
                yield from self._pay(work * length)
        return self.finish()

    def cool(self, hot: float, work: float) -> Outcome:
        """From random values."""
        self.scatter()
        return self._in_steps(work, partial(self.anneal, self.schedule(hot, afresh=True)))

    def reheat(self, hot: float, work: float) -> Outcome:
        return self._in_steps(work, partial(self.anneal, self.schedule(hot, afresh=False)))

    def rebuild(self, hot: float, work: float) -> Outcome:
        """Melt and cool one region after another, and keep each outcome that is not much worse."""
        walk, rng, count = self.walk, self.context.rng, len(self.model.sizes)
        if isinstance(walk, FullTableSearch):
            return (yield from self.reheat(hot / SETTING_RANGE, work))
        lowest, best = walk.cost, walk.values
        while work > 0:
            values, cost = walk.values, walk.cost
            size = min(round(math.exp(rng.uniform(*np.log(REGION_SIZES)))), count)
            region, top = walk.region(size), hot * rng.uniform(*REGION_HEATS)
            own, whole = REGION_SWEEPS * self.sweep * size / count, SETTLING_SWEEPS * self.sweep
            low = hot / SETTING_RANGE
            walk.anneal(top, low, int(own) + 1, SWAPS, 1, region)
            walk.values = walk.values  # the best so far is to be among what follows
            walk.anneal(low, min(self.coldest, low), int(min(whole, own)) + 1, SWAPS, PACE)
            limit = cost + REGION_SLACK * hot * rng.exponential()
            walk.values = walk.best_values if walk.best_cost <= limit else values
            if walk.cost <= lowest:
                lowest, best = walk.cost, walk.values
            spent = own + min(whole, own) + CALLS_A_REGION * WORK_A_CALL
            work -= spent
            yield from self._pay(spent)
        walk.values = best
        return self.finish()

    def tabu(self, work: float) -> Outcome:
        tenure = int(self.context.rng.integers(*TENURES))
        share = TENURE_A_PAYER * self.context.rng.random()
        return self._in_steps(
            work, lambda _, __, part: self.walk.tabu(int(part) + 1, tenure, share)
        )

    def finish(self) -> Member:
        """The walk's best solution, polished at the true costs and crossed with the run's best."""
        members, totals = self.crosser.polish(self.walk.best_values[None])
        self.crosser.feed_best(members)
        self._unyielded += SWEEPS_A_POLISH * (self.sweep + WORK_A_CALL)
        self.lowest = min(self.lowest, int(totals[0]))
        if totals[0] > self.walk.best_cost:
            self.least_cap = self.cap * CAP_GROWTH
            self.set_cap(self.least_cap)
        return Member(int(totals[0]), members[0])

    def _ladder(self) -> Array:
        """Falling temperatures, without those at which no cost is felt."""
        levels = self.model.soft_levels if self.model.soft_levels.size else np.array([self.dearest])
        count = math.ceil(math.log(2 * self.dearest / self.coldest, TRIAL_COOLING))
        ladder = np.geomspace(2.0 * self.dearest, self.coldest, count)
        lows, highs = (np.searchsorted(levels, ratio * ladder) for ratio in FELT_COSTS)
        felt = ladder[lows < highs]
        return felt[:: math.ceil(len(felt) / MOST_TRIALS)]

    def find_temperature(self) -> Generator[None, None, float]:
        """Cool once, quickly, and see where the cost stops falling. This also finds the least cap."""
        ladder, work = self._ladder(), TRIAL_SWEEPS * self.sweep
        costs: list[int] = []
        values = self.context.rng.integers(self.model.sizes)
        for temperature in ladder:
            before = self.cap if costs else 0
            self.soften(temperature)
            self.walk.values = values
            self.walk.anneal(temperature, temperature, int(work) + 1, SWAPS, PACE)
            if not self.least_cap and self.model.network.cost(self.walk.values) > self.walk.cost:
                self.least_cap = max(before, self.cap)
            else:
                values = self.walk.values
            costs.append(self.walk.cost)
            yield from self._pay(work)
        last = min(costs)
        excess = min(SET_EXCESS * last, SET_DROP * (max(costs) - last))
        is_molten = np.minimum.accumulate(costs) > last + max(excess, COLD_DIVISOR * self.coldest)
        self.finish()
        return HOT_OVER_SET * float(ladder[is_molten].min(initial=ladder[0]))
