# A node of the branch and bound: domains, shifted costs, and the trail that restores them.
from libc.stdint cimport int16_t
from libc.stdlib cimport realloc

from fapcore.base._types cimport i32, i64, u64


cdef extern from "_platform.h" nogil:
    int fap_lowest_bit(u64 word)


ctypedef fused Entry:
    int16_t
    i32
    i64


# One direction of an edge. A pair of values costs its table entry less the deltas of both.
cdef struct Arc:
    Arc* twin
    const char* table  # a row for each value of the tail
    i64* deltas  # what has been moved to each value of the tail
    i64 conflicts
    i32 head, stride
    i32 place  # among the tail's arcs


# Values and arcs are permuted so that the live ones come first: a count alone restores them.
cdef struct Variable:
    i64 count, degree
    i64 dearest  # no live value costs more
    i64* unary  # the least live one is always 0
    i32* values
    Arc** arcs
    i32 place  # among the open variables
    i32 support  # a value that costs nothing, even with its neighbours' best values
    i32 guide


cdef struct Change:
    i64* cell
    i64 before


# A set of variables that gives up its lowest first.
cdef struct Queue:
    u64* words
    i32 first, size


cdef struct State:
    Variable* variables
    i32* open  # those still to decide, and after them the others, latest first
    i64 open_count
    i64 lower, budget
    i64 pruned_for  # the slack at which all domains were last pruned
    i64 work
    i64 highest  # table entry
    i32 entry_bytes
    bint keeps_all  # solutions, and not just a best one
    i64 moves_left  # for existential consistency, at this node
    Queue loose, shrunk, raised, doubted, touched
    Change* trail
    i64 trail_size, trail_room, most_trail
    bint is_full  # the trail has lost a change, so nothing can be undone
    # Scratch, with room for the largest domain.
    i32* sources
    i64* offers
    i64* gains
    i64* returns
    const char** rows
    char* minima


cdef inline void push(Queue* queue, i32 variable) noexcept nogil:
    cdef u64 bit = 1ULL << (variable & 63)
    queue.size += not queue.words[variable >> 6] & bit
    queue.words[variable >> 6] |= bit
    queue.first = min(queue.first, variable >> 6)


cdef inline i32 pop(Queue* queue) noexcept nogil:
    while not queue.words[queue.first]:
        queue.first += 1
    cdef u64 word = queue.words[queue.first]
    queue.words[queue.first] = word & (word - 1)
    queue.size -= 1
    return 64 * queue.first + fap_lowest_bit(word)


cdef inline void clear(Queue* queue) noexcept nogil:
    while queue.size:
        pop(queue)


cdef inline void grow_trail(State* state) noexcept nogil:
    cdef i64 room = min(2 * state.trail_room, state.most_trail)
    cdef void* grown = NULL
    if room > state.trail_room:
        grown = realloc(state.trail, room * sizeof(Change))
    if grown:
        state.trail, state.trail_room = <Change*>grown, room
    else:
        state.is_full, state.trail_size = True, 0


cdef inline void store(State* state, i64* cell, i64 value) noexcept nogil:
    if state.trail_size == state.trail_room:
        grow_trail(state)
    cdef Change* change = state.trail + state.trail_size
    state.trail_size += 1
    change.cell, change.before = cell, cell[0]
    cell[0] = value


cdef inline void undo(State* state, i64 mark) noexcept nogil:
    cdef i64 at
    for at in range(state.trail_size - 1, mark - 1, -1):
        state.trail[at].cell[0] = state.trail[at].before
    state.work += 2 * (state.trail_size - mark)
    state.trail_size = mark
    clear(&state.loose)
    clear(&state.shrunk)
    clear(&state.raised)
    clear(&state.doubted)
    clear(&state.touched)


cdef inline bint is_open(State* state, i32 variable) noexcept nogil:
    return state.variables[variable].place < state.open_count


cdef inline bint is_live(Variable* variable, i32 value) noexcept nogil:
    cdef i64 at
    for at in range(variable.count):
        if variable.values[at] == value:
            return True
    return False


cdef inline i64 entry(State* state, const char* row, i64 at) noexcept nogil:
    if state.entry_bytes == 2:
        return (<const int16_t*>row)[at]
    if state.entry_bytes == 4:
        return (<const i32*>row)[at]
    return (<const i64*>row)[at]


cdef inline const char* row_of(Arc* arc, i32 value) noexcept nogil:
    return arc.table + <i64>value * arc.stride


cdef inline i64 pair_cost(State* state, Arc* arc, i32 own, i32 other) noexcept nogil:
    return entry(state, row_of(arc, own), other) - arc.deltas[own] - arc.twin.deltas[other]


cdef inline void block_minima(
    Entry* out, const char** rows, const i64* offers, i32 count, i32 low, i32 high
) noexcept nogil:
    """Eight columns at a time, in a form that compilers turn into vector instructions."""
    cdef Entry least[8]
    cdef Entry offer, total
    cdef const Entry* row
    cdef i32 block, at, lane
    for block in range(low >> 3, (high >> 3) + 1):
        row, offer = <const Entry*>rows[0] + 8 * block, <Entry>offers[0]
        for lane in range(8):
            least[lane] = <Entry>(row[lane] + offer)
        for at in range(1, count):
            row, offer = <const Entry*>rows[at] + 8 * block, <Entry>offers[at]
            for lane in range(8):
                total = <Entry>(row[lane] + offer)
                least[lane] = total if total < least[lane] else least[lane]
        for lane in range(8):
            out[8 * block + lane] = least[lane]


cdef inline void cheapest(
    State* state, Arc* arc, const i32* sources, i32 count, i64* out
) noexcept nogil:
    """For each live value of the head, the least of offer + entry - its delta over the sources.

    The sources are values of the tail, each with its offer in `state.offers`, which is used up.
    """
    cdef Variable* head = state.variables + arc.head
    cdef const i32* values = head.values
    cdef const i64* deltas = arc.twin.deltas
    cdef i64* offers = state.offers
    cdef const char** rows = state.rows
    cdef const char* minima = state.minima
    cdef i64 base = offers[0], offer, highest = state.highest
    cdef i32 at, kept = 0, live = <i32>head.count, low = values[0], high = low
    for at in range(1, count):
        base = min(base, offers[at])
    # An offer that exceeds the least by more than any entry cannot win. The others are small.
    for at in range(count):
        offer = offers[at] - base
        offers[kept], rows[kept] = offer, row_of(arc, sources[at])
        kept += offer <= highest
    if kept == 1:
        minima = rows[0]
    else:
        for at in range(1, live):
            low, high = min(low, values[at]), max(high, values[at])
        if state.entry_bytes == 2:
            block_minima(<int16_t*>state.minima, rows, offers, kept, low, high)
        elif state.entry_bytes == 4:
            block_minima(<i32*>state.minima, rows, offers, kept, low, high)
        else:
            block_minima(<i64*>state.minima, rows, offers, kept, low, high)
    for at in range(live):
        out[values[at]] = entry(state, minima, values[at]) + base - deltas[values[at]]
    state.work += 30 + 4 * (count + live)
    state.work += <i64>kept * ((high - low) // 8 + 1) * state.entry_bytes // 2
