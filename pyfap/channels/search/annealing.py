"""Cools the cell annealer, with temperatures that it finds from the problem."""

import math
from collections.abc import Callable, Generator

import numpy as np

from fapcore.channels.annealing import CellAnnealing
from pyfap.base.errors import InputError
from pyfap.base.numbers import State
from pyfap.base.pairs import joined
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.search.scoring import Scorer
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search

ENTRIES_A_STEP = 20_000_000  # of transmitters times channels
ENTRIES_A_CALL = 150_000  # what a call of the kernel costs by itself
FIRST_LENGTH, GROWTH, LONGEST = 10, 12, 200_000  # of a run, in temperatures
FEWEST_SWEEPS, MOST_SWEEPS = 3, 64  # at each temperature; a large network cannot afford many
TRIAL_SWEEPS = 16  # while the temperatures are being found
MOST_TABLE_ENTRIES = 200_000_000  # of cells times channels, to bound the memory
PROHIBITIVE_PRICE = 8  # of a change, in times the most that one transmitter can cost
ROW_OVERHEAD = 20  # what a transmitter costs a sweep beside its channels, in entries

# Finding the temperatures: a finer trial is more exact, but delays the first real run.
TRIAL_COOLING, TRIAL_STEPS = 0.7, 45
FEWEST_TRIAL_STEPS = 8  # so that the flat, molten start is not taken for the end
FLAT_STEPS, FLAT_GAIN = 4, 0.002  # the trial ends when so many steps gain only this share,
FLAT_DROP = 600  # and that gain is this many times less than the first cost
SETTLED_SHARE = 0.3  # of the rise in transmitters that stay put: more gives a cooler start
LEVEL_COST = 1.04  # times the trial's last cost: less gives a colder end
VALID_WITHIN = 2  # steps below the hot end; without a valid plan by then, penalties go soft
HARD_START, SOFT_START = 0.65, 0.3  # times the hot end: higher explores more, and takes longer
LEAST_COOLING = 6  # the ratio of hot to cold

# Soft penalties: lower ones let a plan cross conflicts, higher ones keep it valid.
PENALTY_DECAY, TRIAL_PENALTY_DECAY = 0.99, 0.7
LEAST_PENALTY = 10  # times the temperature
SOFT_UNTIL = 0.97  # of a run; the rest makes the plan valid

# One run: the tail and the quench take time from the main cooling to settle loose cells.
MAIN_SHARE, TAIL_SHARE = 0.92, 0.08
TAIL_COOLING = 6  # the ratio of temperatures across the tail
SHORT_RUN = 50  # temperatures; such a run has hardly a tail, so its quench starts warmer
SHORT_QUENCH, LONG_QUENCH = (0.3, 0.05, 0), (0.1, 0.05, 0)  # times the cold end

# From run to run: many short runs try more starts, and one long run goes deeper.
FEW_TRANSMITTERS = 60  # below it, restarts beat one long run
RESTART_GROWTH = 1.03
RUNS_LEFT, LONGEST_RUNS_LEFT = 10, 4  # with time for fewer, the long runs begin
HALFWAY = 0.48  # of the time: a long run ends here, so that a plan taken then is nearly final
LATEST_START = 0.3  # of that run; any later, and one run takes all the rest
REHEAT_DEPTH = 0.35  # how far toward cold the second half begins: deeper keeps more of the first
LAST_RUN_SHARE = 0.99  # of the time left; the rest is for its quench
WARM_DEPTH = 0.6  # how far toward cold a warm start may begin: deeper keeps more of the plan
LATE_GAIN = 0.08  # a tail that gains this share of the cost shows that the cold end is too warm
COLDER, MOST_COOLING = 0.7, 100  # the step that it then takes, and the widest ratio to hot
ADAPT_BELOW = 1000  # temperatures; longer runs leave the cold end alone

# The next band, for the span.
WIDEN_CHANCE = 0.3  # of trying a wider band, to save changes
LEAP_RARITY = 4  # a higher power gives more small steps and fewer leaps
BAND_NOISE = 0.3  # in transmitters kept: more tries bands further from the best plan


def _by_steps(length: int) -> Callable[[int], float]:
    return lambda step: step / length


def _until(context: SearchContext, end: float) -> Callable[[int], float]:
    begun = context.spent
    return lambda _: (context.spent - begun) / (LAST_RUN_SHARE * (end - begun) or 1e-9)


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
    if len(costs) <= FEWEST_TRIAL_STEPS:
        return False
    gain = costs[-1 - FLAT_STEPS] - costs[-1]
    return 0 <= gain <= FLAT_GAIN * costs[-1] < costs[0] / FLAT_DROP


