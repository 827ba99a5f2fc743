"""Coolings on the fast table, at temperatures that a trial cooling finds."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fapcore.penalties._capped_table import CappedTableSearch
from fapcore.penalties._sparse_costs import SparseCosts
from pyfap.base.numbers import Array
from pyfap.csp.penalties import Penalties
from pyfap.csp.search.crosser import Crosser
from pyfap.csp.search.full_table import FullTableSearch
from pyfap.engine.cooling import Schedule
from pyfap.engine.work import CALL, STEP, Working

VAST = 2000  # variables, beyond which first coolings shorten: fewer answers sooner, but worse
WORK_A_VISIT = 60  # beside the chunks of a move
SWEEPS_A_CAP, SWEEPS_A_POLISH = 50, 10  # the work of a new table; of a descent and a crossover

# A cooling spends most of its work where the solution sets, and then settles the small costs.
SETTING_RANGE = 2.4  # first over last temperature: wider forgives a wrong guess, but is hastier
LEAST_LEAD = 1.3  # the lead starts so far above the setting, or at...
LEAD_DIVISOR = 4  # ...the dearest capped cost over this
COLD_DIVISOR = 12  # the last temperature is at most the least cost over this
SWAPS = 0.3  # the share of sweeps that try swaps too
PACE = 0.8  # lower spends less on loosely bound variables, but they make way more slowly

# Dear costs are lowered, so that a move can pass through them.
CAP_TEMPERATURES = 20  # the first cap: lower passes more freely, but may settle on a dear cost
CAP_GROWTH = 1.3  # whenever it does

# The trial cooling. A solution has set once the cost is near where the trial ends.
TRIAL_SWEEPS = 20  # at each temperature: more judge better, but later
TRIAL_COOLING = 1.25  # from one temperature to the next, unless that would make...
MOST_TRIALS = 30  # ...more temperatures than this
FELT_COSTS = (0.25, 30)  # times the temperature: without a cost in this range, it is passed over
SET_EXCESS = 0.15  # of the last cost: less makes coolings colder
SET_DROP = 0.05  # of the whole fall, where most of the cost is unavoidable
HOT_OVER_SET, HASTY_HEAT = (
    1.4,
    1.35,
)  # where coolings start: higher forgives a wrong guess, but is hastier


class Member(NamedTuple):
    total: int
    values: Array


class Cooler:
    """Takes solutions down to deep minima, in steps, and hands them in."""

    def __init__(self, penalties: Penalties, costs: SparseCosts | None) -> None:
        self.penalties, model, context = penalties, penalties.model, penalties.context
        self.model, self.costs, self.context = model, costs, context
        self.crosser = Crosser(model, context)
        self.dearest = int(model.levels[-1])
        self.cap = model.hard
        self.least_cap = 0.0  # any lower, and solutions settle on dear costs
        self.walk = (
            CappedTableSearch(costs, self.cap, context.seed())
            if costs
            else FullTableSearch(model, context)
        )
        self.sweep = len(model.sizes) * (self.walk.chunks_a_move + WORK_A_VISIT)
        self.haste = min(VAST / len(model.sizes), 1)
        self.coldest = int(model.levels[0]) / COLD_DIVISOR
        self._unpaid = self._uncounted = 0.0

    def set_cap(self, cap: float) -> None:
        cap = min(round(cap) + 1, self.model.hard)
        if self.costs and cap != self.cap:
            self.cap = cap
            self.walk = CappedTableSearch(self.costs, cap, self.context.seed())
            self._unpaid += SWEEPS_A_CAP * self.sweep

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
        top = max(hot * LEAST_LEAD, min(self.cap, self.dearest) / LEAD_DIVISOR)
        return Schedule(hot, low, top if afresh else hot, min(self.coldest, low))

    def hold(self, temperature: float, work: float) -> float:
        self.walk.anneal(temperature, temperature, int(work) + 1, SWAPS, PACE)
        return self.pay(work)

    def pay(self, work: float) -> float:
        """This work and what was done on the side. A sweep counts as one evaluation."""
        sweeps, self._uncounted = divmod(self._uncounted + work, self.sweep)
        self.context.count(int(sweeps))
        work, self._unpaid = work + self._unpaid, 0
        return work

    def _in_steps(self, schedule: Schedule, work: float) -> Working[Member]:
        """The kernel cools geometrically within a call, so calls end where the stages do."""
        for (low, _), (high, _) in pairwise(schedule.corners):
            marks = np.linspace(low, high, 2 + int(work * (high - low) / STEP)).tolist()
            for start, end in pairwise(marks):
                part = work * (end - start)
                self.walk.anneal(schedule.at(start), schedule.at(end), int(part) + 1, SWAPS, PACE)
                yield self.pay(part)
        return self.finish()

    def cool(self, hot: float, work: float) -> Working[Member]:
        """From random values."""
        self.scatter()
        return self._in_steps(self.schedule(hot, afresh=True), work)

    def reheat(self, hot: float, work: float) -> Working[Member]:
        return self._in_steps(self.schedule(hot, afresh=False), work)

    def finish(self) -> Member:
        """The walk's best solution, polished at the true costs and crossed with the run's best."""
        members, totals = self.crosser.polish(self.walk.best_values[None])
        self.crosser.feed_best(members)
        self._unpaid += SWEEPS_A_POLISH * (self.sweep + CALL)
        self.penalties.cooled_total = min(self.penalties.cooled_total, int(totals[0]))
        if totals[0] > self.walk.best_cost:
            self.least_cap = self.cap * CAP_GROWTH
            self.set_cap(self.least_cap)
        return Member(int(totals[0]), members[0])

    def _ladder(self) -> Array:
        """Falling temperatures, without those at which no cost is felt."""
        levels = self.model.levels
        count = math.ceil(math.log(2 * self.dearest / self.coldest, TRIAL_COOLING))
        ladder = np.geomspace(2.0 * self.dearest, self.coldest, count)
        lows, highs = (np.searchsorted(levels, ratio * ladder) for ratio in FELT_COSTS)
        felt = ladder[lows < highs]
        return felt[:: math.ceil(len(felt) / MOST_TRIALS)]

    def find_temperature(self) -> Working[float]:
        """Cool once, quickly, and see where the cost stops falling. This also finds the least cap."""
        ladder, work = self._ladder(), max(TRIAL_SWEEPS * self.haste, 1) * self.sweep
        costs: list[int] = []
        values = self.context.rng.integers(self.model.sizes)
        for temperature in ladder:
            before = self.cap if costs else 0
            self.soften(temperature)
            self.walk.values = values
            yield self.hold(temperature, work)
            if not self.least_cap and self.model.network.cost(self.walk.values) > self.walk.cost:
                self.least_cap = max(before, self.cap)
            else:
                values = self.walk.values
            costs.append(self.walk.cost)
        last = min(costs)
        excess = min(SET_EXCESS * last, SET_DROP * (max(costs) - last))
        is_molten = np.minimum.accumulate(costs) > last + max(excess, COLD_DIVISOR * self.coldest)
        self.finish()
        # A hasty trial reaches its last cost, which is still high, only when it is too cold.
        return (
            HOT_OVER_SET
            * (HASTY_HEAT if self.haste < 1 else 1)
            * float(ladder[is_molten].min(initial=ladder[0]))
        )
