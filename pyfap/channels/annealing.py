"""Cools the cell annealer, with temperatures that it finds from the problem."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from fapcore.annealing import CellAnnealing
from pyfap.channels.scoring import Scorer
from pyfap.channels.windows import Windows
from pyfap.engine.errors import InputError
from pyfap.engine.method import Search
from pyfap.engine.numbers import Array

import os
def P(n,d): return type(d)(os.environ.get(n,d))
HOT_RATE, COLD_RATE = P('HR',0.15), P('CR',0.003)  # of redraws that go uphill
ENTRIES_A_STEP = 4_000_000  # of transmitters times channels
FIRST_LENGTH, GROWTH, LONGEST = 20, 12, 200_000  # of a run, in temperatures
SWEEPS = 10  # at each temperature
MOST_TABLE_ENTRIES = 200_000_000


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
            change_cost=1 if by_span else scorer.change_cost,
            most_changes=scorer.most_moved,
        )
        self.kernel.slack,self.kernel.rise=P('SL',.98),P('RI',1.1)
        self.entries = self.sweep_size = 0
        self.offered = math.inf

    def _restart(self, plan: Array, low: int, high: int) -> None:
        self.kernel.reset(plan, low, high)
        self.sweep_size = self.grid.transmitters * (high - low + 21)
        self.offered = math.inf

    def _hold(self, temperature: float, relax: bool = True) -> Search:
        sweeps = min(SWEEPS, 1 + ENTRIES_A_STEP // self.sweep_size)
        for done in range(0, SWEEPS, sweeps):
            self.kernel.run(temperature, sweeps, relax and not done, self.worker.deadline)
            self.worker.count(sweeps * self.grid.size)
            self.entries += sweeps * self.sweep_size + 30_000
            if self.entries >= ENTRIES_A_STEP:
                self.entries = 0
                self._offer()
                yield

    def _offer(self) -> None:
        if self.kernel.least < self.offered and (plan := self.kernel.plan) is not None:
            self.offered = self.kernel.least
            self.scorer.offer(plan)

    def _calibrate(self) -> Iterator[tuple[float, float] | None]:
        """Cool fast while watching how often redraws go uphill; the last item is the range."""
        temperature = hot = self.kernel.ceiling
        peak = 0.0
        for _ in range(80):
            visits, uphill = self.kernel.visits, self.kernel.uphill
            yield from self._hold(temperature)
            rate = (self.kernel.uphill - uphill) / max(self.kernel.visits - visits, 1)
            peak = max(peak, rate)
            hot = temperature if rate >= min(HOT_RATE, peak / 2) else hot
            if rate < COLD_RATE and temperature < hot / 8:
                break
            temperature *= 0.8
        yield hot, temperature

    def _cool(self, hot: float, cold: float, progress: Callable[[int], float]) -> Search:
        step = 0
        while (done := progress(step)) < 1:
            yield from self._hold(hot * (cold / hot) ** done, relax=done < 0.97)
            step += 1
        for factor in (0.7, 0.5, 0.3, 0.1, 0):
            yield from self._hold(cold * factor, relax=False)
        self._offer()

    def _window(self) -> tuple[int, int] | None:
        """The whole band; for the span, one that could hold a better plan."""
        worker, last = self.worker, self.grid.channels - 1
        if self.scorer.objective != "span" or not worker.best:
            return 0, last
        span = min(math.ceil(worker.upper) - 1, last)
        best = worker.best.state
        if self.scorer.change_cost:
            span = min(span, round(np.ptp(best) + worker.rng.standard_t(2) * (1 + span / 50)))
        lows = self.windows.starts(span) if self.grid.restricted else np.arange(last + 1 - span)
        if span < self.windows.least_span or not lows.size:
            return None
        near = best.min() + (np.ptp(best) - span) * worker.rng.random() + worker.rng.standard_t(1)
        low = int(lows[np.abs(lows - near).argmin()])
        return low, min(low + span, last)

    def search(self) -> Search:
        """Short runs give a good plan early, and the last one takes all the time that is left."""
        worker, by_span = self.worker, self.scorer.objective == "span"
        self._restart(self.start, 0, self.grid.channels - 1)
        self._offer()
        for found in self._calibrate():
            if found is None:
                yield
        hot, cold = found or (0, 0)
        length, share = FIRST_LENGTH, 0.0
        while True:
            yield
            if (window := self._window()) is None:
                continue
            begun = worker.spent
            # Once a given plan has beaten a whole run, warm it up instead of melting it.
            warm = self.scorer.baseline or (worker.hint is not None and length > FIRST_LENGTH and self._hint_leads())
            self._restart(worker.best.state if worker.best else self.start, *window)
            top = hot * (cold / hot) ** (worker.rng.random() * 0.6 if warm else 0)
            restarts = by_span or self.scorer.baseline or self.grid.transmitters < 60
            if restarts or length >= LONGEST or share * GROWTH < (1 - begun) / 6:
                yield from self._cool(top, cold, lambda step: step / length)  # noqa: B023
            else:
                end = begun + 0.99 * (1 - begun)
                yield from self._cool(top, cold, lambda _: (worker.spent - begun) / (end - begun or 1e-9))  # noqa: B023
            share = worker.spent - begun
            length = math.ceil(length * 1.03) if restarts else min(length * GROWTH, LONGEST)

    def _hint_leads(self) -> bool:
        return self.worker.best is not None and np.array_equal(self.worker.best.state, self.worker.hint)  # type: ignore[arg-type]
