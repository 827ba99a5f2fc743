# The nodes that a best-first search has yet to visit, as a tree of decisions and a heap.
from libc.stdlib cimport realloc

from fapcore.base._types cimport i32, i64


cdef struct Decision:
    i32 variable, low, high
    bint keeps_inside  # the values from low to high, or else the others


cdef struct Step:
    Decision decision
    i32 parent  # -1 at the root


cdef struct Waiting:
    i64 bound
    i32 step, depth


cdef struct Frontier:
    Step* steps
    Waiting* heap
    i64 step_count, size
    i64 room, most  # for steps, and so for nodes, as each has a step of its own


cdef inline bint reserve(Frontier* frontier, i64 extra) noexcept nogil:
    cdef i64 needed = frontier.step_count + extra, room = min(2 * needed, frontier.most)
    if needed <= frontier.room:
        return True
    if needed > room:
        return False
    cdef void* grown = realloc(frontier.steps, room * sizeof(Step))
    if not grown:
        return False
    frontier.steps = <Step*>grown
    grown = realloc(frontier.heap, room * sizeof(Waiting))
    if not grown:
        return False
    frontier.heap, frontier.room = <Waiting*>grown, room
    return True


cdef inline i32 add_step(Frontier* frontier, i32 parent, Decision decision) noexcept nogil:
    frontier.steps[frontier.step_count].decision = decision
    frontier.steps[frontier.step_count].parent = parent
    frontier.step_count += 1
    return <i32>frontier.step_count - 1


cdef inline bint precedes(Waiting one, Waiting other) noexcept nogil:
    return one.bound < other.bound or (one.bound == other.bound and one.depth > other.depth)


cdef inline void add_node(Frontier* frontier, i64 bound, i32 step, i32 depth) noexcept nogil:
    cdef Waiting node
    cdef i64 place = frontier.size
    node.bound, node.step, node.depth = bound, step, depth
    frontier.size += 1
    while place and precedes(node, frontier.heap[(place - 1) >> 1]):
        frontier.heap[place] = frontier.heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    frontier.heap[place] = node


cdef inline Waiting take_node(Frontier* frontier) noexcept nogil:
    cdef Waiting* heap = frontier.heap
    cdef Waiting first = heap[0], last = heap[frontier.size - 1]
    cdef i64 place = 0, child
    frontier.size -= 1
    while 2 * place + 1 < frontier.size:
        child = 2 * place + 1
        if child + 1 < frontier.size and precedes(heap[child + 1], heap[child]):
            child += 1
        if not precedes(heap[child], last):
            break
        heap[place] = heap[child]
        place = child
    heap[place] = last
    return first
