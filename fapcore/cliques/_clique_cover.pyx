"""Cliques that cover a graph's edges, found greedily."""
import numpy as np

from fapcore.base._types cimport i32, i64, u8

from fapcore.base._arrays import adjacency, edge_list


def covering_cliques(i32 nodes, edges, i32 least, i64 work):
    """The sizes of those with at least `least` nodes, and their nodes end to end.

    Each is maximal, and grows from an edge that no earlier one holds. It stops after about so much work.
    """
    cdef i32[::1] starts, heads
    starts, heads, _ = adjacency(edge_list(edges, nodes), nodes)
    cdef u8[::1] covered = np.zeros(heads.shape[0] + 1, np.uint8)
    cdef i32[::1] hits = np.zeros(nodes + 1, np.int32)  # the members that a node is adjacent to
    cdef i32[::1] marks = np.full(nodes + 1, -1, np.int32)  # the last of those
    cdef u8[::1] inside = np.zeros(nodes + 1, np.uint8)
    cdef i32[::1] sizes = np.zeros(heads.shape[0] + 1, np.int32)
    cdef i32[::1] members = np.zeros(2 * heads.shape[0] + nodes + 2, np.int32)
    cdef i32 root, seed, arc, size, node, place, turn, count = 0
    cdef i64 used = 0
    with nogil:
        for root in range(nodes):
            for seed in range(starts[root], starts[root + 1]):
                if covered[seed] or starts[root + 1] - starts[root] + 1 < least:
                    continue
                if work <= 0 or used > 2 * heads.shape[0]:
                    break
                size = 0
                for turn in range(starts[root] - 2, starts[root + 1]):
                    node = heads[turn] if turn >= starts[root] else heads[seed] if size else root
                    if hits[node] == size and not inside[node]:
                        members[used + size], inside[node] = node, True
                        size += 1
                        for arc in range(starts[node], starts[node + 1]):
                            hits[heads[arc]] += marks[heads[arc]] != node
                            marks[heads[arc]] = node
                for place in range(size):
                    node = members[used + place]
                    for arc in range(starts[node], starts[node + 1]):
                        covered[arc] |= inside[heads[arc]]
                        hits[heads[arc]], marks[heads[arc]] = 0, -1
                    work -= 4 * (starts[node + 1] - starts[node])
                for place in range(size):
                    inside[members[used + place]] = False
                if size >= least:
                    sizes[count] = size
                    count, used = count + 1, used + size
    return np.array(sizes[:count]), np.array(members[:used])
