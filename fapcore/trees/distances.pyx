"""The cost of every pair of nodes, from a matrix or worked out from points."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._types cimport i32
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import reals

METRICS = ("matrix", "euclidean", "rounded", "ceiling", "att", "great-circle")

cdef double ARC_SLACK = 1e-9  # of the radius: far above rounding, far below a useful distance


@cython.final
cdef class Distances:
    """`data` is a symmetric matrix of finite costs, or points for any other metric.

    For "great-circle" the points are unit vectors, and costs are arcs on a sphere of `radius`.
    """

    def __cinit__(self, data, metric="matrix", double radius=1):
        if metric not in METRICS:
            raise ValueError(f"metric must be one of {', '.join(METRICS)}")
        self.metric, self.nodes = <Metric><int>METRICS.index(metric), len(data)
        if not 0 < radius < 1e100:
            raise ValueError("radius must be positive")
        self.radius = radius
        shape = self.nodes, {"matrix": self.nodes, "great-circle": 3}.get(metric, 2)
        self.data = array = reals(data, "data", shape, -1e100, 1e100)
        if self.metric == MATRIX and (array != array.T).any():
            raise ValueError("the matrix must be symmetric")
        if self.metric == GREAT_CIRCLE and (abs((array * array).sum(axis=1) - 1) > 1e-9).any():
            raise ValueError("the points must be unit vectors")

    def __reduce__(self):
        return Distances, (np.asarray(self.data), METRICS[<int>self.metric], self.radius)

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
        cdef double per_radius = 1 / self.radius
        cdef i32 done, place, nearest, node, last = 0, count = len(edges)
        with nogil:
            for done in range(count):
                if done & 63 == 63 and expired(deadline):
                    count = -1
                    break
                nearest = done
                for place in range(done, count):
                    node = out[place, 1]
                    room = key[place] - penalty[last] - penalty[node]
                    if self.metric == GREAT_CIRCLE:  # an arc is no shorter than its chord
                        room = room * per_radius + ARC_SLACK
                        room = room * room - square_chord(self, last, node, 1)
                    elif self.metric != MATRIX:
                        room += 1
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
