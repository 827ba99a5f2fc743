cimport cython
from libc.math cimport ceil, floor, sqrt

from fapcore._types cimport i32


cdef enum Metric:
    MATRIX, EUCLIDEAN, ROUNDED, CEILING, PSEUDO


@cython.final
cdef class Distances:
    cdef readonly i32 nodes
    cdef Metric metric
    cdef double[:, ::1] data  # the matrix, or a row of x and y for each node


cdef inline double measured(Metric metric, double square) noexcept nogil:
    if metric == ROUNDED:
        return floor(sqrt(square) + 0.5)
    if metric == EUCLIDEAN:
        return sqrt(square)
    return ceil(sqrt(square if metric == CEILING else square / 10))


cdef inline double between(Distances distances, i32 one, i32 other) noexcept nogil:
    if distances.metric == MATRIX:
        return distances.data[one, other]
    cdef double across = distances.data[one, 0] - distances.data[other, 0]
    cdef double up = distances.data[one, 1] - distances.data[other, 1]
    return measured(distances.metric, across * across + up * up)
