cimport cython
from libc.math cimport M_PI, asin, ceil, floor, sqrt

from fapcore.base._types cimport i32


cdef enum Metric:
    MATRIX, EUCLIDEAN, ROUNDED, CEILING, PSEUDO, GREAT_CIRCLE


@cython.final
cdef class Distances:
    cdef readonly i32 nodes
    cdef Metric metric
    cdef double[:, ::1] data  # the matrix, or for each node its x and y, or its unit vector
    cdef double radius  # of the sphere


cdef inline double measured(Metric metric, double square) noexcept nogil:
    if metric == ROUNDED:
        return floor(sqrt(square) + 0.5)
    if metric == EUCLIDEAN:
        return sqrt(square)
    return ceil(sqrt(square if metric == CEILING else square / 10))


cdef inline double square_chord(
    Distances distances, i32 one, i32 other, double sign
) noexcept nogil:
    """Between two unit vectors, or with the sign -1, from one to the other's antipode."""
    cdef double x = distances.data[one, 0] - sign * distances.data[other, 0]
    cdef double y = distances.data[one, 1] - sign * distances.data[other, 1]
    cdef double z = distances.data[one, 2] - sign * distances.data[other, 2]
    return x * x + y * y + z * z


cdef inline double angle(Distances distances, i32 one, i32 other) noexcept nogil:
    """Beyond a right angle it is measured from the antipode, where asin is still accurate."""
    cdef double square = square_chord(distances, one, other, 1)
    if square <= 2:
        return 2 * asin(sqrt(square) / 2)
    return M_PI - 2 * asin(sqrt(square_chord(distances, one, other, -1)) / 2)


cdef inline double between(Distances distances, i32 one, i32 other) noexcept nogil:
    if distances.metric == MATRIX:
        return distances.data[one, other]
    if distances.metric == GREAT_CIRCLE:
        return distances.radius * angle(distances, one, other)
    cdef double across = distances.data[one, 0] - distances.data[other, 0]
    cdef double up = distances.data[one, 1] - distances.data[other, 1]
    return measured(distances.metric, across * across + up * up)
