"""The population of Hao and Dorne's evolutionary algorithm.

A generation changes only a few genes, so the loop over generations is here and not in Python.
"""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from fapcore._random cimport below, shuffle, uniform
from fapcore._types cimport i32, i64, u8, u64
from fapcore.deadline cimport Deadline, expired
from fapcore.delta_fitness cimport DeltaFitness
from fapcore.genetic cimport ONE_POINT, UNIFORM, cross_pair
from fapcore.interference cimport Interference
from fapcore.network cimport Network

from fapcore._arrays import within

CROSSOVERS = (
    "none", "one-point", "uniform", "cell-one-point", "cell-uniform", "conflict", "conflict-random"
)

cdef enum:
    GUESSES = 6  # random draws that may spare a scan; more are wasted where few can hit
    BLOCK = 16  # genes that one test can show to be free of conflicts
    MOVES_PER_RECOUNT = 4  # a child is recounted once more than one gene in this many is new
    MARGIN = 128  # bytes, the longest cache line


def _zeros_apart(shape, dtype=np.float64):
    """An array that shares no cache line with another thread's, where writes would stall both."""
    margin = MARGIN // np.dtype(dtype).itemsize
    return np.zeros(np.prod(shape) + 2 * margin, dtype)[margin:-margin].reshape(shape)


