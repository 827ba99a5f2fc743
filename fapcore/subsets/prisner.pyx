"""Prisner's two greedy algorithms for subset interconnection."""
import numpy as np

from fapcore.base._bits cimport has_bit
from fapcore.base._containers cimport find_root
from fapcore.base._types cimport i32, i64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.subsets.system cimport SubsetSystem

from fapcore.base._arrays import reals


def sharing(SubsetSystem system not None, Deadline deadline=None):
    """For each edge, how many subsets hold both of its ends. A deadline cuts the count short."""
    counts = np.zeros(system.edges + 1, np.int32)
    cdef i32[::1] out = counts
    cdef i32 subset, one, other
    with nogil:
        for subset in range(system.subsets):
            if expired(deadline):
                break
            for one in range(system.starts[subset], system.starts[subset + 1]):
                for other in range(system.starts[subset], one):
                    out[system.edge_at[system.listing[one], system.listing[other]] + 1] += 1
    return counts[1:]


def add_by_benefit(SubsetSystem system not None, costs=None, Deadline deadline=None):
    """P1: keep adding the edge that joins components in the most subsets for its cost."""
    cdef double[::1] cost = reals(system.cost if costs is None else costs, "costs", (system.edges,), 0)
    cdef i32[::1] benefit = np.append(0, sharing(system, deadline)).astype(np.int32)  # shifted by one
    cdef i32[::1] piece = np.array(system.listing), moving = np.zeros(system.nodes, np.int32)
    graph = np.zeros(system.edges, np.int32)
    cdef i32[::1] out = graph
    cdef i32 edge, best, subset, place, other, count, kept = 0, lost = 0, first, end
    with nogil:
        while not expired(deadline):
            best = -1
            for edge in range(system.edges):
                if benefit[edge + 1] and (
                    best < 0 or benefit[edge + 1] * cost[best] > benefit[best + 1] * cost[edge]
                ):
                    best = edge
            if best < 0:
                break
            out[best] = 1
            for subset in range(system.subsets):
                if not (
                    has_bit(&system.members[subset, 0], system.ends[best, 0])
                    and has_bit(&system.members[subset, 0], system.ends[best, 1])
                ):
                    continue
                first, end, count = system.starts[subset], system.starts[subset + 1], 0
                for place in range(first, end):
                    kept = piece[place] if system.listing[place] == system.ends[best, 0] else kept
                    lost = piece[place] if system.listing[place] == system.ends[best, 1] else lost
                for place in range(first, end if kept != lost else first):
                    moving[count] = system.listing[place]
                    count += piece[place] == lost
                for place in range(first, end if count else first):
                    for other in range(count if piece[place] == kept else 0):
                        benefit[system.edge_at[system.listing[place], moving[other]] + 1] -= 1
                    piece[place] = kept if piece[place] == lost else piece[place]
    return graph


def complete_in_turn(SubsetSystem system not None, Deadline deadline=None):
    """P2: connect each subset in turn by the edges with the least cost for their sharing."""
    shares = sharing(system, deadline)
    useful = np.flatnonzero(shares)
    ratios = np.asarray(system.cost)[useful] / shares[useful]
    cdef i64[::1] order = useful[np.argsort(ratios, kind="stable")].astype(np.int64)
    graph = np.zeros(system.edges, np.int32)
    cdef i32[::1] out = graph, sets = np.zeros(system.nodes + 1, np.int32)
    cdef i32[::1] added = np.zeros(system.edges, np.int32)
    cdef i32 subset, place, edge, one, other, pieces, old, count = 0
    with nogil:
        for subset in range(system.subsets):
            if expired(deadline):
                break
            pieces, old = system.starts[subset + 1] - system.starts[subset], count
            for place in range(system.nodes):
                sets[place] = place if has_bit(&system.members[subset, 0], place) else -1
            for place in range(old + order.shape[0]):
                edge = added[place] if place < old else order[place - old]
                one, other = system.ends[edge, 0], system.ends[edge, 1]
                if pieces == 1:
                    break
                if sets[one] < 0 or sets[other] < 0:
                    continue
                one, other = find_root(&sets[0], one), find_root(&sets[0], other)
                if one != other:
                    sets[one], pieces = other, pieces - 1
                    if not out[edge]:
                        out[edge], added[count] = 1, edge
                        count += 1
    return graph
