"""The few edges that a tree search works on, and the exact passes over all the others."""

from functools import cached_property

import numpy as np

from fapcore.base.deadline import Deadline
from fapcore.trees.distances import Distances
from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Array, Ints, Reals
from pyfap.base.pairs import Pairs, joined
from pyfap.base.sphere import EARTH_RADIUS_KM
from pyfap.graphs.rounding import distinct_sample, variation
from pyfap.trees.data import TreeData

NEIGHBOURS = 7  # candidates a node: more miss fewer good edges, but slow each pass
FEW_EDGES = 1500  # up to it, all are candidates, as choosing would save nothing
MOST_LISTED_POINTS = 500  # above it, a k-d tree finds the neighbours, which ignores penalties
MOST_MATRIX_NODES = 5000  # a dense matrix is fast, but takes quadratic memory
DWARFING = 100  # times the costs' variation: a larger offset is taken off, to keep precision
SHAKE = 1e-4  # of the points' spacing: enough to break ties, too little to change neighbours
LEAST_SHAKE = 1e-13  # of a coordinate, so that rounding does not undo it


def missing_cost(size: int, edges: Pairs) -> float:
    """More than any two trees can differ by."""
    return (2.0 * size + 1) * float(np.abs(edges.values).max(initial=0) or 1)


def cost_matrix(size: int, edges: Pairs) -> Array:
    """Dense, with a missing edge dearer than any whole tree."""
    ones, others, costs = edges
    matrix = np.full((size, size), missing_cost(size, edges))
    matrix[ones, others] = matrix[others, ones] = costs
    return matrix


def common_part(costs: Array) -> float:
    """An offset that dwarfs the differences between the costs, or 0."""
    levels = distinct_sample(costs)
    if not len(levels):
        return 0
    middle = levels[len(levels) // 2].item()
    return middle if len(levels) == 1 or abs(middle) > DWARFING * variation(levels) else 0


def _untied(points: Array) -> Array:
    """The points, shaken slightly: which of two equal distances a k-d tree takes is not defined."""
    gaps = np.diff(np.sort(points, axis=0), axis=0)
    spacing = np.median(gaps[gaps > 0]) if gaps.any() else 1.0
    centred = points - np.median(points, axis=0)
    reach = np.maximum(SHAKE * spacing, LEAST_SHAKE * np.abs(centred))
    return centred + reach * np.random.default_rng(0).random(points.shape)


def nearest_pairs(points: Array, count: int) -> Ints:
    from scipy.spatial import KDTree

    tree = KDTree(_untied(points))
    near = tree.query(tree.data, min(count + 1, len(points)))[1]
    return np.column_stack((np.arange(len(points)).repeat(near.shape[1]), near.ravel()))


def cheapest_per_node(ends: Ints, costs: Array, size: int, count: int) -> Ints:
    """The places of each node's cheapest edges, where `ends` is m x 2."""
    order = np.argsort(costs, kind="stable")
    tails = ends[order].ravel()
    halves = np.argsort(tails.astype(np.uint16) if size <= 65536 else tails, kind="stable")
    rank = np.arange(len(tails)) - np.searchsorted(tails[halves], np.arange(size))[tails[halves]]
    return order[halves[rank < count] >> 1]


class Candidates:
    """Each node's cheapest edges, with enough others to connect them all. The set only grows.

    All costs here are less `shift`. Every tree has as many edges, so that changes no choice.
    """

    def __init__(self, data: TreeData) -> None:
        self.data, self.size = data, len(data.nodes)
        self.shift = common_part(data.given.values)
        self.listed = not data.metric or self.size <= MOST_LISTED_POINTS
        self.edges = data.given.where(np.zeros(0, int))
        if self.listed or data.in_space is None:
            self.every = data.all_edges.edges.astype(np.int32)
            if len(self.every) <= FEW_EDGES:
                self.add(self.every)
            else:
                self.add(self.spanning_tree(np.zeros(self.size)))
            self.add_cheapest(np.zeros(self.size))
        else:
            chain = np.lexsort(data.in_space.T)
            self.add(nearest_pairs(data.in_space, NEIGHBOURS))
            ends: Ints = np.vstack((self.ends, np.column_stack((chain[1:], chain[:-1]))))
            self.add(ends[kruskal(self.size, ends)[0]])

    def costs(self, ones: Ints, others: Ints) -> Array:
        return self.data.costs(ones, others) - self.shift

    @cached_property
    def all_edges(self) -> Pairs:
        edges = self.data.all_edges
        return edges._replace(values=edges.values - self.shift) if self.shift else edges

    def add(self, ends: Ints) -> bool:
        """True if some edge is new."""
        ones, others = ends[ends[:, 0] != ends[:, 1]].astype(np.int64).T
        before = self.edges.size
        more = Pairs(ones, others, self.costs(ones, others)).upper()
        self.edges = joined(self.edges, more).merged(np.minimum)
        self.ends = self.edges.edges.astype(np.int32)
        return self.edges.size > before

    def add_cheapest(self, penalties: Reals) -> None:
        if self.listed:
            costs = self.all_edges.values + penalties[self.every].sum(axis=1)
            self.add(self.every[cheapest_per_node(self.every, costs, self.size, NEIGHBOURS)])

    def places(self, ends: Ints) -> Array:
        keys = ends.min(axis=1).astype(np.int64) << 32 | ends.max(axis=1)
        return np.searchsorted(self.edges.rows << 32 | self.edges.columns, keys)

    @cached_property
    def distances(self) -> Distances:
        data = self.data
        if data.metric and data.in_space is not None:
            return Distances(data.in_space, data.metric, EARTH_RADIUS_KM)
        return Distances(cost_matrix(self.size, self.all_edges))

    def spanning_tree(self, penalties: Reals, deadline: Deadline | None = None) -> Ints:
        """The cheapest tree over all edges under the penalties; empty if time runs out."""
        if self.data.metric or (self.data.is_complete and self.size <= MOST_MATRIX_NODES):
            tree = self.distances.spanning_tree(penalties, deadline)
            return np.zeros((0, 2), np.int32) if tree is None else tree
        costs = self.all_edges.values + penalties[self.every].sum(axis=1)
        ends = self.every[np.argsort(costs, kind="stable")]
        return ends[kruskal(self.size, ends)[0]]
