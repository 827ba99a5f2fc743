"""Exact maximum clique of a dense graph, with unit propagation over the colour classes."""
import numpy as np

cimport cython

from fapcore.base._bits cimport count_bits, set_bit
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base import vector
from fapcore.base._arrays import edge_list, integers, pack, within


cdef extern from "_dense_clique.h" nogil:
    enum:
        FAP_MOST_WORDS
        FAP_PACKED_WORDS

    ctypedef struct FapMatrix:
        u64* apart
        i32* nodes
        i32 words

    ctypedef struct FapLevel:
        const FapMatrix* matrix
        u64* settled
        u64* branches

    ctypedef struct FapDenseSearch:
        FapMatrix* packed
        FapLevel* levels
        i32 depth, best_size, reduces
        i32* chosen
        i32* best
        i64 branches, work
        u64* classes
        u64* removed
        i32* usable
        i32* waiting
        i32* units
        i32* forced
        i32* spent

    void fap_search_dense(FapDenseSearch* search, i64 until, bint portable)

MOST_NODES = 64 * FAP_MOST_WORDS
cdef i64 POLL_WORK = 100000


@cython.final
cdef class DenseCliqueSearch:
    """A search for the largest clique that can be run in slices.

    Each node of `order` is the root of one subproblem, made of its earlier neighbours.
    `reduces` applies vertex cover reductions at each branch, which pays if few edges are missing.
    """
    cdef FapDenseSearch search
    cdef FapMatrix whole
    cdef i32 nodes
    cdef object apart  # by node
    cdef i32[::1] order
    cdef i32[:, ::1] lists, packed_nodes
    cdef u64[:, ::1] rows, packed_rows
    cdef u64[::1] levels

    def __cinit__(self, i32 nodes, edges, order, bint reduces=False):
        within(nodes, "the number of nodes", 1, MOST_NODES)
        pairs = edge_list(edges, nodes)
        order = integers(order, "order", (nodes,), 0, nodes - 1)
        if not np.bincount(order, minlength=nodes).all():
            raise ValueError("order must list each node once")
        self.nodes, self.order, self.apart = nodes, order, ~np.eye(nodes, dtype=bool)
        self.apart[pairs[:, 0], pairs[:, 1]] = self.apart[pairs[:, 1], pairs[:, 0]] = False
        cdef i32 words = (nodes + 63) // 64, width, vertex
        rows = np.zeros((3, nodes * words), np.uint64)
        rows[0] = pack(self.apart[order].take(order, axis=1)).ravel()
        self.rows, self.lists = rows, np.zeros((7, nodes + 1), np.int32)
        self.whole.apart, self.whole.nodes, self.whole.words = &self.rows[0, 0], &self.order[0], words
        self.packed_rows = np.zeros((FAP_PACKED_WORDS, 64 * FAP_PACKED_WORDS * FAP_PACKED_WORDS), "u8")
        self.packed_nodes = np.zeros((FAP_PACKED_WORDS, 64 * FAP_PACKED_WORDS), np.int32)
        self.levels = np.zeros((nodes + 2) * (sizeof(FapLevel) // sizeof(u64) + 1), np.uint64)

        cdef FapDenseSearch* search = &self.search
        for width in range(1, FAP_PACKED_WORDS + 1):
            search.packed[width].apart = &self.packed_rows[width - 1, 0]
            search.packed[width].nodes = &self.packed_nodes[width - 1, 0]
            search.packed[width].words = width
        search.classes, search.removed = &self.rows[1, 0], &self.rows[2, 0]
        search.chosen, search.best = &self.lists[0, 0], &self.lists[1, 0]
        search.usable, search.waiting = &self.lists[2, 0], &self.lists[3, 0]
        search.units, search.forced = &self.lists[4, 0], &self.lists[5, 0]
        search.spent, search.reduces = &self.lists[6, 0], reduces
        search.levels = <FapLevel*>&self.levels[0]
        search.levels.matrix = &self.whole
        for vertex in range(nodes):
            set_bit(search.levels.branches, vertex)

    @property
    def size(self):
        """Of the best clique so far."""
        return self.search.best_size

    @property
    def clique(self):
        return np.sort(np.asarray(self.lists)[1, :self.search.best_size])

    @property
    def branches(self):
        return self.search.branches

    @property
    def finished(self):
        return self.search.depth < 0

    @property
    def roots_opened(self):
        """How many nodes have had their subproblem begun. The later ones take longer."""
        cdef i32 word, opened = 0
        for word in range(self.whole.words):
            opened += count_bits(self.search.levels.settled[word])
        return opened

    def offer(self, clique):
        """Take a clique from elsewhere if it is the largest so far, and prune by it from now on."""
        members = integers(clique, "clique", (None,), 0, self.nodes - 1)
        if len(np.unique(members)) < len(members) or self.apart[np.ix_(members, members)].any():
            raise ValueError("clique must list different nodes that are all adjacent")
        if len(members) > self.search.best_size:
            self.search.best_size = len(members)
            np.asarray(self.lists)[1, :len(members)] = members

    def run(self, i64 work=2**62, Deadline deadline=None):
        """Search for about `work` word operations. True once the best clique is proved."""
        cdef bint portable = vector.current() == "portable"
        with nogil:
            while work > 0 and self.search.depth >= 0 and not expired(deadline):
                self.search.work = 0
                fap_search_dense(&self.search, min(work, POLL_WORK), portable)
                work -= self.search.work
        return self.finished
