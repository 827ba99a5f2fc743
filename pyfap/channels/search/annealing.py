"""Cools the cell annealer, with temperatures that it finds from the problem."""

import math
from collections.abc import Callable, Generator

import numpy as np

from fapcore.annealing import CellAnnealing
from pyfap.base.errors import InputError
from pyfap.base.numbers import Array
from pyfap.base.pairs import joined
from pyfap.channels.bounds.windows import Windows
from pyfap.channels.search.scoring import Scorer
from pyfap.engine.method import Search
from pyfap.engine.worker import Worker

ENTRIES_A_STEP = 20_000_000  # of transmitters times channels
ENTRIES_A_CALL = 150_000  # what a call of the kernel costs by itself
FIRST_LENGTH, GROWTH, LONGEST = 10, 12, 200_000  # of a run, in temperatures
FEWEST_SWEEPS, MOST_SWEEPS = 3, 64  # at each temperature; a large network cannot afford many
TRIAL_SWEEPS = 16  # while the temperatures are being found
MOST_TABLE_ENTRIES = 200_000_000
PROHIBITIVE_PRICE = 8  # of a change, in times the most that one transmitter can cost


def _by_steps(length: int) -> Callable[[int], float]:
    return lambda step: step / length


def _to_the_end(worker: Worker) -> Callable[[int], float]:
    begun = worker.spent
    return lambda _: (worker.spent - begun) / (0.99 * (1 - begun) or 1e-9)


def _felt_change_cost(scorer: Scorer) -> float:
    """A price far above what any change can gain acts the same, but rounds the objective away."""
    if not scorer.change_cost:
        return 0
    grid, data = scorer.grid, scorer.grid.data
    gain = float(grid.load.max())
    if scorer.objective == "interference":
        rows, columns, values = joined(data.co, data.adjacent)
        cells = len(data.demand)
        suffered = np.bincount(rows, values * data.demand[columns], cells)
        gain = (suffered + np.bincount(columns, values * data.demand[rows], cells)).max()
    return min(float(scorer.change_cost), PROHIBITIVE_PRICE * float(gain or 1))