@cython.final
cdef class ConflictPopulation:
    """Random plans on the channels low..high. A plan costs its conflicts, then its interference."""
    cdef readonly i64 evaluations, generations
    cdef readonly double least  # the cost of the best plan so far
    cdef DeltaFitness fitness
    cdef Interference interference
    cdef Network network
    cdef u64 state
    cdef i32 size, length, low, high, crossover, units
    cdef bint elitist, windowed, co_cell_safe, soft
    cdef double crossover_rate, mutation_rate, acceptance, conflict_cost
    cdef i32[:, ::1] genes, conflicts, children
    cdef i32[::1] best, copies, order, unit_starts, steps, troubled, ties
    cdef i64[::1] violations
    cdef double[::1] noise, shares, costs  # by member, by member, and by channel

    def __cinit__(
        self, DeltaFitness fitness not None, Interference interference not None, i32 low, i32 high,
        u64 seed, *, i32 size=50, crossover="none", double crossover_rate=0.4,
        double mutation_rate=0.1, double acceptance=1.0, bint elitist=False, bint windowed=False,
        bint co_cell_safe=False,
    ):
        cdef Network network = fitness.network
        network.check_window(low, high)
        within(size, "size", 1, 2**30 // (network.transmitters + 1))
        if interference.network is not network or network.transmitters == 0:
            raise ValueError("fitness and interference must share one network with transmitters")
        if crossover not in CROSSOVERS:
            raise ValueError(f"crossover must be one of {', '.join(CROSSOVERS)}")
        if not np.any(network.masks[:, low:high + 1], axis=1)[network.mask_of].all():
            raise ValueError(f"a cell has no allowed channel in {low}..{high}")
        self.fitness, self.interference, self.network = fitness, interference, network
        self.state, self.size, self.length = seed, size, network.transmitters
        self.low, self.high, self.least = low, high, INFINITY
        self.crossover, self.crossover_rate = CROSSOVERS.index(crossover), crossover_rate
        self.mutation_rate, self.acceptance = mutation_rate, acceptance
        self.elitist, self.windowed, self.co_cell_safe = elitist, windowed, co_cell_safe
        by_cell = co_cell_safe or crossover.startswith("cell")
        self.unit_starts = network.first if by_cell else np.arange(self.length + 1, dtype=np.int32)
        self.units = self.unit_starts.shape[0] - 1
        self.soft = interference.heads.shape[0] > 0
        tails = np.repeat(np.arange(network.cells), np.diff(interference.starts))
        worst = np.maximum(interference.co, interference.adjacent)
        worst = np.bincount(tails, worst * np.diff(network.first)[interference.heads])
        self.conflict_cost = 2 * worst.max(initial=0) or 1
        self.genes, self.conflicts = _zeros_apart((2, size, self.length), np.int32)
        self.best, self.troubled = _zeros_apart((2, self.length), np.int32)
        self.children = _zeros_apart((2, self.length), np.int32)
        self.copies, self.order = _zeros_apart((2, size), np.int32)
        np.asarray(self.order)[:] = np.arange(size)
        self.violations = _zeros_apart(size, np.int64)
        self.noise, self.shares = _zeros_apart((2, size))
        self.costs = _zeros_apart(network.channels + 2)
        self.steps, self.ties = _zeros_apart((2, network.channels + 2), np.int32)
        cdef i32 member
        with nogil:
            for member in range(size):
                self.draw(&self.genes[member, 0])
                self.evaluate(member)

    @property
    def plan(self):
        """The best plan so far."""
        return np.array(self.best)

    @property
    def members(self):
        """The plans, and the conflicts that each is known to have."""
        return np.array(self.genes), np.array(self.violations)

    def adopt(self, plan):
        """Put a plan on the population's channels in the place of its first member."""
        channels = self.network.checked_plan(plan, self.low)
        within(channels.max(), "the plan's channels", self.low, self.high)
        np.asarray(self.genes)[0] = channels
        self.evaluate(0)

    def evolve(self, i64 generations, Deadline deadline=None):
        """Select, cross and mutate this many times, or until a plan costs nothing."""
        cdef i32 member
        with nogil:
            while generations > 0 and self.least > 0 and not expired(deadline):
                generations -= 1
                self.generations += 1
                self.select()
                if self.crossover:
                    shuffle(&self.state, &self.order[0], self.size)
                    for member in range(1, self.size, 2):
                        if uniform(&self.state) < self.crossover_rate:
                            self.cross(self.order[member - 1], self.order[member])
                for member in range(self.size):
                    if uniform(&self.state) < self.mutation_rate:
                        self.mutate(member)

    cdef inline double cost(self, i32 member) noexcept nogil:
        return self.violations[member] * self.conflict_cost + self.noise[member]

    cdef inline void note(self, i32 member) noexcept nogil:
        if self.cost(member) < self.least:
            self.least = self.cost(member)
            memcpy(&self.best[0], &self.genes[member, 0], self.length * sizeof(i32))

    cdef void evaluate(self, i32 member) noexcept nogil:
        cdef const i32* plan = &self.genes[member, 0]
        self.evaluations += 1
        self.violations[member] = self.fitness.count(plan, &self.conflicts[member, 0])
        self.noise[member] = self.interference.total(plan) if self.soft else 0
        self.note(member)

    cdef i32 cheapest(self, const i32* plan, i32 gene, i32 barred) noexcept nogil:
        """A random one of the gene's allowed channels with the least entry in costs, or -1."""
        cdef i32 cell = self.network.cell_of[gene], gap = self.network.own_gap[cell]
        cdef i32 other, channel, count = 0
        cdef const u8* allowed = &self.network.masks[self.network.mask_of[cell], 0]
        cdef const double* costs = &self.costs[1]
        cdef i32* ties = &self.ties[0]
        cdef double least = 1e300
        for other in range(self.network.first[cell], self.network.first[cell + 1]):
            if self.co_cell_safe and other != gene:
                for channel in range(
                    max(plan[other] - gap + 1, self.low), min(plan[other] + gap, self.high + 1)
                ):
                    self.costs[channel + 1] = INFINITY
        for channel in range(self.low, self.high + 1):
            if allowed[channel] and channel != barred:
                least = min(least, costs[channel])
        for channel in range(self.low, self.high + 1):
            ties[count] = channel
            count += (costs[channel] == least) & (allowed[channel] != 0) & (channel != barred)
        return ties[below(&self.state, count)] if count else -1

    cdef i32 any_channel(self, const i32* plan, i32 gene) noexcept nogil:
        """A random one of the channels that the encoding allows the gene, or -1."""
        cdef i32 channel, _guess, width = self.high - self.low + 1
        cdef i32 mask = self.network.mask_of[self.network.cell_of[gene]]
        for _guess in range(0 if self.co_cell_safe else GUESSES):
            channel = self.low + below(&self.state, width)
            if self.network.masks[mask, channel]:
                return channel
        memset(&self.costs[self.low + 1], 0, width * sizeof(double))
        return self.cheapest(plan, gene, -1)

    cdef void draw(self, i32* plan) noexcept nogil:
        """Random genes. The safe encoding packs each cell tightly first, then redraws its genes."""
        cdef i32 gene, cell, channel, _turn
        for gene in range(self.length):
            cell = self.network.cell_of[gene]
            channel = self.low
            if gene > self.network.first[cell]:
                channel = plan[gene - 1] + self.network.own_gap[cell]
            while channel > self.high or not self.network.masks[self.network.mask_of[cell], channel]:
                channel = channel + 1 if channel < self.high else self.low
            plan[gene] = channel
        for _turn in range(4 if self.co_cell_safe else 1):
            for gene in range(self.length - 1, -1, -1):
                channel = self.any_channel(plan, gene)
                if channel >= 0:
                    plan[gene] = channel

    cdef inline void copy(self, i32 source, i32 target) noexcept nogil:
        memcpy(&self.genes[target, 0], &self.genes[source, 0], self.length * sizeof(i32))
        memcpy(&self.conflicts[target, 0], &self.conflicts[source, 0], self.length * sizeof(i32))
        self.violations[target], self.noise[target] = self.violations[source], self.noise[source]

    cdef void select(self) noexcept nogil:
        """Stochastic universal sampling in place: spare copies replace the members with none."""
        cdef i32 member, pointers, passed = 0, best = 0, worst = 0, spare = 0
        cdef double* shares = &self.shares[0]
        cdef double lowest = INFINITY, highest = -INFINITY, total = 0
        for member in range(self.size):
            shares[member] = self.cost(member)
            if shares[member] < lowest:
                best, lowest = member, shares[member]
            if shares[member] > highest:
                worst, highest = member, shares[member]
        if self.elitist:
            if best != worst:
                self.copy(best, worst)
            return
        for member in range(self.size):
            total += (
                highest - shares[member] + self.conflict_cost if self.windowed
                else 1 / (self.conflict_cost + shares[member])
            )
            shares[member] = total
        cdef double scale = self.size / total, start = uniform(&self.state), reach
        for member in range(self.size - 1):
            reach = shares[member] * scale + start
            pointers = <i32>reach if 0 <= reach < self.size else self.size
            self.copies[member], passed = max(pointers - passed, 0), max(pointers, passed)
        self.copies[self.size - 1] = self.size - passed
        for member in range(self.size):
            while self.copies[member] > 1:
                while self.copies[spare]:
                    spare += 1
                self.copy(member, spare)
                self.copies[member] -= 1
                self.copies[spare] = 1

    cdef void cross(self, i32 one, i32 other) noexcept nogil:
        cdef i32* first = &self.children[0, 0]
        cdef i32* second = &self.children[1, 0]
        cdef i32 unit, gene, mine, theirs
        cdef bint take, give
        memcpy(first, &self.genes[one, 0], self.length * sizeof(i32))
        memcpy(second, &self.genes[other, 0], self.length * sizeof(i32))
        if self.crossover < 5:
            cross_pair(
                first, second, &self.unit_starts[0], self.units,
                ONE_POINT if self.crossover & 1 else UNIFORM, &self.state,
            )
        for unit in range(self.units if self.crossover >= 5 else 0):
            mine = theirs = 0
            for gene in range(self.unit_starts[unit], self.unit_starts[unit + 1]):
                mine += self.conflicts[one, gene]
                theirs += self.conflicts[other, gene]
            take, give = theirs < mine, mine < theirs
            if self.crossover == 6:
                take = mine > 0 and below(&self.state, 2)
                give = theirs > 0 and below(&self.state, 2)
            for gene in range(self.unit_starts[unit], self.unit_starts[unit + 1]):
                first[gene], second[gene] = (
                    second[gene] if take else first[gene], first[gene] if give else second[gene]
                )
        self.replace(one, first)
        self.replace(other, second)

    cdef void replace(self, i32 member, const i32* child) noexcept nogil:
        """Parents soon resemble each other, so a child is mostly valued by its few new genes."""
        cdef i32* plan = &self.genes[member, 0]
        cdef i32* conflicts = &self.conflicts[member, 0]
        cdef i32 gene, new = 0, length = self.length
        for gene in range(length):
            new += plan[gene] != child[gene]
        if new > length // MOVES_PER_RECOUNT:
            memcpy(plan, child, length * sizeof(i32))
            self.evaluate(member)
            return
        self.evaluations += 1
        if new == 0:
            return
        for gene in range(length):
            if plan[gene] != child[gene]:
                self.violations[member] += self.fitness.move(plan, conflicts, gene, child[gene])
        self.noise[member] = self.interference.total(plan) if self.soft else 0
        self.note(member)

    cdef i32 cell_in_conflict(self, const i32* conflicts) noexcept nogil:
        """Each is as likely as any other, whether guessed or listed. There must be one."""
        cdef const i32* cell_of = &self.network.cell_of[0]
        cdef i32* troubled = &self.troubled[0]
        cdef i32 gene, cell, found, _guess, start = 0, count = 0, last = -1, length = self.length
        for _guess in range(GUESSES):
            cell = below(&self.state, self.network.cells)
            for gene in range(self.network.first[cell], self.network.first[cell + 1]):
                if conflicts[gene]:
                    return cell
        while start < length:
            found = start + BLOCK > length
            if not found:
                for gene in range(BLOCK):
                    found |= conflicts[start + gene]
            if found:
                for gene in range(start, min(start + BLOCK, length)):
                    troubled[count] = cell_of[gene]
                    count += (conflicts[gene] != 0) & (cell_of[gene] != last)
                    last = cell_of[gene] if conflicts[gene] else last
            start += BLOCK
        return troubled[below(&self.state, count)]

    cdef i32 pick_gene(self, i32 member) noexcept nogil:
        """Any gene of a random cell in conflict; with interference alone, of any cell."""
        if self.violations[member] == 0:
            return below(&self.state, self.length)
        cdef i32 cell = self.cell_in_conflict(&self.conflicts[member, 0])
        cdef i32 gene = self.network.first[cell]
        return gene + below(&self.state, self.network.first[cell + 1] - gene)

    cdef void price_channels(self, const i32* plan, i32 gene) noexcept nogil:
        """Formula (2) for all channels at once, as a running sum."""
        cdef i32 arc, other, at, cell = self.network.cell_of[gene], running = 0
        cdef const i32* heads = &self.fitness.heads[0]
        cdef const i32* gaps = &self.fitness.gaps[0]
        cdef i32* steps = &self.steps[0]
        cdef i32 gap, low = self.low, end = self.high + 1
        memset(&steps[low], 0, (end - low + 1) * sizeof(i32))
        for arc in range(self.fitness.starts[gene], self.fitness.starts[gene + 1]):
            at, gap = plan[heads[arc]], gaps[arc]
            steps[max(at - gap + 1, low)] += 1
            steps[min(at + gap, end)] -= 1
        for at in range(low, end):
            running += steps[at]
            self.costs[at + 1] = running * self.conflict_cost
        for arc in range(self.interference.starts[cell], self.interference.starts[cell + 1]):
            at = self.interference.heads[arc]
            for other in range(self.network.first[at], self.network.first[at + 1]):
                self.costs[plan[other]] += self.interference.adjacent[arc]
                self.costs[plan[other] + 1] += self.interference.co[arc]
                self.costs[plan[other] + 2] += self.interference.adjacent[arc]

    cdef void mutate(self, i32 member) noexcept nogil:
        cdef i32* plan = &self.genes[member, 0]
        cdef i32 gene = self.pick_gene(member), cell = self.network.cell_of[gene]
        self.price_channels(plan, gene)
        cdef double before = self.costs[plan[gene] + 1]
        cdef i32 channel = self.cheapest(plan, gene, plan[gene])
        self.evaluations += 1
        if channel < 0 or (
            self.costs[channel + 1] >= before and uniform(&self.state) >= self.acceptance
        ):
            return
        if self.soft:
            self.noise[member] += self.interference.at(plan, cell, channel)
            self.noise[member] = max(
                self.noise[member] - self.interference.at(plan, cell, plan[gene]), 0
            )
        self.violations[member] += self.fitness.move(plan, &self.conflicts[member, 0], gene, channel)
        self.note(member)
