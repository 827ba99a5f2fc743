# Hybrid best-first search (Allouche, de Givry, Katsirelos, Schiex and Zytnicki): short depth-first
# dives, each from the waiting node with the lowest bound.
from fapcore.proofs._branching_consistency cimport CONSISTENT, FAILED, PAUSED, Outcome, narrow, propagate
from fapcore.proofs._branching_frontier cimport (
    Decision,
    Frontier,
    Waiting,
    add_node,
    add_step,
    reserve,
    take_node,
)
from fapcore.proofs._branching_state cimport State, Variable, is_live, is_open, pair_cost, undo
from fapcore.base._types cimport i32, i64


cdef enum:
    LARGEST_UNSPLIT = 10  # values; halving prunes more at once, but fixes no variable
    MOVES_A_VARIABLE = 20  # at a node: with fine costs, the bound could creep up for ever
    # Dives are lengthened or shortened to keep the work of returning to nodes between these parts
    # of the whole. Shorter dives raise the bound sooner, and longer ones end the proof sooner.
    MOST_REPLAY_PART = 10
    LEAST_REPLAY_PART = 20
    LONGEST_DIVE = 16384  # backtracks


cdef enum Event:
    SOLVED, EXHAUSTED, INTERRUPTED


cdef struct Branch:
    Decision decision
    i64 mark  # on the trail
    i64 bound  # of the node that it divides
    bint is_last  # the other side is done


cdef struct Search:
    State* state
    Frontier frontier
    Waiting start  # of this dive
    Branch* path
    i32 depth
    i32 last_conflict
    bint is_at_root, is_replaying, has_failed
    i64 nodes, backtracks, dive_length
    i64 replay_work, dive_began


cdef inline i32 choose_variable(Search* search) noexcept nogil:
    """The last to fail, or else the one with most conflicts for its number of values."""
    cdef State* state = search.state
    if search.last_conflict >= 0 and is_open(state, search.last_conflict):
        return search.last_conflict
    cdef Variable* variable
    cdef i64 at, arc, weight, dearest = 0
    cdef double score, best = -1
    cdef i32 chosen = 0
    for at in range(state.open_count):
        variable, weight = state.variables + state.open[at], 1
        for arc in range(variable.degree):
            weight += variable.arcs[arc].conflicts
        state.work += 5 + variable.degree
        score = <double>weight / variable.count
        if score > best or (score == best and variable.dearest > dearest):
            chosen, best, dearest = state.open[at], score, variable.dearest
    return chosen


cdef inline i32 choose_value(Variable* variable) noexcept nogil:
    if is_live(variable, variable.guide):
        return variable.guide
    if is_live(variable, variable.support):
        return variable.support
    cdef i32 at = 0
    while variable.unary[variable.values[at]]:
        at += 1
    return variable.values[at]


cdef inline Decision choose_decision(Search* search) noexcept nogil:
    cdef Decision decision
    decision.variable, decision.keeps_inside = choose_variable(search), True
    cdef Variable* variable = search.state.variables + decision.variable
    cdef i32 value = choose_value(variable), low = value, high = value, middle, at
    if variable.count > LARGEST_UNSPLIT:
        for at in range(<i32>variable.count):
            low, high = min(low, variable.values[at]), max(high, variable.values[at])
        middle = low + (high - low) // 2
        if value <= middle:
            high = middle
        else:
            low = middle + 1
    decision.low, decision.high = low, high
    return decision


cdef inline void decide(Search* search, Decision decision) noexcept nogil:
    cdef State* state = search.state
    state.moves_left = MOVES_A_VARIABLE * state.open_count
    search.has_failed = not narrow(
        state, decision.variable, decision.low, decision.high, decision.keeps_inside
    )


cdef inline i64 inherited_bound(Search* search) noexcept nogil:
    return search.path[search.depth - 1].bound if search.depth else search.start.bound


cdef inline void descend(Search* search) noexcept nogil:
    cdef Branch* branch = search.path + search.depth
    branch.decision = choose_decision(search)
    branch.mark, branch.is_last = search.state.trail_size, False
    branch.bound = max(inherited_bound(search), search.state.lower)
    search.depth += 1
    search.nodes += 1
    search.last_conflict = branch.decision.variable
    decide(search, branch.decision)