class Annealer:
    def __init__(self, scorer: Scorer, windows: Windows, start: Array) -> None:
        self.scorer, self.windows, self.start = scorer, windows, start
        self.grid, self.worker = scorer.grid, scorer.worker
        if max(self.grid.size, self.grid.demand.max()) * self.grid.channels > MOST_TABLE_ENTRIES:
            raise InputError(f"cells times channels is beyond the limit of {MOST_TABLE_ENTRIES:,}")
        by_span = scorer.objective == "span"
        self.kernel = CellAnnealing(
            self.grid.interference,
            self.worker.seed(),
            counted=scorer.objective == "violations",
            keep=scorer.keep,
            # Within one band the span is settled, so the changes are all that is left to save.
            change_cost=1 if by_span else _felt_change_cost(scorer),
            most_changes=scorer.most_moved,
        )
        self.pliable = False
        self.entries = self.sweep_size = 0
        self.offered = math.inf

    def _restart(self, plan: Array, low: int, high: int) -> None:
        self.kernel.reset(plan, low, high)
        self.sweep_size = self.grid.transmitters * (high - low + 21)
        self.offered = math.inf

    def _hold(self, temperature: float, soften: bool = True, most: int = MOST_SWEEPS) -> Search:
        if self.pliable and soften:
            self.kernel.soften(0.99, 10 * temperature)
        sweeps = min(max(ENTRIES_A_STEP // (2 * self.sweep_size), FEWEST_SWEEPS), most)
        self.kernel.run(temperature, sweeps, self.worker.deadline)
        self.worker.count(sweeps * self.grid.size)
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
        kernel, slots = self.kernel, self.grid.group_of * self.grid.channels
        temperatures = kernel.ceiling * 0.7 ** np.arange(45)
        stayed, costs, valid = [], [], []
        for temperature in temperatures:
            before = slots + kernel.current
            if self.pliable:
                kernel.soften(0.7, 10 * temperature)
            yield from self._hold(temperature, most=TRIAL_SWEEPS)
            stayed.append(np.isin(slots + kernel.current, before).mean())
            costs.append(kernel.energy)
            valid.append(kernel.least < math.inf)
            if len(costs) > 8 and 0 <= costs[-5] - costs[-1] <= 0.002 * costs[-1] < costs[0] / 600:
                break
        settled = np.array(stayed) - stayed[0] > 0.3 * (stayed[-1] - stayed[0])
        hot = max(len(stayed) - 1 - int(np.argmin(settled[::-1])), 0) if not settled.all() else 0
        level = int(np.argmax(np.array(costs) <= 1.04 * costs[-1]))
        if not (self.pliable or valid[min(hot + 2, len(valid) - 1)]):
            self.pliable = True
            kernel.soften(0, 0)
            return (yield from self._calibrate())
        # Soft penalties keep transmitters in place long before the interference does.
        top = float(temperatures[hot]) * (0.3 if self.pliable else 0.65)
        return top, min(float(temperatures[level]), top / 6)

    def _cool(
        self, hot: float, cold: float, progress: Callable[[int], float]
    ) -> Generator[None, None, float]:
        """Returns the share of the cost that came off below the cold end."""
        step, before = 0, 0.0
        while (done := progress(step)) < 1:
            # It ends with a fast tail, for the weakly bound cells that are still moving.
            main, tail = min(done / 0.92, 1), max(done - 0.92, 0) / 0.08
            yield from self._hold(hot * (cold / hot) ** main / 6**tail, soften=done < 0.97)
            before = before if tail else self.kernel.energy
            step += 1
        for factor in (0.3 if step < 50 else 0.1, 0.05, 0):
            yield from self._hold(cold * factor, soften=False)
        self._offer()
        return 1 - self.kernel.energy / before if before > 0 else 0.0

    def _window(self) -> tuple[int, int] | None:
        """The whole band; for the span, one that could hold a better plan."""
        worker, last = self.worker, self.grid.channels - 1
        if self.scorer.objective != "span" or not worker.best:
            return 0, last
        best, rng = worker.best.state, worker.rng
        widest = min(math.ceil(worker.upper - worker.surcharge) - 1, last)
        least = int(worker.floor if self.scorer.change_cost else worker.bound)
        # Mostly a small step down, sometimes a leap; with a price on changes, sometimes a step up.
        now = min(int(np.ptp(best)), widest)
        toward = widest if self.scorer.change_cost and rng.random() < 0.3 else least
        span = now + round((toward - now) * rng.random() ** 4)
        lows = self.windows.starts(span) if self.grid.restricted else np.arange(last + 1 - span)
        if not lows.size:
            return None
        channels = np.sort(best)
        kept = np.searchsorted(channels, lows + span, "right") - np.searchsorted(channels, lows)
        low = int(lows[np.argmax(kept + rng.exponential(0.3, len(lows)))])
        return low, min(low + span, last)

    def search(self) -> Search:
        """Short runs give a good plan early, and the last one takes all the time that is left."""
        worker, by_span = self.worker, self.scorer.objective == "span"
        self._restart(self.start, 0, self.grid.channels - 1)
        self._offer()
        hot, cold = yield from self._calibrate()
        worker.describe(temperatures=[hot, cold])
        length, pace = FIRST_LENGTH, 0.0  # the share of the whole that one temperature takes
        while True:
            yield
            if (window := self._window()) is None:
                continue
            begun = worker.spent
            # Once a given plan has beaten a whole run, warm it up instead of melting it.
            warm = self.scorer.baseline or (
                worker.hint is not None and length > FIRST_LENGTH and self._hint_leads()
            )
            self._restart(worker.best.state if worker.best else self.start, *window)
            top = hot * (cold / hot) ** (worker.rng.random() * 0.6 if warm else 0)
            if self.pliable:
                self.kernel.soften(0, 10 * top)
            restarts = by_span or self.scorer.baseline or self.grid.transmitters < 60
            progress = _by_steps(length)
            if not (restarts or pace * length < (1 - begun) / (2 if length == LONGEST else 6)):
                progress = _to_the_end(worker)
            if (yield from self._cool(top, cold, progress)) > 0.08 and length < 1000:
                cold = max(cold * 0.7, hot / 100)
            pace = (worker.spent - begun) / length
            length = math.ceil(length * 1.03) if restarts else min(length * GROWTH, LONGEST)

    def _hint_leads(self) -> bool:
        best, hint = self.worker.best, self.worker.hint
        return best is not None and hint is not None and np.array_equal(best.state, hint)
