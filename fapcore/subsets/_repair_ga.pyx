"""The generations of AbuAli et al.'s GA, with chromosomes as bitsets over the edges."""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from fapcore.base._bits cimport bit_of, count_bits, has_bit, lowest_bit, set_bit
from fapcore.base._job_pool cimport JobPool
from fapcore.base._random cimport below, next_word, shuffle, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.subsets.system cimport SubsetSystem, _Graph

from fapcore.base._arrays import integers, pack, within
from fapcore.subsets.system import ORDERS

cdef enum:
    FEW_DOUBTS = 16  # more subsets than these are cheaper to sweep together than to search one by one
    FEW_RANKS = 8  # more are cheaper to sort than to pick


cdef struct Ranked:
    double key
    i32 row


cdef int compare(const void* one, const void* other) noexcept nogil:
    cdef const Ranked* first = <const Ranked*>one
    cdef const Ranked* second = <const Ranked*>other
    if first.key != second.key:
        return -1 if first.key < second.key else 1
    return first.row - second.row


cdef void rank(Ranked* ranks, const double* costs, i32 size, double sign, i32 count) noexcept nogil:
    """Put first the `count` rows with the lowest sign * cost; ties go by row."""
    cdef i32 row, place, least
    for row in range(size):
        ranks[row].key, ranks[row].row = sign * costs[row], row
    if count > FEW_RANKS:
        qsort(ranks, size, sizeof(Ranked), compare)
        return
    for place in range(count):
        least = place
        for row in range(place + 1, size):
            if compare(&ranks[row], &ranks[least]) < 0:
                least = row
        ranks[place], ranks[least] = ranks[least], ranks[place]


@cython.final
@cython.internal
cdef class Repairer:
    """One thread's buffers."""

    cdef SubsetSystem system
    cdef _Graph graph
    cdef i32[::1] by_size, turns
    cdef bint sorting, shuffling

    def __cinit__(self, SubsetSystem system not None, order):
        self.system, self.graph = system, _Graph(system)
        self.sorting, self.shuffling = order == "sorted", order == "random"
        self.by_size = np.argsort(np.diff(system.starts), kind="stable").astype(np.int32)
        self.turns = np.zeros(system.subsets + 32, np.int32)  # the rest keeps other threads away

    cdef void doubt(self, i32 edge) noexcept nogil:
        """Losing an edge can split only subsets with both its ends and no neighbour of both."""
        cdef i32 one = self.system.ends[edge, 0], other = self.system.ends[edge, 1]
        cdef i64 word, at, words = self.graph.doubtful.shape[0]
        cdef const u64* holders = &self.system.holders[0, 0]
        cdef u64* split = &self.graph.reached_in[0, 0]
        cdef const u64* bridging
        cdef u64 common
        for word in range(words):
            split[word] = holders[one * words + word] & holders[other * words + word]
        for at in range(self.system.words):
            common = self.graph.adjacent[one, at] & self.graph.adjacent[other, at]
            while common:
                bridging = holders + (64 * at + lowest_bit(common)) * words
                common &= common - 1
                for word in range(words):
                    split[word] &= ~bridging[word]
        for word in range(words):
            self.graph.doubtful[word] |= split[word]

    cdef i32 list_turns(self, u64* state) noexcept nogil:
        """The doubtful subsets in the order of their repair."""
        cdef i32 word, place, count = 0
        cdef u64 bits
        if self.sorting:
            for place in range(self.system.subsets):
                self.turns[count] = self.by_size[place]
                count += has_bit(&self.graph.doubtful[0], self.by_size[place])
            return count
        for word in range(self.graph.doubtful.shape[0]):
            bits = self.graph.doubtful[word]
            while bits:
                self.turns[count] = 64 * word + lowest_bit(bits)
                count, bits = count + 1, bits & (bits - 1)
        if self.shuffling:
            shuffle(state, &self.turns[0], count)
        return count

    cdef double repair(self, u64* genes, const u64* parent, i32 words, u64* state) noexcept nogil:
        """The repaired cost. The parent, if there is one, connects every subset."""
        cdef i32* present = &self.graph.present[0]
        cdef i32 word, place, size = 0
        cdef u64 bits
        for word in range(words):
            bits = genes[word]
            while bits:
                present[size] = 64 * word + lowest_bit(bits)
                size, bits = size + 1, bits & (bits - 1)
        self.graph.restart(size)
        for word in range(self.graph.doubtful.shape[0]):
            self.graph.doubtful[word] = 0 if parent else ~(<u64>0)
        for word in range(words if parent else 0):
            bits = parent[word] & ~genes[word]
            while bits:
                self.doubt(64 * word + lowest_bit(bits))
                bits &= bits - 1
        self.graph.sweep(FEW_DOUBTS)
        for place in range(self.list_turns(state)):
            if not self.graph.connect(self.turns[place], state):
                return INFINITY
        for place in range(size, self.graph.size):
            set_bit(genes, present[place])
        return self.graph.cost


