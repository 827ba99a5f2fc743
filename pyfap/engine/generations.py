"""The log of a genetic algorithm's generations."""

from array import array
from itertools import repeat

import numpy as np

from pyfap.base.numbers import Reals
from pyfap.base.result import GenerationRow

MOST_ROWS = 4096  # beyond them, every second row goes
WIDTH = len(GenerationRow._fields)


class GenerationLog:
    """Keeps the generations whose numbers are multiples of `every`, and the last."""

    def __init__(self, count: int = 0, every: int = 1) -> None:
        self.count, self.every = count, every
        self.last: tuple[int, int, float, float, float] = (-1, 0, 0.0, np.inf, np.inf)
        self._cells = array("d")  # row after row; tuples would keep the garbage collector busy

    def add(self, evaluations: int, seconds: float, best: float, mean: float) -> None:
        self.last = self.count, evaluations, seconds, best, mean
        if self.count % self.every == 0:
            self._cells.extend(self.last)
            if len(self._cells) > MOST_ROWS * WIDTH:
                self._thin(2 * self.every)
        self.count += 1

    def extend(self, trace: Reals, seconds: float) -> None:
        """Rows of evaluations, best and mean, which are spread evenly up to these seconds."""
        count = len(trace) - 1
        while len(self._cells) // WIDTH + count // self.every >= MOST_ROWS:
            self._thin(2 * self.every)
        kept = np.arange(-self.count % self.every, count, self.every)
        times = self.last[2] + (seconds - self.last[2]) / (count + 1) * (kept + 1)
        columns = self.count + kept, trace[kept, 0], times, trace[kept, 1:]
        self._cells.frombytes(np.column_stack(columns).tobytes())
        self.count += count
        evaluations, best, mean = trace[-1].tolist()
        self.add(int(evaluations), seconds, best, mean)

    def follow(self, island: "GenerationLog", evaluations: int, seconds: float) -> None:
        """Take over one island's round, stretched to end at the whole run's figures."""
        rows, (_, counted, elapsed, *_) = island.rows(), self.last
        self._thin(max(self.every, island.every))
        for row in rows:
            share = (row.number - rows[0].number + 1) / (rows[-1].number - rows[0].number + 1)
            self.count = row.number
            so_far = counted + round(share * (evaluations - counted))
            self.add(so_far, elapsed + share * (seconds - elapsed), row.best, row.mean)

    def _table(self) -> Reals:
        """A copy, as another thread may go on adding."""
        return np.frombuffer(self._cells.tobytes()).reshape(-1, WIDTH)

    def _thin(self, every: int) -> None:
        table = self._table()
        self.every, self._cells = every, array("d", table[table[:, 0] % every == 0].tobytes())

    def rows(self) -> tuple[GenerationRow, ...]:
        table, last = self._table(), self.last
        if last[0] > (table[-1, 0] if len(table) else -1):
            table = np.vstack((table, last))
        columns = *table.T[:2].astype(np.int64).tolist(), *table.T[2:].tolist()
        return tuple(map(tuple.__new__, repeat(GenerationRow), zip(*columns, strict=True)))
