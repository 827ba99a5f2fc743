"""Cools the cell annealer, with temperatures that it finds from the problem."""

import math

import numpy as np

from fapcore.channels.annealing import CellAnnealing
from pyfap.base.numbers import State
from pyfap.base.pairs import joined
from pyfap.channels.search.goal import Goal
from pyfap.channels.search.scoring import Scorer
from pyfap.engine.cooling import GROWTH, RESTARTING, Cooling, Schedule, coolings
from pyfap.engine.work import CALL, STEP, Steps, Working

WORK_AN_ENTRY, WORK_A_TRANSMITTER = 0.4, 8  # in a sweep over transmitters times channels
FEWEST_SWEEPS, MOST_SWEEPS = 3, 64  # at each temperature: more cool slower, and answer later
FEW_TRANSMITTERS = 60  # below it, restarts beat one long cooling
PROHIBITIVE_PRICE = 8  # of a change, over the most that it can gain: more rounds the gains away

# Finding the temperatures: a finer trial is more exact, but delays the first real cooling.
TRIAL_COOLING, TRIAL_STEPS, TRIAL_SWEEPS = 0.7, 45, 16
FLAT_STEPS, FLAT_GAIN, FLAT_DROP = 4, 0.002, 1.2  # it ends once so many steps gain only this
SETTLED_SHARE = 0.3  # of the rise in transmitters that stay put: more gives a cooler start
LEVEL_COST = 1.04  # times the trial's last cost: less gives a colder end
HARD_START, SOFT_START = 0.65, 0.3  # times the hot end: higher explores more, and takes longer
RANGE = 6  # at least, of hot over cold, and of the tail: wider settles more, but is hastier

# Soft penalties: lower ones let a plan cross conflicts, higher ones keep it valid.
PENALTY_DECAY, LEAST_PENALTY = 0.99, 10  # at each temperature; and times the temperature

# The next band, for the span.
WIDEN_CHANCE = 0.3  # of trying a wider band, which saves changes but costs span
LEAP_RARITY = 4  # a higher power gives more small steps and fewer leaps
BAND_NOISE = 0.3  # in transmitters kept: more tries bands further from the best plan


def _felt_change_cost(scorer: Scorer) -> float:
    """A price far above what any change can gain acts the same, but rounds the objective away."""
    if not scorer.change_cost:
        return 0
    model, data = scorer.model, scorer.model.data
    gain = float(model.load.max())
    if scorer.objective == "interference":
        rows, columns, values = joined(data.co, data.adjacent)
        cells = len(data.demand)
        suffered = np.bincount(rows, values * data.demand[columns], cells)
        gain = (suffered + np.bincount(columns, values * data.demand[rows], cells)).max()
    return min(float(scorer.change_cost), PROHIBITIVE_PRICE * float(gain or 1))


def _has_levelled_off(costs: list[float]) -> bool:
    """The molten start is flat too, so the cost must also have fallen."""
    if len(costs) <= 2 * FLAT_STEPS:
        return False
    gain = costs[-1 - FLAT_STEPS] - costs[-1]
    return 0 <= gain <= FLAT_GAIN * costs[-1] and FLAT_DROP * costs[-1] < costs[0]


