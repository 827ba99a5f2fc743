# Tabu search for graph colouring, laid out so that a move updates two short rows.
# The module that includes it defines the table's entries: Count, COUNT_TYPE and BARRED.
import numpy as np

cimport cython
from libc.string cimport memcpy

from fapcore.base._bits cimport clear_bit, lowest_bit, set_bit
from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.colouring._tabu_wheel cimport WHEEL, draw_tenure, end_bar_at

from fapcore.base._arrays import adjacency, aligned_zeros, edge_list, integers, pack, within

cdef enum:
    LOTS = 1 << 30

cdef i64 NO_KEY = 1 << 62

MAX_DEGREE = BARRED // 2 - 1
NODES_AN_ARC = 12  # a matrix row beats a list of neighbours unless it is so many times longer


cdef inline i64 key(i64 cost, i64 item, i64 lot) noexcept nogil:
    """Orders items by cost and then by lot, so that a plain minimum picks one without branches."""
    return cost * LOTS + (item ^ lot)


cdef inline i32 item_of(i64 key, i64 lot) noexcept nogil:
    return (key & (LOTS - 1)) ^ lot


cdef inline void shift_row(Count* source, Count* target, const u8* adjacent, i32 length) noexcept nogil:
    cdef i32 node
    cdef Count flag
    for node in range(length & ~31):
        flag = adjacent[node]
        source[node] -= flag
        target[node] += flag


