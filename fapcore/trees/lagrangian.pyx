"""Subgradient ascent on node penalties, which price the degree bounds of a spanning tree."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._containers cimport IndexSet, heap_pop, heap_raise, index_set
from fapcore.base._types cimport i32, u8
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import adjacency, edge_list, integers, reals


@cython.final
cdef class DegreeAscent:
    """A positive penalty prices a node's upper bound, and a negative one its lower bound.

    The value bounds the trees within the given edges, which must connect the nodes.

    `groups` is an order of the nodes, runs in it as starts and ends, and a weight for each run.
    Besides their own steps, a run's penalties step together, by its weight times its total slope.
    """
    cdef readonly double value  # the best so far
    cdef readonly double step  # it shrinks whenever the value stalls, and is 0 at the optimum
    cdef i32 nodes, stalled
    cdef i32[::1] starts, heads, low, high, degree, parent, order
    cdef i32[:, ::1] runs
    cdef double[::1] cost, penalty, best, direction, key, weight, slope, before, rise
    cdef u8[::1] done
    cdef object storage
    cdef IndexSet heap

    def __cinit__(self, edges, costs, lower, upper, penalties, double step=1.0, groups=None):
        self.low = integers(lower, "lower")
        self.nodes = self.low.shape[0]
        self.high = integers(upper, "upper", (self.nodes,))
        pairs = edge_list(edges, self.nodes)
        self.starts, self.heads, halves = adjacency(pairs, self.nodes)
        self.cost = reals(costs, "costs", (len(pairs),), -1e100, 1e100)[halves >> 1]
        self.penalty = reals(penalties, "penalties", (self.nodes,), -1e100, 1e100)
        self.best, self.value, self.step = np.array(self.penalty), -INFINITY, step
        self.direction, self.key = np.zeros((2, self.nodes + 1))
        self.degree, self.parent = np.zeros((2, self.nodes), np.int32)
        order, runs, weights = groups or (np.arange(self.nodes), np.zeros((0, 2), int), ())
        self.order = integers(order, "order", (self.nodes,), 0, self.nodes - 1)
        self.runs = integers(runs, "runs", (None, 2), 0, self.nodes)
        self.weight = reals(weights, "weights", (self.runs.shape[0],), 0, 1e12)
        self.slope, self.before, self.rise = np.zeros((3, self.nodes + 1))
        self.done = np.zeros(self.nodes, np.uint8)
        self.storage = np.empty((2, self.nodes + 1), np.int32)
        self.heap = index_set(self.storage)

    @property
    def penalties(self):
        """Those with the best value."""
        return np.array(self.best)

    @property
    def current(self):
        return np.array(self.penalty)

    def run(self, i32 steps, double goal, Deadline deadline=None):
        """Take Polyak steps toward the goal, which should be the cost of a good tree."""
        cdef double value
        with nogil:
            while steps > 0 and self.step > 0 and self.nodes and not expired(deadline):
                steps -= 1
                value = self.span()
                self.stalled += 1
                if value > self.value:
                    self.stalled *= value - self.value < 1e-3 * (goal - value)
                    self.value = value
                    self.best[:] = self.penalty
                if self.stalled >= 15:
                    self.stalled, self.step = 0, 0.7 * self.step
                self.move(min(max(goal - value, 0), 1e90))

    cdef double span(self) noexcept nogil:
        """Prim's algorithm under the penalties; it leaves the degrees, and returns the value."""
        cdef i32 node, arc, head
        cdef double total = 0, key
        for node in range(self.nodes):
            self.key[node], self.degree[node], self.done[node] = -INFINITY, 0, False
            total -= self.penalty[node] * (self.high[node] if self.penalty[node] > 0 else self.low[node])
        heap_raise(&self.heap, &self.key[0], 0)
        while self.heap.size:
            node = heap_pop(&self.heap, &self.key[0])
            self.done[node] = True
            if node:
                total -= self.key[node]
                self.degree[node] += 1
                self.degree[self.parent[node]] += 1
            for arc in range(self.starts[node], self.starts[node + 1]):
                head = self.heads[arc]
                key = -(self.cost[arc] + self.penalty[node] + self.penalty[head])
                if (key > self.key[head]) & (not self.done[head]):
                    self.key[head], self.parent[head] = key, node
                    heap_raise(&self.heap, &self.key[0], head)
        return total

    cdef double share_slopes(self) noexcept nogil:
        """Add each group's weighted slope to its members'. Returns what that adds to the norm."""
        cdef i32 place, run
        cdef double norm = 0, total, shared = 0
        for place in range(self.nodes):
            self.before[place + 1] = self.before[place] + self.slope[self.order[place]]
        self.rise[:] = 0
        for run in range(self.runs.shape[0]):
            total = self.before[self.runs[run, 1]] - self.before[self.runs[run, 0]]
            norm += self.weight[run] * total * total
            self.rise[self.runs[run, 0]] += self.weight[run] * total
            self.rise[self.runs[run, 1]] -= self.weight[run] * total
        for place in range(self.nodes):
            shared += self.rise[place]
            self.slope[self.order[place]] += shared
        return norm

    cdef void move(self, double gap) noexcept nogil:
        cdef i32 node, slope, wrong = 0
        cdef double norm = 0, moved
        for node in range(self.nodes):
            slope = 0
            if self.penalty[node] > 0 or (self.penalty[node] == 0 and self.degree[node] > self.high[node]):
                slope = self.degree[node] - self.high[node]
            elif self.penalty[node] < 0 or self.degree[node] < self.low[node]:
                slope = self.degree[node] - self.low[node]
            wrong += slope != 0
            self.slope[node] = slope
            norm += slope * slope
        if wrong == 0 or gap == 0:
            self.step = 0
            return
        if self.runs.shape[0]:
            norm += self.share_slopes()
        for node in range(self.nodes):
            self.direction[node] = 0.6 * self.slope[node] + 0.4 * self.direction[node]
            moved = self.penalty[node] + self.step * gap / norm * self.direction[node]
            # The value has a kink at 0, so a penalty rests there before it changes sign.
            if moved * self.penalty[node] < 0 or (self.penalty[node] == 0 and (
                self.degree[node] <= self.high[node] if moved > 0 else self.degree[node] >= self.low[node]
            )):
                moved = 0
            self.penalty[node] = moved
