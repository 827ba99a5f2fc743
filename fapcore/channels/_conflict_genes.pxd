# Scans over the genes of one member of Hao and Dorne's population.
from libc.string cimport memcpy

from fapcore.base._random cimport below
from fapcore.base._types cimport i32, u64
from fapcore.channels.network cimport Network


cdef enum:
    GUESSES = 6  # random draws that may spare a scan; more are wasted where few can hit
    BLOCK = 16  # genes that one test can show to be free of conflicts


cdef inline i32 cell_in_conflict(
    Network network, const i32* conflicts, i32* troubled, u64* state
) noexcept nogil:
    """Each is as likely as any other, whether guessed or listed. There must be one."""
    cdef const i32* cell_of = &network.cell_of[0]
    cdef i32 gene, cell, found, _guess, start = 0, count = 0, last = -1, length = network.transmitters
    for _guess in range(GUESSES):
        cell = below(state, network.cells)
        for gene in range(network.first[cell], network.first[cell + 1]):
            if conflicts[gene]:
                return cell
    while start < length:
        found = start + BLOCK > length
        if not found:
            for gene in range(BLOCK):
                found |= conflicts[start + gene]
        if found:
            for gene in range(start, min(start + BLOCK, length)):
                troubled[count] = cell_of[gene]
                count += (conflicts[gene] != 0) & (cell_of[gene] != last)
                last = cell_of[gene] if conflicts[gene] else last
        start += BLOCK
    return troubled[below(state, count)]


cdef inline void undo_repeats(
    const i32* parent, i32* child, i32 length, const i32* kin_first, const i32* kin_end
) noexcept nogil:
    """An owner that the crossover gave one channel twice keeps the parent's channels."""
    cdef i32 gene, other, first, end
    for gene in range(length):
        if child[gene] != parent[gene]:
            first, end = kin_first[gene], kin_end[gene]
            for other in range(first, end):
                if other != gene and child[other] == child[gene]:
                    memcpy(child + first, parent + first, (end - first) * sizeof(i32))
                    break


cdef inline void cross_by_conflicts(
    i32* first, i32* second, const i32* conflicts, const i32* others, const i32* starts, i32 units,
    u64* state,
) noexcept nogil:
    """Each takes the other's unit if that has fewer conflicts; with a state, by a coin if it has any."""
    cdef i32 unit, gene, mine, theirs
    cdef bint take, give
    for unit in range(units):
        mine = theirs = 0
        for gene in range(starts[unit], starts[unit + 1]):
            mine += conflicts[gene]
            theirs += others[gene]
        take, give = theirs < mine, mine < theirs
        if state:
            take = mine > 0 and below(state, 2)
            give = theirs > 0 and below(state, 2)
        for gene in range(starts[unit], starts[unit + 1]):
            first[gene], second[gene] = (
                second[gene] if take else first[gene], first[gene] if give else second[gene]
            )
