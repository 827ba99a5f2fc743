# The trail and the clauses of the learning solver.
#
# Variable v takes a value in 0..R and owns R atoms: atom first_atom[v] + c says "v > c". Literal 2a
# asserts atom a, and 2a + 1 denies it. Atom 0 is always true.
from fapcore.base._containers cimport IndexSet
from fapcore.base._types cimport i32, i64, u8


cdef enum:
    FALSE = 0
    TRUE = 1
    OPEN = 2
    BUDGET = -2147483647  # the reason of a literal that would cost too much
    HEADER = 2  # a stored clause is its length, its glue (0 if given), then its literals


cdef struct Stack:
    i32* items
    i32 size, room


cdef struct Event:  # one bound has moved
    i32 literal  # the strongest that became true
    i32 weakest  # the weakest that did
    i32 level
    i32 reason  # a clause if positive, -1 - arc if a separation, 0 if a decision, or BUDGET
    i32 split  # for an order forced by bounds: the value at which they were explained
    i32 need  # during learning, the strongest of its literals that is relied on


cdef class ClauseStore:
    cdef readonly i32 variables
    cdef bint refuted, out_of_memory
    cdef bint guided  # saved holds the caller's values, which stay
    cdef i64 work
    cdef list memory
    cdef Stack store, learnt
    cdef Stack* watches  # by literal: pairs of a clause and another of its literals
    cdef Event* trail
    cdef i32 events, propagated, depth
    cdef u8[::1] value  # by literal
    cdef i32[::1] first_atom, variable_of, event_of, level_start
    cdef i32[::1] low, high, saved  # by variable: its bounds, and its last value
    cdef i32[::1] clause  # the one being built
    cdef double[::1] activity
    cdef IndexSet heap
    cdef i64[::1] price  # by literal
    cdef i32[::1] priced  # the literals with a price, dearest first
    cdef i32[::1] spenders  # the last explanation from the budget
    cdef i64 budget, spent
    cdef bint budget_changed

    cdef void* allocate(self, i64 size) except NULL
    cdef void push(self, Stack* stack, i32 item) noexcept nogil
    cdef i32 attach(self, i32 size, i32 glue) noexcept nogil
    cdef void assign(self, i32 literal, i32 reason) noexcept nogil
    cdef void backtrack(self, i32 depth) noexcept nogil
    cdef i32 visit_watches(self, i32 false) noexcept nogil
    cdef bint keep_budget(self) noexcept nogil
    cdef i32 explain_budget(self, i64 room, i32 before) noexcept nogil
    cdef void forget(self) noexcept nogil
