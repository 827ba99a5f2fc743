"""Variables whose pairs pay multiples of a few shared tables, so that a pair takes 32 bytes."""
import numpy as np

cimport cython
from libc.math cimport INFINITY

from fapcore.base._types cimport i32, i64, u8

from fapcore.base._arrays import edge_list, integers, reals

_ARC = np.dtype([("weight", np.float64), ("head", np.int32), ("shape", np.int32)])


def _distinct_rows(shapes):
    """For each shape seen from the tail and then from the head: a row for each opposite value."""
    known, row_of = {}, []
    for shape in shapes:
        for side in (shape.T, shape):
            row_of += [known.setdefault(row.tobytes(), len(known)) for row in side]
    return np.frombuffer(b"".join(known)).reshape(-1, shapes.shape[1]).copy(), row_of


@cython.final
cdef class ShapedNetwork:
    """Each variable takes a value below the width, at the cost in its domain's row of `unary`.

    The edge (u, v) with shape s and weight w pays w * shapes[s, value of u, value of v]. If the
    shape is hard, it is broken wherever that entry is not 0.
    """

    def __cinit__(self, unary, domain_of, shapes, hard, edges, shape_of, weights):
        self.unary = reals(unary, "unary", (None, None), 0, INFINITY)
        self.width = self.unary.shape[1]
        self.domain_of = integers(domain_of, "domain_of", high=self.unary.shape[0] - 1)
        self.variables = self.domain_of.shape[0]
        if not self.variables or not np.isfinite(self.unary).any(axis=1).all():
            raise ValueError("there must be a variable, and each domain must allow a value")
        shapes = reals(shapes, "shapes", (None, self.width, self.width), 0)
        cdef u8[::1] is_hard = integers(hard, "hard", (len(shapes),), 0, 1, np.uint8)
        shapes[np.asarray(is_hard, bool)] = shapes[np.asarray(is_hard, bool)] > 0
        rows, row_of = _distinct_rows(shapes)
        self.rows, self.row_of = rows, np.array(row_of, np.int32)
        self.row_starts = np.append(0, np.cumsum(np.count_nonzero(rows, axis=1))).astype(np.int64)
        self.columns = np.nonzero(rows)[1].astype(np.int32)

        cdef i32[:, ::1] ends = edge_list(edges, self.variables)
        cdef i32[::1] kinds = integers(shape_of, "shape_of", (len(ends),), high=len(shapes) - 1)
        cdef double[::1] prices = reals(weights, "weights", (len(ends),), 0)
        if (~np.asarray(is_hard, bool)[kinds] & (np.asarray(prices) == 0)).any():
            raise ValueError("the weight of a soft edge must be above 0")
        # A counting sort of the arcs, by tail and with the hard ones first.
        cdef i64[::1] cursor = np.zeros(2 * self.variables + 1, np.int64)
        cdef i64 edge, slot
        cdef i32 side
        with nogil:
            for edge in range(ends.shape[0]):
                for side in range(2):
                    cursor[2 * ends[edge, side] + 2 - is_hard[kinds[edge]]] += 1
        cursor = np.cumsum(cursor)
        self.starts, self.soft_starts = np.array(cursor[::2]), np.array(cursor[1::2])
        self.arcs = np.zeros(2 * ends.shape[0] + 1, _ARC)
        with nogil:
            for edge in range(ends.shape[0]):
                for side in range(2):
                    slot = 2 * ends[edge, side] + 1 - is_hard[kinds[edge]]
                    self.arcs[cursor[slot]] = Arc(
                        1 if is_hard[kinds[edge]] else prices[edge],
                        ends[edge, 1 - side],
                        (2 * kinds[edge] + side) * self.width,
                    )
                    cursor[slot] += 1

    def measure(self, values):
        """How many hard edges these values break, and their cost."""
        cdef i32[::1] value = integers(values, "values", (self.variables,), high=self.width - 1)
        cdef i64 place, broken = 0
        cdef i32 tail
        cdef double paid
        cdef long double cost = 0
        cdef const Arc* arc
        with nogil:
            for tail in range(self.variables):
                cost += self.unary[self.domain_of[tail], value[tail]]
                for place in range(self.starts[tail], self.starts[tail + 1]):
                    arc = &self.arcs[place]
                    if arc.head < tail:
                        paid = share(self, arc, value[tail], value[arc.head])
                        if place < self.soft_starts[tail]:
                            broken += paid > 0
                        else:
                            cost += arc.weight * paid
        return broken, <double>cost
