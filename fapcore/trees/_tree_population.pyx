"""The population of Chou, Premkumar and Chu's genetic algorithm, with each step of a generation.

Chromosomes stay in their rows. A ranking lists the members' rows, cheapest first, and then the
rows that the next children overwrite.
"""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memmove

from fapcore.base._job_pool cimport JobPool
from fapcore.base._random cimport below, next_word, uniform
from fapcore.trees._tree_genes cimport (
    Network,
    Scratch,
    decode,
    determinant_cost,
    find_last_genes,
    i16,
    misses,
    pruefer_cost,
    repair_degrees,
    repair_determinant,
    tally,
)
from fapcore.base._types cimport i32, u8, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic.operators cimport ONE_POINT, TWO_POINT, Cut

from fapcore.base._arrays import INT32_MAX, integers, reals, within
from fapcore.genetic.operators import CROSSOVERS

MOST_NODES = 30_000  # genes and degrees have 16 bits
cdef i32 GENES_A_SHARE = 8192  # taken by a thread at once: more save locking, fewer stop sooner
cdef u64[192] STEP_BITS = [0] * 64 + [2**bit for bit in range(64)] + [0] * 64
cdef u64[16] GENE_MASKS = [  # for four coins, the genes of a word that they choose
    sum([0xFFFF << 16 * gene for gene in range(4) if coins >> gene & 1]) for coins in range(16)
]


cdef inline void cross(i16* one, i16* other, i32 length, Cut cut, u64* state) noexcept nogil:
    """Rows are whole words, and all have the same genes after the last."""
    cdef i32 gene, word, head, tail = length
    cdef u64 coins = 0, mine = 0, theirs = 0, difference
    if cut == ONE_POINT:
        head = 1 + below(state, length - 1)
    elif cut == TWO_POINT:
        head, tail = below(state, length + 1), below(state, length + 1)
    else:
        for word in range((length + 3) >> 2):
            coins = coins >> 4 if word & 15 else next_word(state)
            memcpy(&mine, one + 4 * word, 8)
            memcpy(&theirs, other + 4 * word, 8)
            difference = (mine ^ theirs) & GENE_MASKS[coins & 15]
            mine, theirs = mine ^ difference, theirs ^ difference
            memcpy(one + 4 * word, &mine, 8)
            memcpy(other + 4 * word, &theirs, 8)
        return
    for gene in range(min(head, tail), max(head, tail)):
        one[gene], other[gene] = other[gene], one[gene]


cdef inline void mutate(i16* code, i32 length, bint exchange, u64* state) noexcept nogil:
    cdef i32 source = below(state, length), target = below(state, length - 1)
    cdef i16 moved = code[source]
    target += target >= source
    if exchange:
        code[source] = code[target]
    elif target < source:
        memmove(code + target + 1, code + target, (source - target) * sizeof(i16))
    else:
        memmove(code + source, code + source + 1, (target - source) * sizeof(i16))
    code[target] = moved


cdef void merge(i32* rows, i32 middle, i32 count, const double* cost, i32* spare) noexcept nogil:
    """Join two sorted runs in place. The first wins ties."""
    cdef i32 left = 0, right = middle, place = 0, one, other
    cdef bint overtakes
    memcpy(spare, rows, middle * sizeof(i32))
    while left < middle and right < count:
        one, other = spare[left], rows[right]
        overtakes = cost[other] < cost[one]
        rows[place] = other if overtakes else one
        place, left, right = place + 1, left + 1 - overtakes, right + overtakes
    memcpy(rows + place, spare + left, (middle - left) * sizeof(i32))


cdef void sort_rows(i32* rows, i32 count, const double* cost, i32* spare) noexcept nogil:
    if count > 1:
        sort_rows(rows, count >> 1, cost, spare)
        sort_rows(rows + (count >> 1), count - (count >> 1), cost, spare)
        merge(rows, count >> 1, count, cost, spare)


@cython.final
@cython.internal
cdef class Workspace:
    """One thread's buffers."""
    cdef Scratch scratch
    cdef i32[::1] wide
    cdef i16[::1] narrow
    cdef u8[::1] flags

    def __cinit__(self, i32 nodes):
        cdef i32 room = nodes + 192  # which also keeps the threads off each other's cache lines
        self.wide, self.narrow = np.zeros(2 * room, np.int32), np.zeros(3 * room, np.int16)
        self.flags = np.zeros(room, np.uint8)
        self.scratch = Scratch(
            0, &self.narrow[0], &self.narrow[room], &self.narrow[2 * room],
            &self.wide[0], &self.wide[room], &self.flags[0],
        )


