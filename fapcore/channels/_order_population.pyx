"""A steady-state population of ordinal chromosomes, each scored by its greedy plan."""
import numpy as np

cimport cython
from libc.math cimport log, log1p, sqrt
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy

from fapcore.base._job_pool cimport JobPool
from fapcore.channels._first_fit cimport FirstFit
from fapcore.base._random cimport below, next_word, uniform
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline
from fapcore.channels.network cimport Network

from fapcore.base._arrays import integers, reals, within
from fapcore.genetic.ordinal import gene_limits

cdef enum:
    GENES_A_SHARE = 8192  # taken by a thread at once: more save locking, fewer heed a stop sooner


cdef i32* sort_fittest_first(i32* rows, i32* spare, i64 count, const double* fitness) noexcept nogil:
    """A stable merge sort. Returns whichever of the two buffers holds the result."""
    cdef i64 width = 1, start, middle, end
    while width < count:
        start = 0
        while start < count:
            middle, end = min(start + width, count), min(start + 2 * width, count)
            merge(rows + start, middle - start, rows + middle, end - middle, spare + start, fitness)
            start = end
        rows, spare, width = spare, rows, 2 * width
    return rows


cdef inline void merge(
    const i32* one, i64 ones, const i32* other, i64 others, i32* out, const double* fitness
) noexcept nogil:
    """Fittest first, and the first list's row where two are equal."""
    cdef i64 left = 0, right = 0
    cdef bint fitter
    while left < ones and right < others:
        fitter = fitness[other[right]] > fitness[one[left]]
        out[left + right] = other[right] if fitter else one[left]
        right += fitter
        left += not fitter
    memcpy(out + left + right, one + left, (ones - left) * sizeof(i32))
    memcpy(out + ones + right, other + right, (others - right) * sizeof(i32))