cdef inline bint backtrack(Search* search) noexcept nogil:
    """Turn to the deepest side of this dive that is still to do, if there is one."""
    cdef Branch* branch
    while search.depth:
        branch = search.path + search.depth - 1
        if not branch.is_last and branch.bound <= search.state.budget:
            undo(search.state, branch.mark)
            branch.is_last, branch.decision.keeps_inside = True, False
            search.backtracks += 1
            search.nodes += 1
            decide(search, branch.decision)
            return True
        search.depth -= 1
    return False


cdef inline bint suspend(Search* search) noexcept nogil:
    """Leave the rest of the dive waiting. Without memory for that, the dive must go on."""
    cdef Frontier* frontier = &search.frontier
    if not reserve(frontier, 2 * <i64>search.depth):
        return False
    cdef i32 step = search.start.step, depth = search.start.depth, at
    cdef Decision other
    for at in range(search.depth):
        depth += 1
        if not search.path[at].is_last:
            other = search.path[at].decision
            other.keeps_inside = False
            add_node(frontier, search.path[at].bound, add_step(frontier, step, other), depth)
        step = add_step(frontier, step, search.path[at].decision)
    add_node(frontier, max(inherited_bound(search), search.state.lower), step, depth)
    search.depth = 0
    return True


cdef inline bint resume(Search* search) noexcept nogil:
    """Start a dive from the best waiting node, if there is one within the budget."""
    cdef State* state = search.state
    cdef Frontier* frontier = &search.frontier
    if not frontier.size or frontier.heap[0].bound > state.budget:
        return False
    if search.backtracks >= search.dive_length:
        if search.replay_work * MOST_REPLAY_PART > state.work:
            search.dive_length = min(2 * search.dive_length, <i64>LONGEST_DIVE)
        elif search.replay_work * LEAST_REPLAY_PART < state.work:
            search.dive_length = max(search.dive_length // 2, 1)
    search.start = take_node(frontier)
    search.backtracks, search.dive_began = 0, state.work
    search.is_replaying, search.has_failed = True, False
    undo(state, 0)
    # All decisions come before any propagation. Otherwise a value could be dropped in favour of
    # one that a later decision excludes, and that the first visit dropped in favour of this one.
    cdef i32 step = search.start.step
    while step >= 0 and not search.has_failed:
        decide(search, frontier.steps[step].decision)
        step = frontier.steps[step].parent
    return True


cdef inline Event advance(Search* search, i64 until) noexcept nogil:
    cdef State* state = search.state
    cdef Outcome outcome
    while not state.is_full:
        outcome = FAILED if search.has_failed else propagate(state, until)
        if state.is_full:
            break
        if search.is_at_root:
            state.trail_size = 0  # the root is never undone
        if outcome == PAUSED:
            break
        if search.is_replaying:
            search.replay_work += state.work - search.dive_began
        search.is_at_root = search.is_replaying = False
        if outcome == CONSISTENT:
            if search.depth and not search.path[search.depth - 1].is_last:
                search.last_conflict = -1
            if not state.open_count:
                search.has_failed = True  # so that the next call moves on
                return SOLVED
            if search.backtracks < search.dive_length or not suspend(search):
                descend(search)
                continue
        elif backtrack(search):
            continue
        if not resume(search):
            search.has_failed = True
            return EXHAUSTED
    return INTERRUPTED


cdef inline i64 lowest_bound(Search* search) noexcept nogil:
    """Of all that is left to search. Bounds only rise along a path."""
    cdef i64 bound = search.state.lower if search.is_at_root else inherited_bound(search)
    cdef i32 at
    for at in range(search.depth):
        if not search.path[at].is_last:
            bound = search.path[at].bound
            break
    return min(bound, search.frontier.heap[0].bound) if search.frontier.size else bound


cdef inline void read_solution(State* state, i32 variables, i32* out) noexcept nogil:
    """A variable that was closed with several values takes the best beside its last neighbour."""
    cdef Variable* variable
    cdef i32 place, at, value
    cdef i64 cost, least
    for place in range(variables):
        variable, least = state.variables + state.open[place], 0
        for at in range(<i32>variable.count):
            value = variable.values[at]
            cost = variable.unary[value]
            if variable.degree and variable.count > 1:
                cost += pair_cost(state, variable.arcs[0], value, out[variable.arcs[0].head])
            if at == 0 or cost < least:
                out[state.open[place]], least = value, cost
