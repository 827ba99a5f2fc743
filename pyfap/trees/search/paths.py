"""Improves trees of degree at most 2: iterated Or-opt, then edge assembly crossover."""

import numpy as np

from fapcore.trees._edge_assembly import PathPopulation, nearest_walk
from fapcore.trees.paths import PathSearch
from pyfap.base.numbers import Ints, State
from pyfap.engine.work import STEP, Steps
from pyfap.trees.model import MOST_MATRIX_NODES
from pyfap.trees.search.construction import Builder

PATH_NEIGHBOURS = 10  # that a path's moves try: more find more moves, but slow each one
FEWEST_PATH_NODES = 8  # a shorter path leaves no room for kicks

WORK_A_KICK, WORK_A_JOIN = 5000, 50

# Kicks gain at once, and crossover gains more but late: the later, the longer the path.
FEWEST_KICKS = 6000  # of the best path, before each population
SQUARED_NODES_A_KICK = 1200  # fewer give better paths early, but delay the crossover
KICKS_A_NODE = 0.4  # of a new member: more save generations, but make the members alike

# Small populations give good paths early, and large ones better paths late.
FIRST_MEMBERS, GROWTH, MOST_MEMBERS = 10, 3, 270
NODES_A_LONE_MEMBER = 15  # a population this large does better without the best path so far
MOST_MEMBER_NODES = 10_000_000  # in a population, to limit its memory
IDLE_GENERATIONS = 4  # end a population: more find its last gains, but delay the next

# The bound and the proof need a good path more than time, so the search leads until it settles.
LEADING_PROSPECT = 75
MOST_PROVABLE_NODES = 200  # up to it the proof is likely to finish, so it keeps the lead
NODES_A_MEMBER = 3  # a population this large that gains nothing settles the search


def suits_path_search(builder: Builder) -> bool:
    has_distances = bool(builder.data.metric) or builder.size <= MOST_MATRIX_NODES
    return builder.bounds[1].max() <= 2 and builder.size >= FEWEST_PATH_NODES and has_distances


def _path_order(builder: Builder, tree: State) -> Ints:
    others = np.bincount(tree.ravel(), tree[:, ::-1].ravel(), builder.size).astype(int).tolist()
    order = [0, int(np.bincount(tree.ravel()).argmin())]
    while len(order) <= builder.size:
        order.append(others[order[-1]] - order[-2])
    return np.array(order[1:])


def _neighbours(builder: Builder) -> Ints:
    """Each node's nearest candidates, with its last one repeated to fill the row."""
    tails, heads = builder.candidates.ends.ravel(), builder.candidates.ends[:, ::-1].ravel()
    order = np.lexsort((builder.candidates.edges.values.repeat(2), tails))
    counts = np.bincount(tails)
    ranks = np.minimum(np.arange(PATH_NEIGHBOURS), counts[:, None] - 1)
    return heads[order[(np.cumsum(counts) - counts)[:, None] + ranks]]


class PathImprover:
    def __init__(self, builder: Builder) -> None:
        self.builder, self.context, self.size = builder, builder.context, builder.size
        lower, upper = builder.bounds
        # Dearer than any path: it keeps inner nodes off the ends, and draws leaves to them.
        dear = (4.0 * self.size + 1) * (np.abs(builder.candidates.edges.values).max() or 1)
        self.end_costs = np.where(lower == 2, dear, 0.0) - np.where(upper == 1, dear, 0.0)

    def _offer(self, order: Ints) -> None:
        self.builder.offer(np.column_stack((order[1:], order[:-1])))

    def _kick(self, start: Ints, neighbours: Ints, kicks: int, members: list[Ints]) -> Steps:
        """Improve the path, and add it to the members."""
        context, distances = self.context, self.builder.candidates.distances
        search = PathSearch(distances, neighbours, self.end_costs, start, context.seed())
        for left in range(kicks, 0, -STEP // WORK_A_KICK):
            part = min(left, STEP // WORK_A_KICK)
            search.run(part, context.deadline)
            self._offer(search.order)
            yield WORK_A_KICK * (part + self.size / 10)
        members.append(search.order)

    def _evolve(self, count: int, is_stalled: bool) -> Steps:
        """Cross the best path so far with new ones, until no child is better than its parent."""
        context, distances = self.context, self.builder.candidates.distances
        neighbours = _neighbours(self.builder)
        if context.best:
            start = _path_order(self.builder, context.best.state)
        else:
            start = nearest_walk(distances, neighbours, context.seed())
        members: list[Ints] = []
        kicks = max(FEWEST_KICKS, self.size**2 // SQUARED_NODES_A_KICK)
        yield from self._kick(start, neighbours, kicks, members)
        if is_stalled or count * NODES_A_LONE_MEMBER >= self.size:
            members.clear()  # the best path would draw the others into its basin
        while len(members) < count:
            start = nearest_walk(distances, neighbours, context.seed())
            yield from self._kick(start, neighbours, int(KICKS_A_NODE * self.size), members)
        population = PathPopulation(distances, neighbours, self.end_costs, members, context.seed())
        while population.idle < IDLE_GENERATIONS * count:
            population.run(STEP // WORK_A_JOIN, context.deadline)
            self._offer(population.best)
            yield STEP

    def search(self) -> Steps:
        self.context.prospect = 1 if self.size <= MOST_PROVABLE_NODES else LEADING_PROSPECT
        most = max(min(MOST_MEMBERS, MOST_MEMBER_NODES // self.size), FIRST_MEMBERS)
        count, is_stalled = FIRST_MEMBERS, False
        while True:
            before = self.context.upper
            yield from self._evolve(count, is_stalled)
            is_stalled = self.context.upper == before
            is_thorough = count >= min(most, self.size / NODES_A_MEMBER)
            is_settled = self.size <= MOST_PROVABLE_NODES or (is_stalled and is_thorough)
            self.context.prospect = 1 if is_settled else LEADING_PROSPECT
            count = min(GROWTH * count, most)


def improve_paths(builder: Builder) -> Steps:
    return PathImprover(builder).search()