@cython.final
cdef class TreePopulation(JobPool):
    """Call `breed` and then `survive`; from the second time on, `select` first.

    The first brood is random. Each pair of children has its own random numbers, so who breeds it
    changes no result. `least` is the cost of the best tree so far that meets its degree bounds.
    """
    cdef readonly double least
    cdef Network net
    cdef Cut cut
    cdef bint exchange, founded
    cdef i32 size, offspring, brood, width
    cdef double crossover_rate, mutation_rate, weight
    cdef u64 state
    cdef double[:, ::1] matrix
    cdef double[::1] cost, valid_cost, wheel
    cdef i16[:, ::1] genes, by_cost
    cdef i16[::1] low, high, champion
    cdef i32[::1] ranking, spare, parents
    cdef u8[::1] is_skipped  # by pair of children
    cdef Workspace own

    def __cinit__(
        self, costs, lower, upper, i32 size, i32 offspring, bint determinant, bint heuristic,
        crossover, double crossover_rate, bint exchange, double mutation_rate, double weight,
        i32 lanes, u64 seed,
    ):
        lower = integers(lower, "lower")
        cdef i32 nodes = len(lower), length = nodes - 2 + determinant
        within(nodes, "the number of nodes", 3, MOST_NODES)
        within(size, "size", 1, INT32_MAX // 2)
        within(offspring, "offspring", 1, INT32_MAX // 2)
        within(lanes, "lanes", 1, 1024)
        within(crossover_rate, "crossover_rate", 0, 1)
        within(mutation_rate, "mutation_rate", 0, 1)
        within(weight, "weight", 0, 1e300)
        if crossover not in CROSSOVERS:
            raise ValueError(f"crossover must be one of {', '.join(CROSSOVERS)}")
        if heuristic and not determinant:
            raise ValueError("the heuristic repair needs the determinant encoding")
        self.low = np.minimum(lower, nodes).astype(np.int16)
        self.high = np.minimum(integers(upper, "upper", (nodes,)), nodes + 1).astype(np.int16)
        matrix = reals(costs, "costs", (nodes, nodes))
        np.fill_diagonal(matrix, np.inf)
        self.matrix = matrix
        self.by_cost = np.argsort(
            matrix if determinant else matrix[:1], axis=1, kind="stable"
        ).astype(np.int16)
        self.net = Network(
            nodes, length, determinant, heuristic,
            &self.matrix[0, 0], &self.by_cost[0, 0], &self.low[0], &self.high[0], &STEP_BITS[0],
        )
        self.size, self.offspring, self.state = size, offspring, seed
        self.cut, self.crossover_rate = <Cut><int>CROSSOVERS.index(crossover), crossover_rate
        self.exchange, self.mutation_rate, self.weight = exchange, mutation_rate, weight
        self.least, self.width = INFINITY, 4 * (length // 4 + 1)
        rows = size + offspring
        self.genes = np.full((rows, self.width), nodes - 1, np.int16)
        self.champion = np.zeros(self.width, np.int16)
        self.cost, self.valid_cost = np.full((2, rows), np.inf)
        self.ranking, self.spare = np.arange(rows, dtype=np.int32), np.zeros(rows, np.int32)
        self.wheel, self.parents = np.zeros(size), np.zeros(offspring, np.int32)
        self.is_skipped, self.own = np.zeros(rows, np.uint8), Workspace(nodes)
        self.hire([self.own] + [Workspace(nodes) for _ in range(lanes - 1)])

    @property
    def best(self):
        """The edges of the tree that costs `least`."""
        if self.least == INFINITY:
            return None
        edges = np.empty((self.net.nodes - 1, 2), np.int32)
        cdef i32[:, ::1] out = edges
        cdef Scratch own = self.own.scratch
        cdef i32 edge
        if not self.net.determinant:
            find_last_genes(&self.net, &own, &self.champion[0])
            decode(&self.net, &own, &self.champion[0])
        for edge in range(self.net.nodes - 1):
            if self.net.determinant:
                out[edge, 0], out[edge, 1] = edge + 1, self.champion[edge]
            else:
                out[edge, 0], out[edge, 1] = edge, own.sets[edge]
        return edges

    @property
    def members(self):
        """The genes and the penalised costs, cheapest first."""
        rows = np.asarray(self.ranking)[:self.size]
        genes = np.asarray(self.genes)[rows, :self.net.length]
        return genes.astype(np.int32), np.asarray(self.cost)[rows]

    def converged(self, double tolerance):
        """Whether all members cost the same, within this relative tolerance."""
        cdef double lowest = self.cost[self.ranking[0]]
        return self.cost[self.ranking[self.size - 1]] - lowest <= tolerance * abs(lowest)

    def admit(self, genes, double cost):
        """Put a chromosome in the place of the worst member."""
        within(cost, "cost", -1e300, 1e300)
        cdef const i32[::1] code = integers(genes, "genes", (self.net.length,), 0, self.net.nodes - 1)
        cdef i32 gene, row = self.ranking[self.size - 1]
        for gene in range(self.net.length):
            self.genes[row, gene] = code[gene]
        self.cost[row] = cost
        merge(&self.ranking[0], self.size - 1, self.size, &self.cost[0], &self.spare[0])

    def select(self):
        """Draw a parent for each child by roulette, with the distance to the worst as fitness."""
        cdef double* ends = &self.wheel[0]
        cdef double point, total = 0, worst = self.cost[self.ranking[self.size - 1]]
        cdef i32 place, child, span
        with nogil:
            for place in range(self.size):
                total += worst - self.cost[self.ranking[place]]
                ends[place] = total
            for child in range(self.offspring):
                point, place, span = uniform(&self.state) * total, 0, self.size
                while span > 1:
                    place += (span >> 1) & -<i32>(ends[place + (span >> 1) - 1] <= point)
                    span -= span >> 1
                self.parents[child] = self.ranking[place if total else below(&self.state, self.size)]

    def breed(self, Deadline deadline=None):
        """Cross, mutate, repair and score the brood. Returns how many the deadline allowed."""
        cdef i32 pair, made = 0
        self.brood = self.offspring if self.founded else self.size
        self.share_out((self.brood + 1) // 2, GENES_A_SHARE // 2 // self.width, deadline)
        for pair in range((self.brood + 1) // 2):
            made += 0 if self.is_skipped[pair] else min(2, self.brood - 2 * pair)
            self.is_skipped[pair] = False
        return made

    cdef void do_job(self, workspace, i32 pair) noexcept nogil:
        cdef Scratch own = (<Workspace>workspace).scratch
        cdef i32* rows = &self.ranking[(self.size if self.founded else 0) + 2 * pair]
        cdef i32 child, count = min(2, self.brood - 2 * pair)
        own.state = self.state + pair + 1
        own.state = next_word(&own.state)
        if self.founded:
            self.mate(&self.parents[2 * pair], rows, count, &own.state)
        else:
            self.draw(rows, count, &own.state)
        for child in range(count):
            self.mend(rows[child], &own)

    cdef void skip_job(self, i32 pair) noexcept nogil:
        self.is_skipped[pair] = True

    cdef void draw(self, const i32* rows, i32 count, u64* state) noexcept nogil:
        cdef i32 child, gene
        for child in range(count):
            for gene in range(self.net.length):
                self.genes[rows[child], gene] = below(state, self.net.nodes)

    cdef void mate(self, const i32* parents, const i32* rows, i32 count, u64* state) noexcept nogil:
        cdef i32 child, length = self.net.length
        for child in range(count):
            memmove(
                &self.genes[rows[child], 0], &self.genes[parents[child], 0], self.width * sizeof(i16)
            )
        if count == 2 and uniform(state) < self.crossover_rate:
            cross(&self.genes[rows[0], 0], &self.genes[rows[1], 0], length, self.cut, state)
        for child in range(count):
            if length > 1 and uniform(state) < self.mutation_rate:
                mutate(&self.genes[rows[child], 0], length, self.exchange, state)

    cdef void mend(self, i32 row, Scratch* own) noexcept nogil:
        """For determinants, the paper's three passes: legal, feasible, and legal again."""
        cdef const Network* net = &self.net
        cdef i16* code = &self.genes[row, 0]
        cdef double cost
        if net.determinant:
            repair_determinant(net, own, code)
            if repair_degrees(net, own, code):
                repair_determinant(net, own, code)
                tally(net, own, code)
            cost = determinant_cost(net, code)
        else:
            if repair_degrees(net, own, code):
                find_last_genes(net, own, code)
            cost = pruefer_cost(net, own, code)
        cdef i32 missed = misses(net, own.degree)
        self.cost[row] = cost + (missed + net.length) * self.weight if missed else cost
        self.valid_cost[row] = INFINITY if missed else cost

    def survive(self):
        """Keep the best of members and children, members first. Returns whether a child stays."""
        cdef i32* ranking = &self.ranking[0]
        cdef double* cost = &self.cost[0]
        cdef double worst = cost[ranking[self.size - 1]]
        cdef i32 place, row, end = self.size, rows = self.ranking.shape[0]
        with nogil:
            for row in range(rows):
                if self.valid_cost[row] < self.least:
                    self.least = self.valid_cost[row]
                    memcpy(&self.champion[0], &self.genes[row, 0], self.width * sizeof(i16))
            if not self.founded:
                sort_rows(ranking, self.size, cost, &self.spare[0])
            for place in range(self.size, rows):
                row = ranking[place]
                if cost[row] < worst:  # no other child can stay, so no other is sorted
                    ranking[place], ranking[end] = ranking[end], row
                    end += 1
            sort_rows(ranking + self.size, end - self.size, cost, &self.spare[0])
            merge(ranking, self.size, end, cost, &self.spare[0])
            for place in range(self.size, rows):
                cost[ranking[place]] = INFINITY  # for a brood that the deadline cuts short
        self.founded = True
        self.state = next_word(&self.state)
        return end > self.size