@cython.final
cdef class RepairPopulation(JobPool):
    """Two generations, of which the newer is the population. `breed` makes the first at random.

    A thread takes `share` pairs of children at a time. Each pair has its own random numbers, so
    who breeds it changes no result.
    """

    cdef SubsetSystem system
    cdef Repairer own
    cdef u64[:, :, ::1] genes
    cdef double[:, ::1] costs
    cdef double[::1] wheel
    cdef i32[::1] parents
    cdef unsigned char[:, ::1] ranks
    cdef i32 size, words, pairs_a_share, now
    cdef bint by_coins, adaptive, selected
    cdef double crossover_rate, mutation_rate
    cdef u64 state, generation_seed

    def __cinit__(
        self, SubsetSystem system not None, i32 size, bint uniform_crossover,
        double crossover_rate, bint adaptive, double mutation_rate, order, i32 share, u64 seed,
        i32 lanes=1,
    ):
        if order not in ORDERS:
            raise ValueError(f"order must be one of {', '.join(ORDERS)}")
        if not system.edges or not system.subsets:
            raise ValueError("the system needs an edge and a subset")
        within(size, "size", 1, 2**30 // system.edges)
        within(share, "share", 1, 2**30)
        within(lanes, "lanes", 1, 2**16)
        within(crossover_rate, "crossover_rate", 0, 1)
        within(mutation_rate, "mutation_rate", 0, 1)
        self.system, self.size, self.pairs_a_share, self.state = system, size, share, seed
        self.by_coins, self.crossover_rate = uniform_crossover, crossover_rate
        self.adaptive, self.mutation_rate = adaptive, mutation_rate
        self.words = (system.edges + 63) // 64
        self.genes = np.zeros((2, size, self.words), np.uint64)
        self.costs = np.full((2, size), np.inf)
        self.wheel, self.parents = np.zeros(size), np.zeros(size, np.int32)
        self.ranks = np.zeros((2, size * sizeof(Ranked)), np.uint8)
        self.own = Repairer(system, order)
        self.hire([self.own] + [Repairer(system, order) for _ in range(lanes - 1)])

    def members(self):
        """The population's graphs, a row of flags each, and their costs."""
        graphs = [self.graph(row) for row in range(self.size)]
        return np.array(graphs), np.array(self.costs[self.now])

    def graph(self, i32 row):
        within(row, "row", 0, self.size - 1)
        octets = np.asarray(self.genes[self.now, row]).astype("<u8").view(np.uint8)
        return np.unpackbits(octets, count=self.system.edges, bitorder="little").astype(bool)

    def cheapest(self):
        """The row of the cheapest member, and its cost."""
        cdef const double* costs = &self.costs[self.now, 0]
        cdef i32 row, least = 0
        cdef double cost = costs[0]
        for row in range(1, self.size):
            if costs[row] < cost:
                least, cost = row, costs[row]
        return least, cost

    def admit(self, graph):
        """Put a graph, repaired if need be, in the place of the dearest member."""
        cdef u64[::1] genes = pack(integers(graph, "graph", (self.system.edges,), 0, 1))
        cdef i32 row = np.argmax(self.costs[self.now])
        with nogil:
            self.costs[self.now, row] = self.own.repair(&genes[0], NULL, self.words, &self.state)
            memcpy(&self.genes[self.now, row, 0], &genes[0], self.words * sizeof(u64))

    def select(self):
        """Draw the parents by roulette, each by the worst cost minus its own."""
        cdef const double* costs = &self.costs[self.now, 0]
        cdef double* wheel = &self.wheel[0]
        cdef double point, worst = 0, total = 0
        cdef i32 row, low, span
        cdef u64 state = next_word(&self.state)
        with nogil:
            for row in range(self.size):
                if worst < costs[row] < INFINITY:
                    worst = costs[row]
            for row in range(self.size):
                total += max(worst - costs[row], 0.0)
                wheel[row] = total
            for row in range(self.size):
                if total == 0:
                    self.parents[row] = below(&state, self.size)
                    continue
                point, low, span = uniform(&state) * total, 0, self.size
                while span > 1:
                    low += (span >> 1) * (wheel[low + (span >> 1) - 1] <= point)
                    span -= span >> 1
                self.parents[row] = low
        self.selected = True

    def breed(self, Deadline deadline=None):
        """Replace the population by the parents' children: crossed, mutated and repaired.

        Returns their number. Those that the deadline leaves out have an infinite cost.
        """
        cdef i32 row, count = 0
        self.now, self.generation_seed = 1 - self.now, next_word(&self.state)
        self.share_out((self.size + 1) // 2, self.pairs_a_share, deadline)
        for row in range(self.size):
            count += self.costs[self.now, row] < INFINITY
        return count

    def keep_elite(self, i32 count):
        """The cheapest of the last generation take the places of the dearest children."""
        within(count, "count", 0, self.size)
        cdef Ranked* best = <Ranked*>&self.ranks[0, 0]
        cdef Ranked* worst = <Ranked*>&self.ranks[1, 0]
        cdef i32 place, last = 1 - self.now
        with nogil:
            rank(best, &self.costs[last, 0], self.size, 1, count)
            rank(worst, &self.costs[self.now, 0], self.size, -1, count)
            for place in range(count):
                self.costs[self.now, worst[place].row] = best[place].key
                memcpy(
                    &self.genes[self.now, worst[place].row, 0],
                    &self.genes[last, best[place].row, 0], self.words * sizeof(u64),
                )

    cdef void do_job(self, repairer, i32 pair) noexcept nogil:
        self.breed_pair(<Repairer>repairer, 2 * pair)

    cdef void skip_job(self, i32 pair) noexcept nogil:
        cdef i32 row
        for row in range(2 * pair, min(2 * pair + 2, self.size)):
            self.costs[self.now, row] = INFINITY

    cdef void breed_pair(self, Repairer repairer, i32 first) noexcept nogil:
        cdef i32 row, word, gene, words = self.words, last = 1 - self.now
        cdef i32 end = min(first + 2, self.size)
        cdef u64 start = self.generation_seed + first
        cdef u64 state = next_word(&start)
        cdef double chance = self.mutation_rate if self.selected else 0
        cdef u64* child
        cdef const u64* parent
        for row in range(first, end):
            child = &self.genes[self.now, row, 0]
            parent = &self.genes[last, self.parents[row], 0]
            for word in range(words):
                child[word] = parent[word] if self.selected else next_word(&state)
            child[words - 1] &= ~(<u64>0) >> (-self.system.edges & 63)
        if self.selected and end - first == 2:
            child = &self.genes[self.now, first, 0]
            if uniform(&state) < self.crossover_rate:
                cross(child, child + words, self.system.edges, self.by_coins, &state)
            if self.adaptive:
                chance += (1 - chance) * likeness(child, child + words, words)
        for row in range(first, end):
            child = &self.genes[self.now, row, 0]
            if uniform(&state) < chance:
                gene = below(&state, self.system.edges)
                child[gene >> 6] ^= bit_of(gene)
            parent = NULL
            if self.selected and self.costs[last, self.parents[row]] < INFINITY:
                parent = &self.genes[last, self.parents[row], 0]
            self.costs[self.now, row] = repairer.repair(child, parent, words, &state)


cdef inline void cross(u64* one, u64* other, i32 length, bint by_coins, u64* state) noexcept nogil:
    """Exchange each gene on the toss of a coin, or else all from a random point on."""
    cdef i32 word, cut = 0 if by_coins else 1 + below(state, length - 1)
    cdef u64 exchanged
    for word in range(cut >> 6, (length + 63) >> 6):
        exchanged = one[word] ^ other[word]
        if by_coins:
            exchanged &= next_word(state)
        elif word == cut >> 6:
            exchanged &= ~(bit_of(cut) - 1)
        one[word] ^= exchanged
        other[word] ^= exchanged


cdef inline double likeness(const u64* one, const u64* other, i32 words) noexcept nogil:
    """The share of their edges that two graphs have in common."""
    cdef i32 word, both = 1, either = 1
    for word in range(words):
        both += count_bits(one[word] & other[word])
        either += count_bits(one[word] | other[word])
    return <double>both / either
