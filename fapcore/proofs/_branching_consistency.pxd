# Existential directional arc consistency (EDAC; de Givry, Heras, Zytnicki and Larrosa).
#
# Every move keeps the total of each assignment of live values, and keeps their costs from going
# negative, so `lower` is a bound at all times. Costs flow to the higher variable of each edge.
# A function that returns a flag returns False if the node has no total within the budget.
from fapcore.proofs._branching_state cimport (
    Arc,
    State,
    Variable,
    cheapest,
    entry,
    is_live,
    is_open,
    pair_cost,
    pop,
    push,
    row_of,
    store,
)
from fapcore.base._types cimport i32, i64


cdef enum Outcome:
    FAILED, CONSISTENT, PAUSED


cdef inline void note_removal(State* state, i32 index, i64 count) noexcept nogil:
    store(state, &state.variables[index].count, count)
    push(&state.loose if count == 1 else &state.shrunk, index)


cdef inline bint absorb(State* state, i32 index, const i64* gains) noexcept nogil:
    """Add to the unary costs, if there are gains, and restore node consistency."""
    cdef Variable* variable = state.variables + index
    cdef i64* unary = variable.unary
    cdef i32* values = variable.values
    cdef i64 slack = state.budget - state.lower, least = slack + 1, dearest = 0, cost
    cdef i32 at, value, count = <i32>variable.count
    cdef bint lost_zero = False
    state.work += 20 + 6 * count
    for at in range(count):
        value = values[at]
        cost = unary[value] + (gains[value] if gains else 0)
        least = min(least, cost)
        lost_zero |= (unary[value] == 0) & (cost > 0)
    if least > slack:
        return False
    if least:
        store(state, &state.lower, state.lower + least)
    for at in range(count - 1, -1, -1):
        value = values[at]
        cost = unary[value] + (gains[value] if gains else 0)
        if cost > slack:
            count -= 1
            values[at], values[count] = values[count], value
            continue
        cost -= least
        dearest = max(dearest, cost)
        if cost != unary[value]:
            store(state, unary + value, cost)
    if dearest != variable.dearest:
        store(state, &variable.dearest, dearest)
    if count < variable.count:
        note_removal(state, index, count)
    if lost_zero:
        push(&state.raised, index)
    return True


cdef inline bint absorb_from(State* state, Arc* arc) noexcept nogil:
    if absorb(state, arc.head, state.gains):
        return True
    arc.conflicts += 1
    arc.twin.conflicts += 1
    return False


cdef inline bint narrow(
    State* state, i32 index, i32 low, i32 high, bint keeps_inside
) noexcept nogil:
    """Keep only the values in a range, or only those outside it."""
    cdef Variable* variable = state.variables + index
    cdef i32 at, value, count = <i32>variable.count
    for at in range(count - 1, -1, -1):
        value = variable.values[at]
        if (low <= value <= high) != keeps_inside:
            count -= 1
            variable.values[at], variable.values[count] = variable.values[count], value
            if variable.unary[value] == 0:
                push(&state.raised, index)
    if count < variable.count:
        note_removal(state, index, count)
    return absorb(state, index, NULL)


cdef inline bint gather(State* state, Variable* tail, Arc* arc, bint with_unary) noexcept nogil:
    """Put in `gains` the least that each value of the head must pay. Returns whether any must."""
    cdef Variable* head = state.variables + arc.head
    cdef i32 at, value
    cdef i64 any_gain = 0
    for at in range(<i32>tail.count):
        value = tail.values[at]
        state.offers[at] = (tail.unary[value] if with_unary else 0) - arc.deltas[value]
    cheapest(state, arc, tail.values, <i32>tail.count, state.gains)
    for at in range(<i32>head.count):
        any_gain |= state.gains[head.values[at]]
    return any_gain != 0


cdef inline bint project(State* state, Variable* tail, Arc* arc, bint with_unary) noexcept nogil:
    """Give each value of the head a support in the tail: a full one, if with its unary costs."""
    if not gather(state, tail, arc, with_unary):
        return True
    cdef Variable* head = state.variables + arc.head
    cdef i64* deltas = arc.twin.deltas
    cdef i64 slack = state.budget - state.lower, gain, lack
    cdef i32 at, value, count = 0
    if with_unary:
        for at in range(<i32>tail.count):
            # Only here do deltas fall, so this keeps all sums far from overflow.
            if arc.deltas[tail.values[at]] < -(1LL << 59):
                return True
    for at in range(<i32>head.count):
        value = head.values[at]
        gain = state.gains[value]
        if gain and head.unary[value] + gain <= slack:
            store(state, deltas + value, deltas[value] + gain)
            state.sources[count], state.offers[count] = value, -deltas[value]
            count += 1
    if with_unary and count:
        # The tail's unary costs make up for what the pairs now lack.
        cheapest(state, arc.twin, state.sources, count, state.returns)
        for at in range(<i32>tail.count):
            value = tail.values[at]
            lack = -state.returns[value]
            if lack > 0:
                store(state, arc.deltas + value, arc.deltas[value] - lack)
                store(state, tail.unary + value, tail.unary[value] - lack)
    return absorb_from(state, arc)


cdef inline bint close(State* state, i32 index) noexcept nogil:
    """Pass on the costs of a variable with one value or at most one neighbour, and drop it."""
    cdef Variable* variable = state.variables + index
    cdef Variable* head
    cdef Arc* arc
    cdef Arc* moved
    cdef i32 at, last = <i32>state.open_count - 1, other = state.open[last]
    state.open[variable.place], state.open[last] = other, index
    state.variables[other].place, variable.place = variable.place, last
    store(state, &state.open_count, last)
    for at in range(<i32>variable.degree):
        arc = variable.arcs[at]
        head = state.variables + arc.head
        last = <i32>head.degree - 1
        moved = head.arcs[last]
        head.arcs[arc.twin.place], head.arcs[last] = moved, arc.twin
        moved.place, arc.twin.place = arc.twin.place, last
        store(state, &head.degree, last)
        if last <= 1 and not state.keeps_all:
            push(&state.loose, arc.head)
        if gather(state, variable, arc, True) and not absorb_from(state, arc):
            return False
    return True


