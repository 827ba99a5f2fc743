# Small containers over arrays that their user allocates.
from fapcore.base._types cimport i32


# A set of small integers with constant-time add, remove and random pick.
cdef struct IndexSet:
    i32* items
    i32* places  # of each member in items, -1 for the others
    i32 size


cdef inline IndexSet index_set(i32[:, ::1] storage) noexcept:
    """An empty set over a 2 x capacity array, which must outlive it."""
    cdef IndexSet members
    storage[1, :] = -1
    members.items, members.places, members.size = &storage[0, 0], &storage[1, 0], 0
    return members


cdef inline void set_add(IndexSet* members, i32 item) noexcept nogil:
    if members.places[item] < 0:
        members.places[item] = members.size
        members.items[members.size] = item
        members.size += 1


cdef inline void set_remove(IndexSet* members, i32 item) noexcept nogil:
    cdef i32 place = members.places[item]
    if place >= 0:
        members.size -= 1
        members.items[place] = members.items[members.size]
        members.places[members.items[place]] = place
        members.places[item] = -1


cdef inline void set_clear(IndexSet* members) noexcept nogil:
    while members.size:
        members.size -= 1
        members.places[members.items[members.size]] = -1


# An IndexSet doubles as a binary heap with the largest key on top.
cdef inline void heap_raise(IndexSet* heap, const double* keys, i32 item) noexcept nogil:
    """Add the item, or restore the order after its key grew."""
    set_add(heap, item)
    cdef i32 place = heap.places[item], parent
    while place:
        parent = heap.items[(place - 1) >> 1]
        if keys[parent] >= keys[item]:
            break
        heap.items[place] = parent
        heap.places[parent] = place
        place = (place - 1) >> 1
    heap.items[place] = item
    heap.places[item] = place


cdef inline i32 heap_pop(IndexSet* heap, const double* keys) noexcept nogil:
    cdef i32 top = heap.items[0], place = 0, child, item
    set_remove(heap, top)
    if heap.size:
        item = heap.items[0]
        while 2 * place + 1 < heap.size:
            child = 2 * place + 1
            if child + 1 < heap.size and keys[heap.items[child + 1]] > keys[heap.items[child]]:
                child += 1
            if keys[heap.items[child]] <= keys[item]:
                break
            heap.items[place] = heap.items[child]
            heap.places[heap.items[place]] = place
            place = child
        heap.items[place] = item
        heap.places[item] = place
    return top


cdef inline i32 find_root(i32* parents, i32 item) noexcept nogil:
    """Union-find with path halving."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item
