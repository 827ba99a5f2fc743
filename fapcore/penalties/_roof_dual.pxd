cimport cython

from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline


cdef extern from "_flow_sets.h" nogil:
    ctypedef struct FlowSets "FapFlowSets":
        i32 words, depth
        u64* onward
        u64* backward
        u64* layers
        u64* open
        u64* seen


cdef struct Quadratic:
    i32 size, edges
    const i64* linear  # what each bit costs if it is 1
    const i32* ends  # two for each edge
    const i64* couplings  # what each edge costs if both ends are 1


@cython.final
cdef class RoofDual:
    cdef i32[::1] starts, heads, twins
    cdef i64[::1] room  # by arc: the capacity that is left
    cdef i64[::1] shifted
    cdef i64[:, ::1] trail  # (arc, flow sent), or (-1, bit fixed)
    cdef i32[::1] level, cursor, queue, path  # of the flow; a level of 0 is unreached
    cdef i32[::1] parts  # a stack of connected parts, each as the literals of its best answer
    cdef i32[::1] whole
    cdef u8[::1] state, value, is_listed  # by bit; `value` outlives the undoing of `state`
    cdef FlowSets sets  # with no words if the graph is too large for them
    cdef u64[:, ::1] set_storage
    cdef i32[:, ::1] arc_between  # by tail and head
    cdef i64 work, most_arcs, trail_limit, parts_limit
    cdef i64 trail_size, parts_size, work_left, next_poll, branches
    cdef i32 most_bits, reached
    cdef bint has_given_up
    cdef bint is_tight  # the LP's bound was the least cost
    cdef void* deadline  # borrowed for one `solve`

    cdef bint reserve(self, i32 bits, i64 arcs) noexcept with gil
    cdef bint solve(self, const Quadratic* function, Deadline deadline) noexcept nogil
    cdef i64 shift(self, const Quadratic* function) noexcept nogil
    cdef void connect(self, const Quadratic* function) noexcept nogil
    cdef void fill_sets(self, i32 nodes) noexcept nogil
    cdef void send(self, i64 arc, i64 amount) noexcept nogil
    cdef void set_state(self, i32 bit, u8 state) noexcept nogil
    cdef i64 push_by_sets(self, i32 source) noexcept nogil
    cdef void add_arc(self, i32 tail, i32 head, i64 room, bint placing) noexcept nogil
    cdef void record(self, i64 arc, i64 amount) noexcept nogil
    cdef void undo(self, i64 mark) noexcept nogil
    cdef bint find_levels(self, i32 source) noexcept nogil
    cdef i64 block(self, i32 source) noexcept nogil
    cdef i64 assume(self, i32 literal, i64 budget) noexcept nogil
    cdef i32 choose(self, const i32* part, i32 size, i64 budget, i64* refusal) noexcept nogil
    cdef i64 branch(self, i32* part, i32 size, i64 budget, i32 depth) noexcept nogil
    cdef i32 gather(self, i32 first, i32* part) noexcept nogil
    cdef i64 split(self, const i32* whole, i32 size, i64 budget, i32 depth) noexcept nogil
