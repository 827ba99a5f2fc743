"""Prüfer and determinant encodings of spanning trees, and the repairs of Chou, Premkumar and Chu.

A determinant chromosome lists the parents of the nodes 1, 2, ...; node 0 is the root.
"""
import numpy as np

cimport cython

from fapcore.base._types cimport i32, u64
from fapcore.trees._pruefer cimport decode_rows
from fapcore.trees._tree_repair cimport BATCH, TreeMender, TreeRules

from fapcore.base import vector
from fapcore.base._arrays import integers


def decode_pruefer(genes):
    """For each row of n - 2 genes, the n - 1 edges in the order that decoding finds them."""
    array = np.asarray(genes)
    nodes = array.shape[1] + 2 if array.ndim == 2 else 2
    cdef const i32[:, ::1] rows = integers(array, "genes", (None, None), 0, nodes - 1, copy=False)
    edges = np.empty((rows.shape[0], nodes - 1, 2), np.int32)
    cdef i32[:, :, ::1] out = edges
    cdef i32[::1] pending = np.zeros(nodes, np.int32)
    cdef i32 length = rows.shape[1]
    cdef bint avx2 = vector.current() != "portable"
    if rows.shape[0]:
        with nogil:
            decode_rows(
                &rows[0, 0] if length else &pending[0], rows.shape[0], length, &out[0, 0, 0],
                &pending[0], avx2,
            )
    return edges


@cython.final
cdef class TreeRepair:
    """Holds a symmetric matrix of finite costs, and each node's lower and upper degree."""
    cdef TreeRules rules
    cdef i32 nodes

    def __cinit__(self, costs, lower, upper):
        self.rules = TreeRules(costs, lower, upper)
        self.nodes = self.rules.nodes

    def __reduce__(self):
        return TreeRepair, self.rules.__reduce__()[1]

    def repair_determinant(self, genes, u64 seed):
        """Copies that are trees: a missing root, self-loops and cycles are mended at least cost."""
        repaired = integers(genes, "genes", (None, self.nodes - 1), 0, self.nodes - 1)
        cdef i32[:, ::1] rows = repaired
        cdef TreeMender mender = TreeMender(self.rules)
        cdef i32* batch[BATCH]
        cdef i32 row, count = 0
        with nogil:
            for row in range(rows.shape[0]):
                batch[count] = &rows[row, 0]
                count += 1
                if count == BATCH or row == rows.shape[0] - 1:
                    mender.make_trees(batch, NULL, count, &seed)
                    count = 0
        return repaired

    def repair_degrees(self, genes, u64 seed, bint heuristic=False):
        """Copies in which genes are rewritten to meet the degree bounds, as far as one pass can.

        Rows of n - 1 genes are determinant ones, which may stop being trees; rows of n - 2 are
        Prüfer ones, for which there is no heuristic.
        """
        repaired = integers(genes, "genes", (None, None), 0, self.nodes - 1)
        cdef i32[:, ::1] rows = repaired
        cdef i32 row, length = rows.shape[1]
        if length != self.nodes - 1 and (heuristic or length != self.nodes - 2):
            raise ValueError("genes must have n - 1 columns, or n - 2 without the heuristic")
        cdef i32[::1] degree = np.zeros(self.nodes, np.int32)
        cdef TreeMender mender = TreeMender(self.rules)
        with nogil:
            for row in range(rows.shape[0] if length else 0):
                mender.meet_degrees(&rows[row, 0], length, &degree[0], heuristic, &seed)
        return repaired

    def evaluate(self, edges):
        """For each list of edges, its cost, and by how much its degrees miss their bounds."""
        cdef const i32[:, :, ::1] trees = integers(
            edges, "edges", (None, None, 2), 0, self.nodes - 1, copy=False
        )
        costs, faults = np.zeros(trees.shape[0]), np.zeros(trees.shape[0], np.int32)
        cdef double[::1] total = costs
        cdef i32[::1] missed = faults, degree = np.zeros(self.nodes, np.int32)
        cdef TreeMender mender = TreeMender(self.rules)
        cdef i32 row, edge, one, other
        with nogil:
            for row in range(trees.shape[0]):
                degree[:] = 0
                for edge in range(trees.shape[1]):
                    one, other = trees[row, edge, 0], trees[row, edge, 1]
                    total[row] += self.rules.cost[one, other]
                    degree[one] += 1
                    degree[other] += 1
                missed[row] = mender.misses(&degree[0])
        return costs, faults