class CellAnnealer:
    def __init__(self, goal: Goal) -> None:
        self.scorer, self.windows = goal.scorer, goal.windows
        self.model, self.context = goal.model, goal.context
        self.start = goal.start if self.context.hint is None else self.context.hint
        self.by_span = self.scorer.objective == "span"
        self.kernel = CellAnnealing(
            self.model.interference,
            self.context.seed(),
            counted=self.scorer.objective == "violations",
            keep=self.scorer.keep,
            # Within one band the span is settled, so the changes are all that is left to save.
            change_cost=1 if self.by_span else _felt_change_cost(self.scorer),
            most_changes=self.scorer.most_moved,
        )
        self.pliable = False
        self._restart(self.start, 0, self.model.channels - 1)
        self._offer()

    def _restart(self, plan: State, low: int, high: int) -> None:
        self.kernel.reset(plan, low, high)
        row = WORK_AN_ENTRY * (high - low + 1) + WORK_A_TRANSMITTER
        self.sweep, self.offered, self.unoffered = self.model.transmitters * row, math.inf, 0.0

    def _hold(self, temperature: float, most: int = MOST_SWEEPS) -> float:
        """Returns its work."""
        sweeps = min(max(int(STEP / 2 / self.sweep), FEWEST_SWEEPS), most)
        self.kernel.run(temperature, sweeps, self.context.deadline)
        self.context.count(sweeps * self.model.size)
        work = sweeps * self.sweep + 2 * CALL
        self.unoffered += work
        if self.unoffered >= STEP / 2 or self.context.stopped:
            self._offer()
        return work

    def _offer(self) -> None:
        self.unoffered = 0
        if self.kernel.least < self.offered and (plan := self.kernel.plan) is not None:
            self.offered = self.kernel.least
            self.scorer.offer(plan)

    def _calibrate(self) -> Working[Schedule]:
        """Cool fast, and find where transmitters begin to stay put and where the cost levels off.

        Prohibitive penalties give the best plans, unless they leave the plan stuck in conflicts
        two steps below the hot end.
        """
        kernel, slots = self.kernel, self.model.group_of * self.model.channels
        temperatures = kernel.ceiling * TRIAL_COOLING ** np.arange(TRIAL_STEPS)
        stayed, costs, valid = [], [], []
        for temperature in temperatures:
            before = slots + kernel.current
            if self.pliable:
                kernel.soften(TRIAL_COOLING * PENALTY_DECAY, LEAST_PENALTY * temperature)
            yield self._hold(temperature, TRIAL_SWEEPS)
            stayed.append(np.isin(slots + kernel.current, before).mean())
            costs.append(kernel.energy)
            valid.append(kernel.least < math.inf)
            if _has_levelled_off(costs):
                break
        settled = np.array(stayed) - stayed[0] > SETTLED_SHARE * (stayed[-1] - stayed[0])
        hot = int(np.flatnonzero(~settled).max(initial=0))
        level = int(np.argmax(np.array(costs) <= LEVEL_COST * costs[-1]))
        if not (self.pliable or valid[min(hot + 2, len(valid) - 1)]):
            self.pliable = True
            kernel.soften(0, 0)
            return (yield from self._calibrate())
        # Soft penalties keep transmitters in place long before the interference does.
        top = float(temperatures[hot]) * (SOFT_START if self.pliable else HARD_START)
        cold = min(float(temperatures[level]), top / RANGE)
        return Schedule(top, cold, last=cold / RANGE)

    def _cool(self, cooling: Cooling, schedule: Schedule) -> Steps:
        """The penalties fall with the temperature until late in the tail, which mends conflicts."""
        if self.pliable:
            self.kernel.soften(0, LEAST_PENALTY * schedule.at(cooling.depth))
        for temperature, _ in cooling.parts(schedule, 1):
            if self.pliable and temperature > 2 * schedule.cold / RANGE:
                self.kernel.soften(PENALTY_DECAY, LEAST_PENALTY * temperature)
            yield self._hold(temperature)
        for temperature in (schedule.cold / RANGE, schedule.cold / RANGE**2, 0):
            yield self._hold(temperature)
        self._offer()

    def _window(self) -> tuple[int, int] | None:
        """The whole band; for the span, one that could hold a better plan."""
        context, last = self.context, self.model.channels - 1
        if not (self.by_span and context.best):
            return 0, last
        best, rng = context.best.state, context.rng
        widest = min(math.ceil(context.upper - context.surcharge) - 1, last)
        least = int(context.objective_bound if self.scorer.change_cost else context.bound)
        # Mostly a small step down, sometimes a leap; with a price on changes, sometimes a step up.
        now = min(int(np.ptp(best)), widest)
        toward = widest if self.scorer.change_cost and rng.random() < WIDEN_CHANCE else least
        span = now + round((toward - now) * rng.random() ** LEAP_RARITY)
        lows = self.windows.starts(span) if self.model.restricted else np.arange(last + 1 - span)
        if not lows.size:
            return None
        channels = np.sort(best)
        kept = np.searchsorted(channels, lows + span, "right") - np.searchsorted(channels, lows)
        low = int(lows[np.argmax(kept + rng.exponential(BAND_NOISE, len(lows)))])
        return low, min(low + span, last)

    def search(self) -> Steps:
        context, replans = self.context, self.scorer.baseline is not None
        schedule = yield from self._calibrate()
        context.describe(temperatures=[schedule.hot, schedule.cold])
        restarts = self.by_span or replans or self.model.transmitters < FEW_TRANSMITTERS
        runs = coolings(context, 10, RESTARTING if restarts else GROWTH, reheats=not restarts)
        for count, cooling in enumerate(runs):
            while (window := self._window()) is None:
                yield STEP
            if replans or (count and self._hint_leads()):  # it has beaten a whole cooling
                cooling.warm()
            self._restart(context.best.state if context.best else self.start, *window)
            yield from self._cool(cooling, schedule)

    def _hint_leads(self) -> bool:
        best, hint = self.context.best, self.context.hint
        return best is not None and hint is not None and np.array_equal(best.state, hint)


def anneal_cells(goal: Goal) -> Steps:
    return CellAnnealer(goal).search()
