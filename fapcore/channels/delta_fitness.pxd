cimport cython

from fapcore.base._types cimport i32, i64, u64
from fapcore.channels.network cimport Network


# A plan on the channels low .. low + width - 1, with what makes its moves cheap.
cdef struct Tracked:
    i32* plan
    i32* conflicts  # by transmitter
    u64* holders  # by channel from low, its transmitters as bits; NULL where that does not pay
    i32 low, width


@cython.final
cdef class DeltaFitness:
    cdef readonly Network network
    cdef i32[::1] starts, heads, gaps  # arcs between transmitters, with one spare at the end
    cdef i32[::1] wide  # where each transmitter's arcs with a gap of 1 end, and the rest start
    cdef i32 words  # in a set of transmitters
    cdef i32 most_sets  # the widest band in which sets are faster than arcs
    cdef u64[:, ::1] rivals  # each transmitter's neighbours at a gap of 1, if most_sets > 0

    cdef i64 list_arcs(self) noexcept nogil
    cdef i32 at(self, const i32* plan, i32 transmitter, i32 channel) noexcept nogil
    cdef i64 count(self, Tracked* it) noexcept nogil
    cdef void price(self, Tracked* it, i32 transmitter, i32* counts) noexcept nogil
    cdef i32 move(self, Tracked* it, i32 transmitter, i32 channel) noexcept nogil
