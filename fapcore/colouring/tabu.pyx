"""Graph colouring: tabu search, and the greedy partition crossover of Galinier and Hao."""
import numpy as np

cimport cython

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore.base._random cimport below, next_word
from fapcore.colouring._tabu_wheel cimport WHEEL, draw_tenure, end_bar_at, lift_bars
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Loops, loops, padded

from fapcore.base._arrays import adjacency, edge_list, integers, within

cdef i32 BARRED = 1 << 30


@cython.final
cdef class TabuColouring:
    """Minimises the edges within a colour. A table counts each node's neighbours by colour.

    A node's own colour is barred in the table, and stays so for a while after the node leaves it.
    """
    cdef readonly i64 moves
    cdef readonly i32 fewest
    cdef i32 nodes, colours, stride, conflicts
    cdef u64 state
    cdef i32[::1] starts, heads, colour, best, table
    cdef i32[::1] wheel, later  # the entries to unbar at each move, as linked lists
    cdef object storage
    cdef IndexSet troubled

    def __cinit__(self, i32 nodes, edges, u64 seed=0):
        self.starts, self.heads, _ = adjacency(edge_list(edges, nodes), nodes)
        self.nodes, self.state = nodes, seed
        self.storage = np.empty((2, nodes + 1), np.int32)
        self.troubled = index_set(self.storage)
        self.reset(np.zeros(nodes, np.int32), 1)

    def reset(self, colouring, i32 colours):
        """Start from a colouring; a node outside 0..colours-1 takes its least conflicted colour."""
        within(colours, "colours", 1, min(2**20 - 16, 2**30 // (self.nodes + 1) - 16))
        self.colour = integers(colouring, "colouring", (self.nodes,), -1)
        self.best = np.array(self.colour)
        self.colours, self.stride = colours, padded(colours)
        row = np.where(np.arange(self.stride) < colours, 0, BARRED).astype(np.int32)
        self.table, self.later = np.tile(row, self.nodes), np.empty(self.nodes * len(row), np.int32)
        self.wheel = np.full(WHEEL, -1, np.int32)
        cdef const Loops* vector = loops()
        cdef i32 node, arc, turn, own
        with nogil:
            set_clear(&self.troubled)
            for turn in range(2):
                for node in range(self.nodes):
                    if (0 <= self.best[node] < colours) == turn:
                        continue
                    if turn:
                        self.colour[node] = self.cheapest(node, vector)
                    for arc in range(self.starts[node], self.starts[node + 1]):
                        self.table[self.heads[arc] * self.stride + self.colour[node]] += 1
            self.conflicts = 0
            for node in range(self.nodes):
                own = node * self.stride + self.colour[node]
                self.conflicts += self.table[own]
                if self.table[own]:
                    set_add(&self.troubled, node)
                self.table[own] += BARRED
            self.conflicts //= 2
            self.remember()

    @property
    def colouring(self):
        """The last one with the fewest conflicts since the reset."""
        return np.array(self.best)

    def run(self, i64 steps, Deadline deadline=None):
        """Take up to this many steps. True once no conflict is left."""
        cdef const Loops* vector = loops()
        with nogil:
            while self.conflicts and steps > 0:
                steps -= 1
                self.step(vector)
                if self.conflicts <= self.fewest:
                    self.remember()
                if steps & 127 == 0 and expired(deadline):
                    break
        return self.conflicts == 0

    cdef inline void remember(self) noexcept nogil:
        cdef i32 node
        self.fewest = self.conflicts
        for node in range(self.nodes):
            self.best[node] = self.colour[node]

    cdef inline i32 cheapest(self, i32 node, const Loops* vector) noexcept nogil:
        cdef const i32* row = &self.table[node * self.stride]
        cdef i32 least = vector.minimum(row, self.stride)
        return vector.pick_equal(row, self.stride, least, next_word(&self.state))

    cdef void step(self, const Loops* vector) noexcept nogil:
        cdef i32* table = &self.table[0]
        cdef i32 place, node, chosen = -1, ties = 0, least = BARRED // 2, change, arc, stride = self.stride
        self.moves += 1
        lift_bars(&self.wheel[0], &self.later[0], self.moves, table, BARRED)
        for place in range(self.troubled.size):
            node = self.troubled.items[place]
            change = vector.minimum(table + node * stride, stride)
            change -= table[node * stride + self.colour[node]] - BARRED
            if change <= least:
                ties = ties + 1 if change == least else 1
                if below(&self.state, ties) == 0:
                    least, chosen = change, node
        if chosen < 0:
            return
        cdef i32 source = self.colour[chosen], target = self.cheapest(chosen, vector)
        self.conflicts += least
        self.colour[chosen] = target
        table[chosen * stride + target] += BARRED
        if table[chosen * stride + target] == BARRED:
            set_remove(&self.troubled, chosen)
        for arc in range(self.starts[chosen], self.starts[chosen + 1]):
            node = self.heads[arc]
            table[node * stride + source] -= 1
            table[node * stride + target] += 1
            if self.colour[node] == target:
                set_add(&self.troubled, node)
            elif self.colour[node] == source and table[node * stride + source] == BARRED:
                set_remove(&self.troubled, node)
        cdef i32 tenure = draw_tenure(&self.state, self.troubled.size)
        end_bar_at(&self.wheel[0], &self.later[0], self.moves + tenure, chosen * stride + source)


def cross_partitions(first, second, i32 colours, u64 seed):
    """The parents take turns to pass on their largest class; nodes left over get a random colour."""
    within(colours, "colours", 1, 2**20)
    one = integers(first, "first", high=colours - 1)
    both = np.stack((one, integers(second, "second", one.shape, high=colours - 1)))
    cdef i32[:, ::1] parents = both
    cdef i64[:, ::1] sizes = np.stack([np.bincount(parent, minlength=colours) for parent in both])
    child = np.full(len(one), -1, np.int32)
    cdef i32[::1] out = child
    cdef i32 colour, side, largest, step, node, offset
    with nogil:
        for colour in range(colours):
            side = colour & 1
            largest = offset = below(&seed, colours)
            for step in range(colours):
                if sizes[side, (offset + step) % colours] > sizes[side, largest]:
                    largest = (offset + step) % colours
            for node in range(out.shape[0]):
                if out[node] < 0 and parents[side, node] == largest:
                    out[node] = colour
                    sizes[0, parents[0, node]] -= 1
                    sizes[1, parents[1, node]] -= 1
        for node in range(out.shape[0]):
            if out[node] < 0:
                out[node] = below(&seed, colours)
    return child