cdef class _TabuSearch:
    """Minimises the edges within a colour. A table has a row of neighbour counts for each colour.

    A node's own colour is barred in the table, and stays so for a while after the node leaves it.
    Each node in conflict keeps a floor under its cheapest other colour, which is made exact only
    when the node is about to move.
    """
    cdef readonly i64 moves, work
    cdef readonly i32 fewest
    cdef i32 nodes, colours, stride, words, conflicts
    cdef bint dense
    cdef u64 state
    cdef i32[::1] starts, heads, colour, best, floor
    cdef i64[::1] keys  # of the nodes in conflict
    cdef Count[::1] table
    cdef u8[::1] matrix
    cdef u64[:, ::1] adjacent, members  # bitsets by node and by colour, for a dense graph
    cdef i32[::1] wheel, later  # the entries to unbar at each move, as linked lists
    cdef object storage
    cdef IndexSet troubled

    def __cinit__(self, i32 nodes, edges, u64 seed=0):
        pairs = edge_list(edges, nodes)
        self.starts, self.heads, _ = adjacency(pairs, nodes)
        within(np.diff(self.starts).max(initial=0), "the largest degree", 0, MAX_DEGREE)
        self.nodes, self.state = nodes, seed
        self.stride = (nodes + 31) & ~31 | 32  # odd in cache lines, so that a column stays cached
        self.words = (self.stride + 63) // 64
        self.dense = <i64>nodes * nodes < NODES_AN_ARC * pairs.size
        if self.dense:
            matrix = aligned_zeros(<i64>nodes * self.stride, np.uint8).reshape(nodes, self.stride)
            matrix[pairs[:, 0], pairs[:, 1]] = matrix[pairs[:, 1], pairs[:, 0]] = 1
            self.dense = np.count_nonzero(matrix) == pairs.size  # a matrix cannot hold repeats
            self.matrix, self.adjacent = matrix.ravel(), pack(matrix)
        self.storage = np.empty((2, nodes + 1), np.int32)
        self.troubled = index_set(self.storage)
        self.floor, self.keys = np.zeros(nodes + 1, np.int32), np.zeros(nodes + 1, np.int64)
        self.wheel = np.empty(WHEEL, np.int32)
        self.reset(np.zeros(nodes, np.int32), 1)

    def reset(self, colouring, i32 colours):
        """Start from a colouring; a node outside 0..colours-1 takes its least conflicted colour."""
        within(colours, "colours", 1, 2**30 // self.stride)
        self.colour = integers(colouring, "colouring", (self.nodes,), -1)
        self.best = np.array(self.colour)
        if colours != self.colours:
            self.table = aligned_zeros(colours * self.stride, COUNT_TYPE)
            self.later = np.empty(colours * self.stride, np.int32)
            self.members = np.empty((colours, self.words), np.uint64)
            self.colours = colours
        cdef i32 node, own
        with nogil:
            self.table[:] = 0
            self.members[:, :] = 0
            self.wheel[:] = -1
            set_clear(&self.troubled)
            for node in range(self.nodes):
                if 0 <= self.best[node] < colours:
                    self.place(node, self.best[node])
            for node in range(self.nodes):
                if not 0 <= self.best[node] < colours:
                    self.place(node, self.pick_colour(node))
            self.conflicts = 0
            for node in range(self.nodes):
                own = self.colour[node] * self.stride + node
                self.conflicts += self.table[own]
                if self.table[own]:
                    self.trouble(node)
                self.table[own] += BARRED
            self.conflicts //= 2
            self.work += self.heads.shape[0]
            self.remember()

    @property
    def colouring(self):
        """The last one with the fewest conflicts since the reset."""
        return np.array(self.best)

    def run(self, i64 steps, Deadline deadline=None):
        """Take up to this many steps. True once no conflict is left."""
        with nogil:
            while self.conflicts and steps > 0:
                steps -= 1
                self.step()
                if self.conflicts <= self.fewest:
                    self.remember()
                if steps & 255 == 0 and expired(deadline):
                    break
        return self.conflicts == 0

    @cython.final
    cdef inline void remember(self) noexcept nogil:
        self.fewest = self.conflicts
        if self.nodes:
            memcpy(&self.best[0], &self.colour[0], self.nodes * sizeof(i32))

    @cython.final
    cdef inline void place(self, i32 node, i32 colour) noexcept nogil:
        cdef Count* row = &self.table[colour * self.stride]
        cdef i32 arc
        self.colour[node] = colour
        set_bit(&self.members[colour, 0], node)
        for arc in range(self.starts[node], self.starts[node + 1]):
            row[self.heads[arc]] += 1

    @cython.final
    cdef inline void trouble(self, i32 node) noexcept nogil:
        if self.troubled.places[node] < 0:
            set_add(&self.troubled, node)
            self.floor[node] = self.cheapest(node)

    @cython.final
    cdef inline i32 cheapest(self, i32 node) noexcept nogil:
        cdef const Count* column = &self.table[node]
        cdef i64 colour, stride = self.stride
        cdef i32 even = column[(self.colours - 1) * stride], odd = even
        for colour in range(self.colours // 2):  # two chains, which run side by side
            even = min(even, column[2 * colour * stride])
            odd = min(odd, column[(2 * colour + 1) * stride])
        return min(even, odd)

    @cython.final
    cdef inline i32 pick_colour(self, i32 node) noexcept nogil:
        """One of the cheapest, by lot."""
        cdef const Count* column = &self.table[node]
        cdef i64 colour, stride = self.stride, lot = below(&self.state, LOTS), least = NO_KEY
        for colour in range(self.colours):
            least = min(least, key(column[colour * stride], colour, lot))
        return item_of(least, lot)

    @cython.final
    cdef inline void unbar(self) noexcept nogil:
        cdef i32 node, entry = self.wheel[self.moves & (WHEEL - 1)]
        self.wheel[self.moves & (WHEEL - 1)] = -1
        while entry >= 0:
            self.table[entry] -= BARRED
            node = entry % self.stride
            self.floor[node] = min(self.floor[node], self.table[entry])
            entry = self.later[entry]

    @cython.final
    cdef inline void step(self) noexcept nogil:
        cdef const Count* table = &self.table[0]
        cdef const i32* colour = &self.colour[0]
        cdef const i32* items = self.troubled.items
        cdef i32* floor = &self.floor[0]
        cdef i64* keys = &self.keys[0]
        cdef i64 place, node, target, exact, least = NO_KEY, lot = below(&self.state, LOTS)
        cdef i64 stride = self.stride, count = self.troubled.size
        self.moves += 1
        self.work += 100 + 2 * count + 2 * self.colours
        self.unbar()
        for place in range(count):
            node = items[place]
            keys[place] = key(floor[node] + BARRED - table[colour[node] * stride + node], place, lot)
            least = min(least, keys[place])
        while least < key(BARRED // 2, 0, 0):
            place = item_of(least, lot)
            node = items[place]
            target = self.pick_colour(node)
            exact = table[target * stride + node]
            if exact == floor[node]:
                self.conflicts += exact + BARRED - table[colour[node] * stride + node]
                self.move(node, target)
                return
            keys[place] += key(exact - floor[node], 0, 0)
            floor[node], least = exact, NO_KEY
            for place in range(count):
                least = min(least, keys[place])

    @cython.final
    cdef inline void move(self, i32 mover, i32 target) noexcept nogil:
        cdef i32 source = self.colour[mover], arc, node, word, place
        cdef Count* left = &self.table[source * self.stride]
        cdef Count* joined = &self.table[target * self.stride]
        cdef i32* floor = &self.floor[0]
        cdef u64 met
        self.colour[mover] = target
        joined[mover] += BARRED
        if self.dense:
            shift_row(left, joined, &self.matrix[<i64>mover * self.stride], self.stride)
            clear_bit(&self.members[source, 0], mover)
            set_bit(&self.members[target, 0], mover)
            self.work += self.stride // 8
            for word in range(self.words):
                met = self.adjacent[mover, word] & self.members[target, word]
                while met:
                    self.trouble(64 * word + lowest_bit(met))
                    met &= met - 1
        else:
            self.work += 2 * (self.starts[mover + 1] - self.starts[mover])
            for arc in range(self.starts[mover], self.starts[mover + 1]):
                node = self.heads[arc]
                left[node] -= 1
                joined[node] += 1
                if self.colour[node] == target:
                    self.trouble(node)
        if joined[mover] == BARRED:
            set_remove(&self.troubled, mover)
        for place in range(self.troubled.size - 1, -1, -1):
            node = self.troubled.items[place]
            floor[node] = min(floor[node], left[node])
            if left[node] == BARRED and self.colour[node] == source:
                set_remove(&self.troubled, node)
        cdef i32 tenure = draw_tenure(&self.state, self.troubled.size)
        end_bar_at(&self.wheel[0], &self.later[0], self.moves + tenure, source * self.stride + mover)