class CellAnnealer:
    def __init__(self, scorer: Scorer, windows: Windows, start: State) -> None:
        self.scorer, self.windows, self.start = scorer, windows, start
        self.model, self.context = scorer.model, scorer.context
        if max(self.model.size, self.model.demand.max()) * self.model.channels > MOST_TABLE_ENTRIES:
            raise InputError(f"cells times channels is beyond the limit of {MOST_TABLE_ENTRIES:,}")
        by_span = scorer.objective == "span"
        self.kernel = CellAnnealing(
            self.model.interference,
            self.context.seed(),
            counted=scorer.objective == "violations",
            keep=scorer.keep,
            # Within one band the span is settled, so the changes are all that is left to save.
            change_cost=1 if by_span else _felt_change_cost(scorer),
            most_changes=scorer.most_moved,
        )
        self.pliable = False
        self.entries = self.sweep_size = 0
        self.offered = math.inf

    def _restart(self, plan: State, low: int, high: int) -> None:
        self.kernel.reset(plan, low, high)
        self.sweep_size = self.model.transmitters * (high - low + 1 + ROW_OVERHEAD)
        self.offered = math.inf

    def _hold(self, temperature: float, soften: bool = True, most: int = MOST_SWEEPS) -> Search:
        if self.pliable and soften:
            self.kernel.soften(PENALTY_DECAY, LEAST_PENALTY * temperature)
        sweeps = min(max(ENTRIES_A_STEP // (2 * self.sweep_size), FEWEST_SWEEPS), most)
        self.kernel.run(temperature, sweeps, self.context.deadline)
        self.context.count(sweeps * self.model.size)
        self.entries += sweeps * self.sweep_size + ENTRIES_A_CALL
        if self.entries >= ENTRIES_A_STEP:
            self.entries = 0
            self._offer()
            yield

    def _offer(self) -> None:
        if self.kernel.least < self.offered and (plan := self.kernel.plan) is not None:
            self.offered = self.kernel.least
            self.scorer.offer(plan)

    def _calibrate(self) -> Generator[None, None, tuple[float, float]]:
        """Cool fast, and find where transmitters begin to stay put and where the cost levels off.

        Prohibitive penalties give the best plans, unless they leave the plan stuck in conflicts.
        """
        kernel, slots = self.kernel, self.model.group_of * self.model.channels
        temperatures = kernel.ceiling * TRIAL_COOLING ** np.arange(TRIAL_STEPS)
        stayed, costs, valid = [], [], []
        for temperature in temperatures:
            before = slots + kernel.current
            if self.pliable:
                kernel.soften(TRIAL_PENALTY_DECAY, LEAST_PENALTY * temperature)
            yield from self._hold(temperature, most=TRIAL_SWEEPS)
            stayed.append(np.isin(slots + kernel.current, before).mean())
            costs.append(kernel.energy)
            valid.append(kernel.least < math.inf)
            if _has_levelled_off(costs):
                break
        settled = np.array(stayed) - stayed[0] > SETTLED_SHARE * (stayed[-1] - stayed[0])
        hot = int(np.flatnonzero(~settled).max(initial=0))
        level = int(np.argmax(np.array(costs) <= LEVEL_COST * costs[-1]))
        if not (self.pliable or valid[min(hot + VALID_WITHIN, len(valid) - 1)]):
            self.pliable = True
            kernel.soften(0, 0)
            return (yield from self._calibrate())
        # Soft penalties keep transmitters in place long before the interference does.
        top = float(temperatures[hot]) * (SOFT_START if self.pliable else HARD_START)
        return top, min(float(temperatures[level]), top / LEAST_COOLING)

    def _cool(
        self, hot: float, cold: float, progress: Callable[[int], float]
    ) -> Generator[None, None, float]:
        """Returns the share of the cost that came off below the cold end."""
        step, before = 0, 0.0
        while (done := progress(step)) < 1:
            # It ends with a fast tail, for the weakly bound cells that are still moving.
            main = min(done / MAIN_SHARE, 1)
            tail = max(done - MAIN_SHARE, 0) / TAIL_SHARE
            temperature = hot * (cold / hot) ** main / TAIL_COOLING**tail
            yield from self._hold(temperature, soften=done < SOFT_UNTIL)
            if not tail:
                before = self.kernel.energy
            step += 1
        for factor in SHORT_QUENCH if step < SHORT_RUN else LONG_QUENCH:
            yield from self._hold(cold * factor, soften=False)
        self._offer()
        return 1 - self.kernel.energy / before if before > 0 else 0.0

    def _window(self) -> tuple[int, int] | None:
        """The whole band; for the span, one that could hold a better plan."""
        context, last = self.context, self.model.channels - 1
        if self.scorer.objective != "span" or not context.best:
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

    def search(self) -> Search:
        """Short runs give a good plan early, then a long one ends halfway and is reheated."""
        context, by_span = self.context, self.scorer.objective == "span"
        self._restart(self.start, 0, self.model.channels - 1)
        self._offer()
        hot, cold = yield from self._calibrate()
        context.describe(temperatures=[hot, cold])
        length, pace = FIRST_LENGTH, 0.0  # the share of the whole that one temperature takes
        has_run_long = False
        while True:
            yield
            if (window := self._window()) is None:
                continue
            begun = context.spent
            # Once a given plan has beaten a whole run, warm it up instead of melting it.
            warm = self.scorer.baseline or (
                context.hint is not None and length > FIRST_LENGTH and self._hint_leads()
            )
            depth = context.rng.random() * WARM_DEPTH if warm else 0
            restarts = by_span or self.scorer.baseline or self.model.transmitters < FEW_TRANSMITTERS
            progress = _by_steps(length)
            runs_left = LONGEST_RUNS_LEFT if length == LONGEST else RUNS_LEFT
            if has_run_long:
                progress, depth = _until(context, 1), REHEAT_DEPTH
            elif not (restarts or pace * length < (1 - begun) / runs_left):
                progress = _until(context, HALFWAY if begun < LATEST_START else 1)
                has_run_long = True
            self._restart(context.best.state if context.best else self.start, *window)
            top = hot * (cold / hot) ** depth
            if self.pliable:
                self.kernel.soften(0, LEAST_PENALTY * top)
            late_gain = yield from self._cool(top, cold, progress)
            if late_gain > LATE_GAIN and length < ADAPT_BELOW:
                cold = max(cold * COLDER, hot / MOST_COOLING)
            pace = (context.spent - begun) / length
            length = (
                math.ceil(length * RESTART_GROWTH) if restarts else min(length * GROWTH, LONGEST)
            )

    def _hint_leads(self) -> bool:
        best, hint = self.context.best, self.context.hint
        return best is not None and hint is not None and np.array_equal(best.state, hint)
