"""Annealing for subsets: short runs from the best graph, then fresh hot runs that are merged."""

import numpy as np

from fapcore.subsets.rewiring import Rewiring
from fapcore.subsets.system import SubsetSystem
from pyfap.base.numbers import Flags
from pyfap.engine.cooling import RESTARTING, Cooling, Schedule, coolings
from pyfap.engine.work import STEP, Steps
from pyfap.subsets.search.start import Subsets

# Heats are shares of the mean cost of a chosen edge: heat explores, but undoes good work.
POLISHING, FRESH, MERGING = Schedule(0.12, 0.025), Schedule(0.45, 0.07), Schedule(0.35, 0.07)
FULL_HEAT_MOVES = 100  # for each chosen edge: a shorter cooling starts cooler, and keeps more
WORK_A_NODE = 270  # in a move
MOST_MOVES = 3_000_000  # in a cooling: longer ones give better graphs, but fewer to merge
FRESH_RUNS = 2  # between two merges: more bring more new edges, but delay their use
MERGED_GRAPHS = 5  # the latest: more offer more good edges, but focus the search less


class SubsetAnnealer:
    def __init__(self, subsets: Subsets) -> None:
        self.model, self.context = subsets.model, subsets.context
        self.move = WORK_A_NODE * self.model.system.nodes  # its work
        self.latest: list[Flags] = []

    def _best(self) -> Flags:
        assert self.context.best
        return self.model.graph_of(self.context.best.state)

    def _patience(self, cooling: Cooling) -> float:
        """Below 1 if it is too short for a graph of this size to recover from the full heat."""
        return min(1.0, cooling.length / (FULL_HEAT_MOVES * int(self._best().sum()) + 1))

    def _run(self, cooling: Cooling, start: Flags, heats: Schedule, allowed: Flags) -> Steps:
        """Cool a graph within the allowed edges, and add the cheapest that was met to the latest."""
        model, context, system = self.model, self.context, self.model.system
        if not allowed.all():
            system = SubsetSystem(model.members, model.ends[allowed], model.costs[allowed])
        search = Rewiring(system, start[allowed], context.seed(), context.deadline)
        mean, patience = context.upper / max(int(self._best().sum()), 1), self._patience(cooling)
        schedule = Schedule(heats.cold + (heats.hot - heats.cold) * patience, heats.cold * patience)
        graph = start.copy()
        for heat, moves in cooling.parts(schedule, STEP / self.move):
            search.run(heat * mean, moves, context.deadline)
            context.count(moves)
            graph[allowed] = search.graph
            model.offer(context, graph)
            yield self.move * moves
        self.latest = [*self.latest, graph][-MERGED_GRAPHS:]

    def search(self) -> Steps:
        if not self.context.best:
            return
        first = self._best()
        every = np.ones_like(first)
        for cooling in coolings(self.context, 2 * STEP / self.move, 2, MOST_MOVES):
            if self._patience(cooling) == 1 or cooling.length == MOST_MOVES:
                break
            yield from self._run(cooling, self._best(), POLISHING, every)
        for count, later in enumerate(
            coolings(self.context, cooling.length, RESTARTING, MOST_MOVES)
        ):
            if count % (FRESH_RUNS + 1) == FRESH_RUNS:
                union = np.logical_or.reduce([self._best(), *self.latest])
                yield from self._run(later, self._best(), MERGING, union)
            else:
                # Where even the longest is short for the graph, none could catch up from afresh.
                start = first if self._patience(later) == 1 else self._best()
                yield from self._run(later, start, FRESH, every)


def anneal_subsets(subsets: Subsets) -> Steps:
    return SubsetAnnealer(subsets).search()
