"""The cost of every pair of nodes, from a matrix or worked out from points."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore._types cimport i32
from fapcore.deadline cimport Deadline, expired

from fapcore._arrays import reals

METRICS = ("matrix", "euclidean", "rounded", "ceiling", "att")


@cython.final
cdef class Distances:
    """`data` is a symmetric matrix of finite costs, or points for any other metric."""

    def __cinit__(self, data, metric="matrix"):
        if metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}")
        self.metric, self.nodes = <Metric><int>METRICS.index(metric), len(data)
        shape = self.nodes, self.nodes if self.metric == MATRIX else 2
        self.data = array = reals(data, "data", shape, -1e100, 1e100)
        if self.metric == MATRIX and (array != array.T).any():
            raise ValueError("the matrix must be symmetric")

    def spanning_tree(self, penalties, Deadline deadline=None):
        """Prim's tree when an edge also pays the penalties of its ends; None if time runs out.

        It takes quadratic time, but only linear memory.
        """
        cdef double[::1] penalty = reals(penalties, "penalties", (self.nodes,), -1e100, 1e100)
        edges = np.zeros((max(self.nodes - 1, 0), 2), np.int32)
        edges[:, 1] = np.arange(1, self.nodes)
        cdef i32[:, ::1] out = edges  # rows from `done` on pair each open node with its nearest
        cdef double[::1] key = np.full(len(edges), INFINITY)
        cdef double cost, room, across, up, stretch = 10 if self.metric == PSEUDO else 1
        cdef i32 done, place, nearest, node, last = 0, count = len(edges)
        with nogil:
            for done in range(count):
                if done & 63 == 63 and expired(deadline):
                    count = -1
                    break
                nearest = done
                for place in range(done, count):
                    node = out[place, 1]
                    room = key[place] - penalty[last] - penalty[node] + 1
                    if self.metric != MATRIX:
                        across = self.data[last, 0] - self.data[node, 0]
                        up = self.data[last, 1] - self.data[node, 1]
                        room = room * room * stretch - across * across - up * up
                    if room >= 0 or self.metric == MATRIX:
                        cost = between(self, last, node) + penalty[last] + penalty[node]
                        if cost < key[place]:
                            key[place], out[place, 0] = cost, last
                    if key[place] < key[nearest]:
                        nearest = place
                key[done], key[nearest] = key[nearest], key[done]
                out[done, 0], out[nearest, 0] = out[nearest, 0], out[done, 0]
                out[done, 1], out[nearest, 1] = out[nearest, 1], out[done, 1]
                last = out[done, 1]
        return None if count < 0 else edges