cdef inline bint is_supported(State* state, i32 index, i32 value) noexcept nogil:
    """Whether it has a full support in each higher neighbour, as it has in the lower ones."""
    cdef Variable* variable = state.variables + index
    cdef Variable* head
    cdef Arc* arc
    cdef const char* row
    cdef const i64* deltas
    cdef i32 at, place, other
    cdef i64 own
    for at in range(<i32>variable.degree):
        arc = variable.arcs[at]
        state.work += 3
        if arc.head < index:
            continue
        head = state.variables + arc.head
        row, own, deltas = row_of(arc, value), arc.deltas[value], arc.twin.deltas
        state.work += 8 + head.count
        for place in range(<i32>head.count):
            other = head.values[place]
            if entry(state, row, other) - deltas[other] + head.unary[other] == own:
                break
        else:
            return False
    return True


cdef inline bint find_support(State* state, i32 index) noexcept nogil:
    """If every value must pay somewhere, collect those costs, which raises the bound."""
    cdef Variable* variable = state.variables + index
    cdef Arc* arc
    cdef i32 at, value = variable.support
    if variable.unary[value] == 0 and is_live(variable, value):
        if is_supported(state, index, value):
            return True
    for at in range(<i32>variable.count):
        value = variable.values[at]
        if variable.unary[value] == 0 and value != variable.support:
            if is_supported(state, index, value):
                variable.support = value
                return True
    state.moves_left -= 1
    for at in range(<i32>variable.degree):
        arc = variable.arcs[at]
        if arc.head > index and not project(state, state.variables + arc.head, arc.twin, True):
            return False
    push(&state.raised, index)
    return True


cdef inline bint dominates(State* state, Variable* variable, i32 good, i32 bad) noexcept nogil:
    """Whether no solution within the budget gets dearer by taking one value for the other."""
    cdef i64 margin = variable.unary[bad] - variable.unary[good], worst, cost
    cdef i64 slack = state.budget - state.lower - variable.unary[bad]
    cdef Variable* head
    cdef Arc* arc
    cdef i32 at, place, other
    for at in range(<i32>variable.degree):
        arc = variable.arcs[at]
        head, worst = state.variables + arc.head, 0
        state.work += 10 + 3 * head.count
        for place in range(<i32>head.count):
            other = head.values[place]
            cost = pair_cost(state, arc, bad, other)
            if cost + head.unary[other] <= slack:
                worst = max(worst, pair_cost(state, arc, good, other) - cost)
        margin -= worst
        if margin < 0:
            return False
    return True


cdef inline bint drop_dead_end(State* state, i32 index) noexcept nogil:
    """Try the likeliest pair only: the support against the dearest value."""
    cdef Variable* variable = state.variables + index
    cdef i32 at, value, good = variable.support, bad = -1
    if not is_live(variable, good):
        return True
    for at in range(<i32>variable.count):
        value = variable.values[at]
        if value != good and (bad < 0 or variable.unary[value] > variable.unary[bad]):
            bad = value
    if bad < 0 or not dominates(state, variable, good, bad):
        return True
    push(&state.touched, index)
    return narrow(state, index, bad, bad, False)


cdef inline bint support_lower(State* state, i32 index) noexcept nogil:
    cdef Variable* variable = state.variables + index
    cdef i32 at
    for at in range(<i32>variable.degree):
        if variable.arcs[at].head < index:
            if not project(state, variable, variable.arcs[at], False):
                return False
    return True


cdef inline bint support_higher(State* state, i32 index) noexcept nogil:
    cdef Variable* variable = state.variables + index
    cdef i32 at
    push(&state.doubted, index)
    if not state.keeps_all:
        push(&state.touched, index)
    for at in range(<i32>variable.degree):
        if variable.arcs[at].head < index:
            push(&state.doubted, variable.arcs[at].head)
        elif not project(state, variable, variable.arcs[at], True):
            return False
    return True


cdef inline void prune(State* state) noexcept nogil:
    cdef i64 slack = state.budget - state.lower, at
    store(state, &state.pruned_for, slack)
    state.work += 2 * state.open_count
    for at in range(state.open_count):
        if state.variables[state.open[at]].dearest > slack:
            absorb(state, state.open[at], NULL)  # it cannot fail, as some value costs nothing


cdef inline Outcome propagate(State* state, i64 until) noexcept nogil:
    """Work through the queues, cheapest first. After a pause it goes on where it was."""
    cdef bint holds = state.lower <= state.budget
    cdef i32 index
    while holds:
        if state.work >= until:
            return PAUSED
        state.work += 10
        if state.loose.size:
            index = pop(&state.loose)
            holds = not is_open(state, index) or close(state, index)
        elif state.budget - state.lower < state.pruned_for:
            prune(state)
        elif state.shrunk.size:
            index = pop(&state.shrunk)
            holds = not is_open(state, index) or support_lower(state, index)
        elif state.raised.size:
            index = pop(&state.raised)
            holds = not is_open(state, index) or support_higher(state, index)
        elif state.doubted.size:
            index = pop(&state.doubted)
            if is_open(state, index) and state.moves_left > 0:
                holds = find_support(state, index)
        elif state.touched.size:
            index = pop(&state.touched)
            holds = not is_open(state, index) or drop_dead_end(state, index)
        else:
            return CONSISTENT
    return FAILED
