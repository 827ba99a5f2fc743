"""Plain graph colouring: networks in which every separation is 1 and all channels are alike."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.colouring._colour_core import ColourCore
from fapcore.colouring._colour_tabu import MAX_DEGREE, ColourTabu
from fapcore.colouring._partial_colouring import PartialColouring
from fapcore.colouring.tabu import cross_partitions
from pyfap.base.numbers import Array, State
from pyfap.channels.search.fitting import SLICE, fit
from pyfap.channels.search.goal import Goal
from pyfap.engine.cooling import Schedule, coolings
from pyfap.engine.work import STEP, Steps

STEPS_A_CALL = 500  # of tabu search: more saves overhead, less keeps closer to the work allowed
CYCLE = 10  # generations between returns of an elite: more explore longer without it
# Tabu steps for each node: more gives better children, but fewer generations.
OPENING_STEPS = 50  # on the given plan, which is often enough
FIRST_STEPS, MOST_STEPS = 12, 2000  # on a child; they double at each fresh start
NODES_A_STRAY = 100  # members count as alike despite a stray for so many: fewer restart sooner
MEAN_WEIGHT = 1000  # of a node in annealing: more makes the weights adapt more slowly
DEGREE_POWER = 0.8  # in a node's first weight: more evicts nodes of low degree more readily
FREEZING = Schedule(0.21, 0.17)  # in mean weights: wider suits more graphs, but is hastier
LAGGING = 0.1  # the least prospect of a search behind its rival: more lets it catch up

Member = tuple[int, Array]


class Graph(NamedTuple):
    nodes: Array  # the transmitters that it holds
    edges: Array  # between places in `nodes`


class Core:
    """The part of the graph that decides whether a number of colours will do."""

    def __init__(self, goal: Goal) -> None:
        self.goal, self.context, model = goal, goal.context, goal.model
        self.rivals: list[CoreColouring] = []
        self._size, self._edges = model.transmitters, model.network.transmitter_pairs()[0]
        self._reducer = ColourCore(self._size, self._edges)
        self._colours = 0
        self._graph = Graph(np.arange(self._size), self._edges)

    def graph(self, colours: int) -> Graph:
        """The same object for as long as it holds the same nodes."""
        if colours != self._colours:
            self._colours, kept = colours, self._reducer.reduce(colours)
            nodes = np.flatnonzero(kept)
            if not np.array_equal(nodes, self._graph.nodes):
                inside = kept[self._edges[:, 0]] & kept[self._edges[:, 1]]
                self._graph = Graph(nodes, (np.cumsum(kept) - 1)[self._edges[inside]])
        return self._graph

    def complete(self, colouring: Array, colours: int) -> Array:
        whole = np.full(self._size, -1)
        whole[self.graph(colours).nodes] = colouring
        return self._reducer.complete(whole)


class CoreColouring(ABC):
    """A Fitter that searches the core alone."""

    def __init__(self, core: Core) -> None:
        self.core, self.context = core, core.context
        self.moves = 0
        self.fewest = math.inf  # conflicts or uncoloured nodes, since the last reset
        self._graph: Graph | None = None

    def reset(self, plan: State, low: int, high: int) -> None:
        self.low, self.colours, self.fewest = low, high - low + 1, math.inf
        graph = self.core.graph(self.colours)
        if graph is not self._graph:
            self._graph, self.size = graph, len(graph.nodes)
            self._build(graph.edges)
        self._start(np.maximum(plan[graph.nodes] - low, -1))

    @property
    def plan(self) -> State:
        colouring = self.core.complete(self._colouring(), self.colours)
        return np.where(colouring < 0, -1, colouring + self.low)

    def _judge(self) -> None:
        """Give time away while a rival has come nearer to a colouring."""
        nearest = min(rival.fewest for rival in self.core.rivals)
        if self.fewest < math.inf:
            self.context.prospect = max(((nearest + 1) / (self.fewest + 1)) ** 2, LAGGING)

    @abstractmethod
    def run(self, work: int, deadline: Deadline | None = None) -> bool: ...

    @abstractmethod
    def _build(self, edges: Array) -> None: ...

    @abstractmethod
    def _start(self, colouring: Array) -> None: ...

    @abstractmethod
    def _colouring(self) -> Array: ...


class WeightedColouring(CoreColouring):
    """Tabu search without conflicts. It learns which nodes are hard, and so suits real networks."""

    def _build(self, edges: Array) -> None:
        self.partial = PartialColouring(self.size, edges, self.context.seed())

    def _start(self, colouring: Array) -> None:
        self.partial.reset(colouring, self.colours, np.ones(self.size, int))

    def _colouring(self) -> Array:
        return self.partial.colouring

    def run(self, work: int, deadline: Deadline | None = None) -> bool:
        solved = self.partial.run(work, deadline)
        self.moves, self.fewest = self.partial.moves, self.partial.fewest
        return solved


class AnnealedColouring(CoreColouring):
    """Annealing without conflicts, in ever slower coolings. It suits graphs of uneven degree."""

    def _build(self, edges: Array) -> None:
        self.partial = PartialColouring(self.size, edges, self.context.seed())
        weights = np.bincount(edges.ravel(), minlength=self.size) ** DEGREE_POWER
        mean = weights.mean() if edges.size else 1
        self._weights = 1 + (MEAN_WEIGHT * weights / mean).astype(int)

    def _start(self, colouring: Array) -> None:
        self.partial.reset(colouring, self.colours, self._weights)
        runs = coolings(self.context, 25 * STEP, growth=2)
        self._parts = (part for cooling in runs for part in cooling.parts(FREEZING, SLICE))

    def _colouring(self) -> Array:
        return self.partial.colouring

    def run(self, work: int, deadline: Deadline | None = None) -> bool:
        temperature, _ = next(self._parts)
        solved = self.partial.anneal(MEAN_WEIGHT * temperature, work, deadline)
        self.moves, self.fewest = self.partial.moves, self.partial.fewest
        self._judge()
        return solved


class MemeticColouring(CoreColouring):
    """The two-member memetic algorithm of Moalic and Gondran (HEAD). It suits random graphs."""

    def _build(self, edges: Array) -> None:
        self.tabu = ColourTabu(self.size, edges, self.context.seed())

    def _start(self, colouring: Array) -> None:
        self._evolution = self._evolve(colouring)
        self._left = next(self._evolution)

    def _colouring(self) -> Array:
        return self.tabu.colouring

    def run(self, work: int, deadline: Deadline | None = None) -> bool:
        end = self.tabu.work + work
        while self.tabu.work < end:
            steps = min(STEPS_A_CALL, self._left)
            solved = self.tabu.run(steps, deadline)
            self.moves, self.fewest = self.tabu.moves, min(self.fewest, self.tabu.fewest)
            self._left -= steps
            if solved:
                return True
            if not self._left:
                self._left = next(self._evolution)
        self._judge()
        return False

    def _improve(self, colouring: Array, steps: int) -> Generator[int, None, Member]:
        """Ask `run` for this many steps of tabu search."""
        self.tabu.reset(colouring, self.colours)
        yield steps
        return self.tabu.fewest, self.tabu.colouring

    def _alike(self, one: Array, other: Array) -> bool:
        """Equal members show one pair of colours for each colour, and unrelated ones all pairs."""
        strays = min(self.size // NODES_A_STRAY, self.colours * (self.colours - 1) // 4)
        return len(np.unique(one * self.colours + other)) <= self.colours + strays

    def _evolve(self, start: State) -> Iterator[int]:
        """When the two members have become alike, start afresh with longer tabu searches."""
        yield from self._improve(start, OPENING_STEPS * self.size)
        steps = FIRST_STEPS * self.size
        while True:
            one, other, elite = self.context.rng.integers(self.colours, size=(3, self.size))
            while True:  # at least one cycle, as even random members can be alike
                record: Member = self.size**2, elite
                for _ in range(CYCLE):
                    children = []
                    for parents in ((one, other), (other, one)):
                        child = cross_partitions(*parents, self.colours, self.context.seed())
                        children.append((yield from self._improve(child, steps)))
                    record = min(record, *children, key=lambda member: member[0])
                    (_, one), (_, other) = children
                    if self._alike(one, other):
                        break
                one, elite = elite, record[1]
                if self._alike(one, other):
                    break
            steps = min(2 * steps, MOST_STEPS * self.size)


def is_colouring(goal: Goal) -> bool:
    return goal.model.network.widest == 1 and bool(goal.model.masks.all())


def suits_memetic(core: Core) -> bool:
    return bool(core.goal.model.load.max() <= MAX_DEGREE)


def weigh_colours(core: Core) -> Steps:
    return fit(core.goal, WeightedColouring(core), 0.7)


def anneal_colours(core: Core) -> Steps:
    core.rivals.append(AnnealedColouring(core))
    return fit(core.goal, core.rivals[-1], 0.7)


def cross_colours(core: Core) -> Steps:
    core.rivals.append(MemeticColouring(core))
    return fit(core.goal, core.rivals[-1], 1.3)
