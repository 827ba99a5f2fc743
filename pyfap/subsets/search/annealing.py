"""Annealing for subsets: short runs from the best graph, then fresh hot runs that are merged."""

import numpy as np

from fapcore.subsets.rewiring import Rewiring
from fapcore.subsets.system import SubsetSystem
from pyfap.base.numbers import Flags
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Search
from pyfap.subsets.model import SubsetModel

# Heats are shares of the mean cost of a chosen edge: heat explores, but undoes good work.
POLISHING_HEATS, FRESH_HEATS, MERGING_HEATS = (0.12, 0.025), (0.45, 0.07), (0.35, 0.07)
FULL_HEAT_MOVES = 100  # for each chosen edge: a shorter run starts cooler
NODE_MOVES_A_STEP = 60_000  # more save on switching, but keep the proof waiting
FEWEST_MOVES = 20  # in a step, however large the graph
# Short runs give good graphs early, and long ones better graphs late.
FIRST_STEPS, GROWTH, MOST_STEPS_A_NODE = 4.0, 1.5, 50
LATER_GROWTH = 1.1  # lower gives more graphs to merge, and higher gives better ones
FRESH_RUNS = 2  # between two merges: more bring more new edges, but delay their use
MERGED_GRAPHS = 5  # the latest: more offer more good edges, but focus the search less


class SubsetAnnealer:
    def __init__(self, model: SubsetModel, context: SearchContext) -> None:
        self.model, self.context = model, context
        self.moves = max(NODE_MOVES_A_STEP // model.system.nodes, FEWEST_MOVES)
        self.steps = FIRST_STEPS
        self.latest: list[Flags] = []

    def _best(self) -> Flags:
        assert self.context.best
        return self.model.graph_of(self.context.best.state)

    def _patience(self, graph: Flags) -> float:
        """Below 1 if a run is too short for a graph of this size to recover from the full heat."""
        return min(1.0, self.steps * self.moves / (FULL_HEAT_MOVES * int(graph.sum()) + 1))

    def _run(self, start: Flags, heats: tuple[float, float], allowed: Flags) -> Search:
        """Cool a graph within the allowed edges, and add the cheapest that was met to the latest."""
        model, context, system = self.model, self.context, self.model.system
        if not allowed.all():
            system = SubsetSystem(model.members, model.ends[allowed], model.costs[allowed])
        search = Rewiring(system, start[allowed], context.seed(), context.deadline)
        best = self._best()
        mean, patience = context.upper / max(int(best.sum()), 1), self._patience(best)
        hot, cold = heats
        graph = start.copy()
        for heat in np.geomspace(cold + (hot - cold) * patience, cold * patience, int(self.steps)):
            search.run(heat * mean, self.moves, context.deadline)
            context.count(self.moves)
            graph[allowed] = search.graph
            model.offer(context, graph)
            yield
        self.latest = [*self.latest, graph][-MERGED_GRAPHS:]

    def search(self) -> Search:
        if not self.context.best:
            return
        first = self._best()
        every = np.ones_like(first)
        most_steps = MOST_STEPS_A_NODE * self.model.system.nodes
        while self._patience(self._best()) < 1 and self.steps < most_steps:
            yield from self._run(self._best(), POLISHING_HEATS, every)
            self.steps = min(GROWTH * self.steps, most_steps)
        while True:
            # Where even the longest run is short for the graph, none could catch up from afresh.
            start = first if self._patience(self._best()) == 1 else self._best()
            for _ in range(FRESH_RUNS):
                yield from self._run(start, FRESH_HEATS, every)
            union = np.logical_or.reduce([self._best(), *self.latest])
            yield from self._run(self._best(), MERGING_HEATS, union)
            self.steps = min(LATER_GROWTH * self.steps, most_steps)
