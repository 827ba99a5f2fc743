cimport cython

from fapcore.base._containers cimport find_root
from fapcore.base._types cimport i32, u8, u64


cdef extern from "_tree_codes.h" nogil:
    ctypedef struct Forest "FapForest":
        u8* parent
        u8* label
        u64* marks


cdef enum:
    BATCH = 8  # chromosomes that take each stage of a repair in turn, so that their work overlaps


@cython.final
cdef class TreeRules:
    cdef readonly i32 nodes
    cdef double[:, ::1] cost  # infinite from a node to itself
    cdef i32[:, ::1] by_cost  # the other nodes, cheapest first
    cdef i32[::1] ties  # how many of them are the cheapest
    cdef i32[::1] low, high


@cython.final
cdef class TreeMender:
    cdef TreeRules rules
    cdef i32 nodes
    cdef bint in_bytes  # few nodes: vector instructions take the place of union-find
    cdef bint is_wide  # those of AVX-512
    cdef object storage
    cdef Forest* forests
    cdef i32* sets
    cdef i32* closers
    cdef i32* naming  # the genes that name one node
    cdef i32* faulty

    cdef void make_trees(self, i32** rows, i32** degrees, i32 count, u64* state) noexcept nogil
    cdef void make_tree(self, i32* parents, i32* degree, u64* state) noexcept nogil
    cdef void mend_loops(self, Forest* forest, i32* parents, i32* degree, u64* state) noexcept nogil
    cdef void mend_cycles(self, Forest* forest, i32* parents, i32* degree) noexcept nogil
    cdef i32 count_cycles(self, const i32* parents) noexcept nogil
    cdef void tally(self, const i32* code, i32 length, i32* degree) noexcept nogil
    cdef i32 misses(self, const i32* degree) noexcept nogil
    cdef bint meet_degrees(
        self, i32* code, i32 length, i32* degree, bint heuristic, u64* state
    ) noexcept nogil
    cdef bint shed_edges(
        self, i32* code, i32 length, i32* degree, i32 node, bint heuristic, u64* state
    ) noexcept nogil
    cdef bint gain_edge(
        self, i32* code, i32 length, i32* degree, i32 node, bint heuristic, u64* state
    ) noexcept nogil
    cdef i32 pick_target(self, const i32* degree, i32 child, bint heuristic, u64* state) noexcept nogil


cdef inline i32 root_of(i32* sets, i32 node) noexcept nogil:
    """Nearly every path has at most four steps, and taking them blindly beats guessing."""
    cdef i32 root = sets[sets[sets[sets[node]]]]
    sets[node] = root = root if sets[root] == root else find_root(sets, root)
    return root


cdef inline i32 miss_of(i32 degree, i32 low, i32 high) noexcept nogil:
    cdef i32 lacking = low - degree, surplus = degree - high
    lacking = lacking if lacking > surplus else surplus
    return lacking if lacking > 0 else 0
