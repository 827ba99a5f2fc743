from fapcore.base._containers cimport IndexSet
from fapcore.penalties._shapes cimport ShapedNetwork
from fapcore.base._types cimport i32, i64, u64


cdef class ShapedValues:
    cdef readonly double least  # the cost of the best valid values, with the price of their changes
    cdef readonly double cost
    cdef readonly i64 broken, fewest_broken, changes
    cdef ShapedNetwork network
    cdef u64 state
    cdef double penalty, change_cost
    cdef double price  # of a change as moves feel it: it rises while there are too many
    cdef i64 most_changes, work
    cdef i32[::1] value, best, change_weights
    cdef i32[::1] slot_of  # by variable: its place in the move at hand, or -1
    cdef i32[:, ::1] homes
    cdef float[::1] stress  # by variable: it multiplies the penalty of its hard edges
    cdef i32[:, ::1] storage  # of `unsaved`
    cdef IndexSet unsaved  # the variables that may differ from `best`

    cdef prepare(
        self, ShapedNetwork network, u64 seed, penalty, homes, change_cost, most_changes, change_weights
    )
    cdef void remember(self) noexcept nogil
    cdef i32 changes_at(self, i32 variable, i32 value) noexcept nogil
    cdef double assign(self, i32 variable, i32 new) noexcept nogil
    cdef bint is_broken(self, i32 variable) noexcept nogil
    cdef void update_stress(self, i32 variable) noexcept nogil
    cdef void try_chain(self, i32 start, double temperature) noexcept nogil


cdef inline double hard_weight(ShapedValues values, i32 one, i32 other) noexcept nogil:
    return values.penalty * (values.stress[one] + values.stress[other])
