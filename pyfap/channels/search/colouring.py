"""Plain graph colouring by the two-member memetic algorithm of Moalic and Gondran (HEAD)."""

from collections.abc import Generator, Iterator

import numpy as np

from fapcore.colouring import TabuColouring, cross_partitions
from fapcore.deadline import Deadline
from pyfap.base.numbers import Array
from pyfap.channels.model import Grid
from pyfap.engine.worker import Worker

WORK_A_MOVE = 400
CYCLE = 10  # generations between returns of an elite
Member = tuple[int, Array]


class MemeticColouring:
    """A Fitter for networks in which every separation is 1 and all channels are alike."""

    def __init__(self, grid: Grid, worker: Worker) -> None:
        self.worker, self.size = worker, grid.transmitters
        self.tabu = TabuColouring(self.size, grid.network.transmitter_pairs()[0], worker.seed())
        self.moves = 0

    def reset(self, plan: Array, low: int, high: int) -> None:
        self.low, self.colours = low, high - low + 1
        self._evolution = self._evolve(np.maximum(plan - low, -1))
        self._left = next(self._evolution)

    @property
    def plan(self) -> Array:
        return self.tabu.colouring + self.low

    def run(self, work: int, deadline: Deadline | None = None) -> bool:
        budget = work // WORK_A_MOVE
        while budget > 0:
            steps = min(budget, self._left)
            solved = self.tabu.run(steps, deadline)
            self.moves, budget, self._left = self.tabu.moves, budget - steps, self._left - steps
            if solved:
                return True
            if not self._left:
                self._left = next(self._evolution)
        return False

    def _improve(self, colouring: Array, steps: int) -> Generator[int, None, Member]:
        """Ask `run` for this many steps of tabu search."""
        self.tabu.reset(colouring, self.colours)
        yield steps
        return self.tabu.fewest, self.tabu.colouring

    def _alike(self, one: Array, other: Array) -> bool:
        """Equal members show one pair of colours for each colour, and unrelated ones all pairs."""
        strays = min(self.size // 100, self.colours * (self.colours - 1) // 4)
        return len(np.unique(one * self.colours + other)) <= self.colours + strays

    def _evolve(self, start: Array) -> Iterator[int]:
        """When the two members have become alike, start afresh with longer tabu searches."""
        yield from self._improve(start, 50 * self.size)
        steps = 4 * self.size
        while True:
            one, other, elite = self.worker.rng.integers(self.colours, size=(3, self.size))
            while True:  # at least one cycle, as even random members can be alike
                record: Member = self.size**2, elite
                for _ in range(CYCLE):
                    children = []
                    for parents in ((one, other), (other, one)):
                        child = cross_partitions(*parents, self.colours, self.worker.seed())
                        children.append((yield from self._improve(child, steps)))
                    record = min(record, *children, key=lambda member: member[0])
                    (_, one), (_, other) = children
                    if self._alike(one, other):
                        break
                one, elite = elite, record[1]
                if self._alike(one, other):
                    break
            steps = min(2 * steps, 2000 * self.size)
