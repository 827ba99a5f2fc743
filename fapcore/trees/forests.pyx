"""Spanning forests on a list of edges: plain, under degree bounds, and improved by exchanges."""
import numpy as np

from fapcore.base._containers cimport find_root
from fapcore.base._types cimport i32, i64, u8
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import adjacency, edge_list, integers, reals


def kruskal(i32 nodes, edges):
    """Take the edges in order. Returns those taken, each node's component, and a leaf order.

    In that order every component that ever existed is a run, and `joins` gives for each place
    the edge that joined it to the place before, or -1.
    """
    cdef i32[:, ::1] ends = edge_list(edges, nodes)
    cdef i32[::1] parent = np.arange(nodes + 1, dtype=np.int32), last = np.array(parent)
    cdef i32[::1] following = np.full(nodes, -1, np.int32), joined_by = np.array(following)
    taken, component, order = np.zeros((3, nodes), np.int32)
    cdef i32[::1] out = taken, roots = component, sequence = order
    cdef i32 edge, one, other, count = 0, place = 0
    with nogil:
        for edge in range(ends.shape[0]):
            one, other = find_root(&parent[0], ends[edge, 0]), find_root(&parent[0], ends[edge, 1])
            if one != other:
                parent[other], following[last[one]], joined_by[other] = one, other, edge
                last[one], out[count] = last[other], edge
                count += 1
        for one in range(nodes):
            roots[one], other = find_root(&parent[0], one), one
            while roots[one] == one and other >= 0:
                sequence[place], other = other, following[other]
                place += 1
    return taken[:count], component, order, np.asarray(joined_by)[order]


def bounded_forest(edges, lower, upper):
    """The edges, taken in order, that leave a tree within the degree bounds possible.

    On a complete graph with bounds that some tree meets, they always make such a tree.
    """
    cdef i32[::1] missing = integers(lower, "lower")
    cdef i32 nodes = missing.shape[0]
    cdef i32[::1] free = integers(upper, "upper", (nodes,))
    cdef i32[:, ::1] ends = edge_list(edges, nodes)
    cdef i32[::1] parent = np.arange(nodes + 1, dtype=np.int32)
    cdef i64[::1] owed = np.array(missing, np.int64), room = np.array(free, np.int64)
    taken = np.zeros(nodes, np.int32)
    cdef i32[::1] out = taken
    cdef i32 edge, u, v, one, other, count = 0
    # Each component must still gain its missing degree, and at least 1.
    cdef i64 needed = np.maximum(owed, 1).sum(), merged, after
    with nogil:
        for edge in range(ends.shape[0]):
            u, v = ends[edge, 0], ends[edge, 1]
            if free[u] == 0 or free[v] == 0:
                continue
            one, other = find_root(&parent[0], u), find_root(&parent[0], v)
            merged = owed[one] + owed[other] - (missing[u] > 0) - (missing[v] > 0)
            after = needed - max(owed[one], 1) - max(owed[other], 1) + max(merged, 1)
            if one == other or (merged > 0 if count == nodes - 2 else (
                after > 2 * (nodes - count - 2) or room[one] + room[other] == 2
            )):
                continue
            parent[other], owed[one], needed, out[count] = one, merged, after, edge
            room[one] += room[other] - 2
            free[u], free[v] = free[u] - 1, free[v] - 1
            missing[u], missing[v] = max(missing[u] - 1, 0), max(missing[v] - 1, 0)
            count += 1
    return taken[:count]


cdef inline i32 excess(i32 degree, i32 low, i32 high) noexcept nogil:
    return max(low - degree, degree - high, 0)


def exchange_edges(edges, costs, tree, lower, upper, Deadline deadline=None, i64 work=2**62):
    """Swap edges of a spanning tree for others while that lowers its excess degree, then its cost.

    Without any excess, it also stops once it has climbed `work` edges.
    """
    cdef i32[::1] low = integers(lower, "lower")
    cdef i32 nodes = low.shape[0]
    cdef i32[::1] high = integers(upper, "upper", (nodes,))
    pairs = edge_list(edges, nodes)
    chosen = integers(tree, "tree", (max(nodes - 1, 0),), 0, len(pairs) - 1)
    if len(kruskal(nodes, pairs[chosen])[0]) != len(chosen):
        raise ValueError("tree must be a spanning tree")
    cdef i32[:, ::1] ends = pairs
    cdef double[::1] cost = reals(costs, "costs", (len(pairs),))
    cdef i32[::1] starts, heads, halves, initial = chosen
    starts, heads, halves = adjacency(pairs[chosen], nodes)
    cdef i32[::1] degree = np.diff(starts), parent, above, queue
    parent, above, queue = np.full((3, nodes + 1), -1, np.int32)
    cdef i64[::1] stamp = np.zeros(nodes, np.int64)
    cdef u8[::1] used = np.bincount(chosen, minlength=len(pairs)).astype(np.uint8)
    cdef i32 edge = 0, quiet = 0, size = 1, place, arc, node, u, v, top, side, cut, end, change, least
    cdef i64 visit = 0, wrong = 0
    cdef double saving
    with nogil:
        queue[0] = 0
        for place in range(nodes):
            node = queue[place]
            wrong += excess(degree[node], low[node], high[node])
            for arc in range(starts[node], starts[node + 1]):
                if heads[arc] != parent[node]:
                    parent[heads[arc]], above[heads[arc]] = node, initial[halves[arc] >> 1]
                    queue[size] = heads[arc]
                    size += 1
        while quiet < ends.shape[0] and (wrong or work > 0):
            if visit & 1023 == 1023 and expired(deadline):
                break
            edge, quiet, visit = (edge + 1) % ends.shape[0], quiet + 1, visit + 1
            if used[edge]:
                continue
            u, v = ends[edge, 0], ends[edge, 1]
            # Climb from both ends in turn, until one meets the other's trail.
            top, node = u, v
            while top < 0 or stamp[top] != visit:
                if top >= 0:
                    stamp[top], top = visit, parent[top]
                top, node, work = node, top, work - 1
            place = -excess(degree[u], low[u], high[u]) - excess(degree[v], low[v], high[v])
            degree[u], degree[v] = degree[u] + 1, degree[v] + 1
            place += excess(degree[u], low[u], high[u]) + excess(degree[v], low[v], high[v])
            cut, least, saving, end = -1, 0, 0, u
            for side in range(2):
                node = v if side else u
                while node != top:
                    arc = parent[node]
                    change = place + excess(degree[node] - 1, low[node], high[node])
                    change += excess(degree[arc] - 1, low[arc], high[arc])
                    change -= excess(degree[node], low[node], high[node])
                    change -= excess(degree[arc], low[arc], high[arc])
                    if change < least or (change == least and cost[above[node]] - cost[edge] > saving):
                        cut, least, end = node, change, v if side else u
                        saving = cost[above[node]] - cost[edge]
                    node = arc
            if cut < 0:
                degree[u], degree[v] = degree[u] - 1, degree[v] - 1
                continue
            degree[cut], degree[parent[cut]] = degree[cut] - 1, degree[parent[cut]] - 1
            used[above[cut]], used[edge], quiet, wrong = False, True, 0, wrong + least
            top, arc, node = u + v - end, edge, end
            while top != cut:  # hang the cut-off part from the new edge
                place, side = parent[node], above[node]
                parent[node], above[node] = top, arc
                top, arc, node = node, side, place
    return np.flatnonzero(used)