@cython.final
cdef class OrderPopulation(JobPool):
    """A generation is `select` or `draw`, then `breed`, then `survive`.

    Each pair of children has its own random numbers, so who breeds it changes no result. `weights`
    are c1, c2, b1, b2 and A.
    """
    cdef readonly i32 members
    cdef readonly i32 least_span
    cdef readonly double mean_span
    cdef list scorers
    cdef i32 size, offspring, length, brood
    cdef bint at_random
    cdef u64 seed
    cdef double crossover_rate, mutation_rate, goal, c1, c2, b1, b2, threshold
    cdef i32[:, ::1] genes  # rows never move: survival only reorders their numbers
    cdef i32[::1] rows  # the members, fittest first, and then the rows that children can take
    cdef i32[::1] limits, span, parents, arrivals, spare, merged
    cdef u8[::1] born  # by child
    cdef double[::1] fitness, wheel

    def __cinit__(
        self, Network network not None, sizes, i32 size, i32 offspring, double crossover_rate,
        double mutation_rate, double goal, weights, i32 lanes=1,
    ):
        within(size, "size", 1, 2**30 - 1)
        within(offspring, "offspring", 1, 2**30 - 1)
        within(crossover_rate, "crossover_rate", 0, 1)
        within(mutation_rate, "mutation_rate", 0, 1)
        within(goal, "goal", 1, 1e300)
        within(lanes, "lanes", 1, 2**16)
        self.c1, self.c2, self.b1, self.b2, self.threshold = reals(weights, "weights", (5,))
        self.size, self.offspring, self.goal = size, offspring, goal
        self.crossover_rate, self.mutation_rate = crossover_rate, mutation_rate
        sizes = integers(sizes, "sizes")
        self.scorers = [FirstFit(network, sizes) for _ in range(lanes)]
        self.hire(self.scorers)
        self.limits = gene_limits(sizes)
        self.length = self.limits.shape[0]
        total = size + offspring
        self.genes = np.zeros((total, self.length), np.int32)
        self.rows = np.arange(total, dtype=np.int32)
        self.span, self.parents, self.arrivals, self.spare, self.merged = np.zeros(
            (5, total), np.int32
        )
        self.born = np.zeros(total, np.uint8)
        self.fitness, self.wheel = np.zeros((2, total))
        self.least_span = INT32_MAX

    cdef void expect(self, i32 brood, u64 seed, bint at_random) noexcept:
        cdef FirstFit scorer
        self.brood, self.at_random = brood, at_random
        self.seed = next_word(&seed)  # pairs count up from it, so close seeds must part first
        self.born[:] = 0
        for scorer in self.scorers:
            scorer.best_span = INT32_MAX

    def draw(self, u64 seed):
        """The next children are random chromosomes, enough to fill the population."""
        self.expect(self.size - self.members, seed, True)

    def select(self, u64 seed):
        """Choose the next children's parents by roulette on sigma-truncated fitness."""
        if self.members == 0:
            raise ValueError("the population is empty")
        cdef i32 child, low, width
        cdef double point, total
        with nogil:
            total = self.fill_wheel()
            for child in range(self.offspring):
                point, low, width = uniform(&seed) * total, 0, self.members
                while width > 1:
                    low += (width >> 1) if self.wheel[low + (width >> 1) - 1] <= point else 0
                    width -= width >> 1
                self.parents[child] = self.rows[low]
        self.expect(self.offspring, seed, False)

    cdef double fill_wheel(self) noexcept nogil:
        cdef double mean = 0, squares = 0, total = 0, floor
        cdef i32 at
        for at in range(self.members):
            mean += self.fitness[self.rows[at]]
        mean /= self.members
        for at in range(self.members):
            squares += (self.fitness[self.rows[at]] - mean) * (self.fitness[self.rows[at]] - mean)
        floor = mean - 2 * sqrt(squares / self.members)
        for at in range(self.members):
            total += max(self.fitness[self.rows[at]] - floor, 0.0)
            self.wheel[at] = total
        if total > 0:
            return total
        for at in range(self.members):  # all are alike
            self.wheel[at] = at + 1
        return self.members

    def breed(self, Deadline deadline=None):
        """Make and score the children, or as many as the deadline allows."""
        self.share_out((self.brood + 1) // 2, GENES_A_SHARE // 2 // self.length, deadline)

    cdef void do_job(self, scorer, i32 pair) noexcept nogil:
        cdef i32 child
        cdef u64 state = self.seed + pair
        state = next_word(&state)
        if not self.at_random:
            self.cross(2 * pair, &state)
        for child in range(2 * pair, min(2 * pair + 2, self.brood)):
            self.mutate(self.genes_of(child), &state)
            self.score(child, <FirstFit>scorer, self.deadline)

    cdef inline i32* genes_of(self, i32 child) noexcept nogil:
        return &self.genes[self.rows[self.members + child], 0]

    cdef void cross(self, i32 first, u64* state) noexcept nogil:
        """Two-point crossover. A last child without a partner is a copy."""
        cdef i32 child, head = 0, tail = 0
        cdef const i32* own
        cdef i32* genes
        if first + 1 < self.brood and uniform(state) < self.crossover_rate:
            head = below(state, self.length + 1)
            tail = below(state, self.length + 1)
            head, tail = min(head, tail), max(head, tail)
        for child in range(first, min(first + 2, self.brood)):
            genes, own = self.genes_of(child), &self.genes[self.parents[child], 0]
            memcpy(genes, own, head * sizeof(i32))
            memcpy(genes + tail, own + tail, (self.length - tail) * sizeof(i32))
            if head < tail:
                own = &self.genes[self.parents[child ^ 1], 0]
                memcpy(genes + head, own + head, (tail - head) * sizeof(i32))

    cdef void mutate(self, i32* genes, u64* state) noexcept nogil:
        cdef i32 place = -1
        if self.at_random or self.mutation_rate == 1:
            for place in range(self.length):
                genes[place] = below(state, self.limits[place])
            return
        if self.mutation_rate == 0:
            return
        # Jumping to the next mutated gene saves a draw for each of the others.
        cdef double scale = 1 / log1p(-self.mutation_rate), gap = log(uniform(state)) * scale
        while gap < self.length - 1 - place:
            place += 1 + <i32>gap
            genes[place] = below(state, self.limits[place])
            gap = log(uniform(state)) * scale

    cdef void score(self, i32 child, FirstFit scorer, Deadline deadline) noexcept nogil:
        cdef i32 row = self.rows[self.members + child]
        scorer.score(&self.genes[row, 0], child, deadline)
        cdef double penalty = (
            self.b1 * max(scorer.clique_span - self.goal - self.threshold, 0.0)
            + self.b2 * max(scorer.span - self.goal - self.threshold, 0.0)
        )
        self.fitness[row] = (self.c1 * self.goal - self.c2 * scorer.span - penalty) / self.goal
        self.span[row], self.born[child] = scorer.span, True

    def adopt(self, genes, Deadline deadline=None):
        """Score this chromosome as the only child. `survive` comes next."""
        cdef i32[::1] ranks = integers(genes, "genes", (self.length,))
        if np.any(np.asarray(ranks) >= self.limits):
            raise ValueError("genes has a rank beyond the items left")
        cdef FirstFit scorer = self.scorers[0]
        self.expect(1, 0, True)
        with nogil:
            memcpy(self.genes_of(0), &ranks[0], self.length * sizeof(i32))
            self.score(0, scorer, deadline)

    def survive(self):
        """Keep the fittest of members and children, and the child where two are equal.

        Returns how many children there were.
        """
        cdef i32 at, row, count = 0, unborn = self.members + self.brood
        cdef i64 total = 0
        cdef i32* ranked
        with nogil:
            for at in range(self.brood):
                row = self.rows[self.members + at]
                if self.born[at]:
                    self.arrivals[count] = row
                    count += 1
                else:
                    unborn -= 1
                    self.merged[unborn] = row
            ranked = sort_fittest_first(&self.arrivals[0], &self.spare[0], count, &self.fitness[0])
            merge(ranked, count, &self.rows[0], self.members, &self.merged[0], &self.fitness[0])
            memcpy(&self.rows[0], &self.merged[0], (self.members + self.brood) * sizeof(i32))
            self.members, self.brood = min(self.members + count, self.size), 0
            self.least_span = INT32_MAX
            for at in range(self.members):
                total += self.span[self.rows[at]]
                self.least_span = min(self.least_span, self.span[self.rows[at]])
            self.mean_span = <double>total / max(self.members, 1)
        return count

    def best_child(self):
        """The least span among the last children, and its plan, which is whole if it fits the band."""
        cdef FirstFit scorer, best = self.scorers[0]
        for scorer in self.scorers:
            if (scorer.best_span, scorer.best_number) < (best.best_span, best.best_number):
                best = scorer
        return best.best_span, np.array(best.best_plan)

    def snapshot(self):
        """The members' genes, spans and fitness, fittest first."""
        rows = np.asarray(self.rows)[:self.members]
        genes, span = np.asarray(self.genes), np.asarray(self.span)
        return genes[rows], span[rows], np.asarray(self.fitness)[rows]
