"""The path bound: sorted by channel, a clique's transmitters form a path through its cells."""

from collections.abc import Iterator

import numpy as np

from fapcore.base.deadline import Deadline
from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs, joined
from pyfap.lp.highs import LinearProgram, Rows, whole_bound

MOST_CUT_ROUNDS = 20  # more can tighten the bound, at one solve each
TOLERANCE = 1e-6  # smaller differences are noise of the LP


class PathProgram:
    """An LP over how often two cells are neighbours on the path, closed by one dummy node."""

    def __init__(self, demand: Array, own_gap: Array, gaps: Pairs, deadline: Deadline) -> None:
        size = len(demand)
        cells = np.arange(size)
        self.demand = np.append(demand, 1)
        ends = Pairs(cells, np.full(size, size), np.zeros(size, int))
        self.steps = joined(gaps, Pairs(cells, cells, own_gap), ends)
        rows, columns, costs = self.steps
        most = 2 * np.minimum(self.demand[rows], self.demand[columns])
        most = np.where(rows == columns, self.demand[rows] - 1, most)
        self.program = LinearProgram(costs, most, deadline)
        nodes = np.arange(size + 1)[:, None]
        visits = (rows == nodes).astype(float) + (columns == nodes)
        node, column = np.nonzero(visits)
        degree = 2 * self.demand
        self.program.add_rows(Rows(degree, degree, np.bincount(node), column, visits[node, column]))
        self.kept = np.full(size, True)

    def _keep(self, cell: int, keep: bool) -> None:
        self.kept[cell] = keep
        degree = 2 * self.demand[cell] if keep else 0
        self.program.bound_row(cell, degree, degree)

    def _value(self) -> float:
        return self.program.dual_bound()[0] if self.program.solve() == "optimal" else 0.0

    def _connect(self) -> float:
        """Add cuts until the path is in one piece."""
        value = self._value()
        if not value:
            return value
        rows, columns, _ = self.steps
        for _ in range(MOST_CUT_ROUNDS):
            used = self.program.x > TOLERANCE
            piece = np.arange(len(self.demand))
            for row, column in zip(rows[used], columns[used], strict=True):
                piece[piece == piece[row]] = piece[column]
            apart = np.setdiff1d(piece[:-1][self.kept], piece[-1])
            if not apart.size:
                break
            cuts = [np.flatnonzero((piece[rows] == at) != (piece[columns] == at)) for at in apart]
            self.program.add_rows(Rows.of_sums(2, np.inf, cuts))
            value = max(value, self._value())
        return value

    def improve(self) -> Iterator[tuple[int, Array, float]]:
        """Drop cells while the bound does not fall: a cell that is near all others shortens a path.

        Yields the best bound so far, the cells behind it and the work since, at least once.
        """
        value, dropped = self._value(), True
        while dropped and self.kept.sum() > 1:
            trials = {}
            for cell in np.flatnonzero(self.kept).tolist():
                self._keep(cell, False)
                trials[cell] = self._value()
                self._keep(cell, True)
                yield whole_bound(value), self.kept, self.program.take_work()
            cell = max(trials, key=trials.__getitem__)
            dropped = trials[cell] >= value - TOLERANCE
            if dropped:
                self._keep(cell, False)
                value = trials[cell]
        yield whole_bound(max(value, self._connect())), self.kept, self.program.take_work()
