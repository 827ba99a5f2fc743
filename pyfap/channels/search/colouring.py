"""Plain graph colouring by the two-member memetic algorithm of Moalic and Gondran (HEAD)."""

from collections.abc import Generator, Iterator

import numpy as np

from fapcore.colouring import TabuColouring, cross_partitions
from fapcore.deadline import Deadline
from pyfap.base.numbers import Array, State
from pyfap.channels.model import Grid
from pyfap.engine.worker import Worker

WORK_A_MOVE = 400  # makes a slice last about as long as those of the other searches
CYCLE = 10  # generations between returns of an elite
# Tabu steps for each transmitter: more gives better children, but fewer generations.
OPENING_STEPS = 50  # on the given plan, which is often enough
FIRST_STEPS, MOST_STEPS = 4, 2000  # on a child
STEPS_GROWTH = 2  # at each fresh start
# Members count as alike despite so many stray pairs of colours: more strays restart sooner.
TRANSMITTERS_A_STRAY, COLOUR_PAIRS_A_STRAY = 100, 4

Member = tuple[int, Array]


class MemeticColouring:
    """A Fitter for networks in which every separation is 1 and all channels are alike."""

    def __init__(self, grid: Grid, worker: Worker) -> None:
        self.worker, self.size = worker, grid.transmitters
        self.tabu = TabuColouring(self.size, grid.network.transmitter_pairs()[0], worker.seed())
        self.moves = 0

    def reset(self, plan: State, low: int, high: int) -> None:
        self.low, self.colours = low, high - low + 1
        self._evolution = self._evolve(np.maximum(plan - low, -1))
        self._left = next(self._evolution)

    @property
    def plan(self) -> State:
        return self.tabu.colouring + self.low

    def run(self, work: int, deadline: Deadline | None = None) -> bool:
        budget = work // WORK_A_MOVE
        while budget > 0:
            steps = min(budget, self._left)
            solved = self.tabu.run(steps, deadline)
            self.moves = self.tabu.moves
            budget -= steps
            self._left -= steps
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
        strays = min(
            self.size // TRANSMITTERS_A_STRAY,
            self.colours * (self.colours - 1) // COLOUR_PAIRS_A_STRAY,
        )
        return len(np.unique(one * self.colours + other)) <= self.colours + strays

    def _evolve(self, start: State) -> Iterator[int]:
        """When the two members have become alike, start afresh with longer tabu searches."""
        yield from self._improve(start, OPENING_STEPS * self.size)
        steps = FIRST_STEPS * self.size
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
            steps = min(STEPS_GROWTH * steps, MOST_STEPS * self.size)
