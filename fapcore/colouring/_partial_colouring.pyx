"""Graph colouring without conflicts, in which nodes take turns to go without a colour."""
import numpy as np

cimport cython

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore.base._random cimport below, next_word
from fapcore.colouring._tabu_wheel cimport WHEEL, draw_tenure, end_bar_at, lift_bars
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Loops, loops, padded

from fapcore.base._arrays import adjacency, aligned_zeros, edge_list, integers, within

cdef enum:
    BARRED = 1 << 29
    MEMORY = 100  # weight gained a node between fadings: more digs deeper, less adapts sooner
    FADING = 4  # a fading takes one part in so many
    MOVES_A_TRANSFER = 20  # of a unit of weight, in annealing: fewer adapts sooner, but stirs more
    TRIALS_A_STEP = 256
    DRAW_BITS = 12

# Evenly spread draws of the exponential distribution, which spare a logarithm a trial.
DRAWS = -np.log((np.arange(1 << DRAW_BITS) + 0.5) / (1 << DRAW_BITS))


@cython.final
cdef class PartialColouring:
    """A waiting node takes a colour and evicts the neighbours that hold it, at their weight.

    Nodes grow heavier while they wait, so that the hard ones come to keep their colours.
    """
    cdef readonly i64 moves
    cdef readonly i32 fewest  # the fewest waiting nodes since the last reset
    cdef i32 nodes, colours, stride, heaviest
    cdef i64 work, gained
    cdef u64 state
    cdef i32[::1] starts, heads, colour, weight, evicted
    cdef i32[::1] table  # by node and colour: the weight of the neighbours that hold it
    cdef i32[::1] wheel, later  # the entries to unbar at each move, as linked lists
    cdef object storage
    cdef IndexSet waiting

    def __cinit__(self, i32 nodes, edges, u64 seed=0):
        self.starts, heads, _ = adjacency(edge_list(edges, nodes), nodes)
        self.heads = np.append(heads, np.int32(0))  # never empty
        self.nodes, self.state = nodes, seed
        self.heaviest = (BARRED // 2) // int(np.diff(self.starts).max(initial=1))
        self.storage = np.empty((2, nodes + 1), np.int32)
        self.waiting = index_set(self.storage)
        self.evicted = np.empty(nodes + 1, np.int32)
        self.reset(np.full(nodes, -1), 1, np.ones(nodes, int))

    def reset(self, colouring, i32 colours, weights):
        """Start from a colouring, less the nodes in conflict or outside 0..colours-1."""
        within(colours, "colours", 1, min(2**20 - 16, 2**30 // (self.nodes + 1) - 16))
        cdef i32[::1] wanted = integers(colouring, "colouring", (self.nodes,), -1)
        weight = np.minimum(integers(weights, "weights", (self.nodes,), 1), self.heaviest)
        self.colours, self.stride = colours, padded(colours)
        table = aligned_zeros(self.nodes * self.stride, np.int32)
        table.reshape(self.nodes, self.stride)[:, colours:] = BARRED
        self.table, self.later = table, np.empty_like(table)
        self.wheel = np.full(WHEEL, -1, np.int32)
        self.colour = np.full(self.nodes, -1, np.int32)
        self.weight = weight
        cdef i32 node, colour
        with nogil:
            set_clear(&self.waiting)
            for node in range(self.nodes):
                colour = wanted[node]
                if 0 <= colour < colours and not self.table[node * self.stride + colour]:
                    self.colour[node] = colour
                    self.charge(node, self.weight[node])
                else:
                    set_add(&self.waiting, node)
        self.fewest, self.gained = self.waiting.size, 0

    @property
    def colouring(self):
        """The present one, with -1 for a node that waits."""
        return np.array(self.colour)

    def run(self, i64 work, Deadline deadline=None):
        """Tabu search for about so much work. True once every node has a colour."""
        cdef const Loops* vector = loops()
        with nogil:
            self.work = 0
            while self.waiting.size and self.work < work:
                self.take_best_move(vector)
                if self.moves & 255 == 0 and expired(deadline):
                    break
        return self.waiting.size == 0

    def anneal(self, double temperature, i64 work, Deadline deadline=None):
        """Like `run`, but by random moves at a temperature, which is in units of weight."""
        within(temperature, "temperature", 0, BARRED // 32)
        cdef i32[::1] slack = (temperature * DRAWS).astype(np.int32)
        cdef i64 steps = 0
        with nogil:
            self.work = 0
            while self.waiting.size and self.work < work:
                self.try_moves(&slack[0])
                steps += 1
                if steps & 255 == 0 and expired(deadline):
                    break
        return self.waiting.size == 0

    cdef inline void charge(self, i32 node, i32 weight) noexcept nogil:
        cdef i32* column = &self.table[self.colour[node]]
        cdef const i32* heads = &self.heads[0]
        cdef i64 arc, stride = self.stride
        for arc in range(self.starts[node], self.starts[node + 1]):
            column[heads[arc] * stride] += weight
        self.work += self.starts[node + 1] - self.starts[node]

    cdef inline void lighten(self, i32 node, i32 loss) noexcept nogil:
        self.weight[node] -= loss
        if loss and self.colour[node] >= 0:
            self.charge(node, -loss)

    cdef inline void burden_a_waiting_node(self) noexcept nogil:
        cdef i32 node
        if self.waiting.size:
            node = self.waiting.items[below(&self.state, self.waiting.size)]
            self.weight[node] = min(self.weight[node] + 1, self.heaviest)

    cdef inline void advance(self) noexcept nogil:
        """Count a move, and lift the bars that end with it."""
        self.moves += 1
        lift_bars(&self.wheel[0], &self.later[0], self.moves, &self.table[0], BARRED)

    cdef void take_best_move(self, const Loops* vector) noexcept nogil:
        cdef i32* table = &self.table[0]
        cdef i32 place, node, change, target, entry, tenure, chosen = -1, ties = 0, least = BARRED // 2
        cdef i32 stride = self.stride
        self.advance()
        self.work += 100 + self.waiting.size * (8 + stride // 8)
        for place in range(self.waiting.size):
            node = self.waiting.items[place]
            change = vector.minimum(table + node * stride, stride) - self.weight[node]
            if change <= least:
                ties = ties + 1 if change == least else 1
                if below(&self.state, ties) == 0:
                    least, chosen = change, node
        least = vector.minimum(table + chosen * stride, stride) if chosen >= 0 else BARRED
        if least >= BARRED:
            return
        target = vector.pick_equal(table + chosen * stride, stride, least, next_word(&self.state))
        for place in range(self.serve(chosen, target)):
            entry = self.evicted[place] * stride + target
            tenure = draw_tenure(&self.state, self.waiting.size)
            table[entry] += BARRED
            end_bar_at(&self.wheel[0], &self.later[0], self.moves + tenure, entry)
        self.burden_a_waiting_node()
        self.gained += 1
        if self.gained > <i64>MEMORY * self.nodes:
            self.gained = 0
            for node in range(self.nodes):
                self.lighten(node, (self.weight[node] - 1 + below(&self.state, FADING)) // FADING)

    cdef void try_moves(self, const i32* slack) noexcept nogil:
        """Up to the first one that is accepted. One random word picks node, colour and slack."""
        cdef const i32* table = &self.table[0]
        cdef const i32* weight = &self.weight[0]
        cdef u64 word, state = self.state
        cdef i64 trial = 0, node = 0, target = 0
        cdef bint accepted = False
        while not accepted and trial < TRIALS_A_STEP:
            trial += 1
            word = next_word(&state)
            node = self.waiting.items[((word & 0x3ffffff) * self.waiting.size) >> 26]
            target = ((word >> 26 & 0x3ffffff) * self.colours) >> 26
            accepted = (
                table[node * self.stride + target] - weight[node] <= slack[word >> (64 - DRAW_BITS)]
            )
        self.state = state
        self.work += 60 + 6 * trial
        if accepted and table[node * self.stride + target] < BARRED:
            self.serve(node, target)
        self.advance()
        if self.moves % MOVES_A_TRANSFER == 0:
            node = below(&self.state, self.nodes)
            self.lighten(node, min(self.weight[node] - 1, 1))
            self.burden_a_waiting_node()

    cdef inline i32 serve(self, i32 chosen, i32 target) noexcept nogil:
        """Returns how many nodes it has listed in `evicted`."""
        cdef i32* column = &self.table[target]
        cdef i32* colour = &self.colour[0]
        cdef const i32* heads = &self.heads[0]
        cdef i64 arc, node, place, count = 0, stride = self.stride
        cdef i32 weight = self.weight[chosen]
        colour[chosen] = target
        set_remove(&self.waiting, chosen)
        for arc in range(self.starts[chosen], self.starts[chosen + 1]):
            node = heads[arc]
            column[node * stride] += weight
            if colour[node] == target and self.waiting.places[node] < 0:
                set_add(&self.waiting, node)
                self.evicted[count] = node
                count += 1
        self.work += self.starts[chosen + 1] - self.starts[chosen]
        for place in range(count):
            node = self.evicted[place]
            self.charge(node, -self.weight[node])
            colour[node] = -1
        self.fewest = min(self.fewest, self.waiting.size)
        return count
