"""The log of a genetic algorithm's generations."""

from itertools import repeat

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.base.result import GenerationRow

MOST_ROWS = 4096  # beyond them, every second row goes

Row = tuple[int, int, float, float, float]


class GenerationLog:
    """Keeps the generations whose numbers are multiples of `every`, and the last."""

    def __init__(self, count: int = 0, every: int = 1) -> None:
        self.count, self.every = count, every
        self.last: Row = (-1, 0, 0.0, np.inf, np.inf)
        self._rows: list[Row] = []

    def add(self, evaluations: int, seconds: float, best: float, mean: float) -> None:
        self.last = self.count, evaluations, seconds, best, mean
        if self.count % self.every == 0:
            self._rows.append(self.last)
            self._make_room(0)
        self.count += 1

    def extend(self, trace: Reals, seconds: float) -> None:
        """Rows of evaluations, best and mean, which are spread evenly up to these seconds."""
        count = len(trace)
        self._make_room(count - 1)
        kept = np.arange(-self.count % self.every, count - 1, self.every)
        times = self.last[2] + (seconds - self.last[2]) / count * (kept + 1)
        evaluations, best, mean = trace[kept].T
        columns = self.count + kept, evaluations.astype(np.int64), times, best, mean
        self._rows += zip(*(column.tolist() for column in columns), strict=True)
        self.count += count - 1
        evaluations, best, mean = trace[-1].tolist()
        self.add(int(evaluations), seconds, best, mean)

    def follow(self, island: "GenerationLog", evaluations: int, seconds: float) -> None:
        """Take over one island's round, stretched to end at the whole run's figures."""
        rows, (_, counted, elapsed, *_) = island.rows(), self.last
        self.every = max(self.every, island.every)
        self._rows = [row for row in self._rows if row[0] % self.every == 0]
        for row in rows:
            share = (row.number - rows[0].number + 1) / (rows[-1].number - rows[0].number + 1)
            self.count = row.number
            so_far = counted + round(share * (evaluations - counted))
            self.add(so_far, elapsed + share * (seconds - elapsed), row.best, row.mean)

    def _make_room(self, generations: int) -> None:
        while len(self._rows) + generations // self.every > MOST_ROWS:
            self.every *= 2
            self._rows = [row for row in self._rows if row[0] % self.every == 0]

    def rows(self) -> tuple[GenerationRow, ...]:
        rows, last = self._rows.copy(), self.last
        if last[0] > (rows[-1][0] if rows else -1):
            rows.append(last)
        return tuple(map(tuple.__new__, repeat(GenerationRow), rows))
