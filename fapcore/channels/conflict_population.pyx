"""The population of Hao and Dorne's evolutionary algorithm.

A generation changes only a few genes, so the loop over generations is here and not in Python.
"""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy, memset

from fapcore.channels._conflict_genes cimport GUESSES, cell_in_conflict, cross_by_conflicts, undo_repeats
from fapcore.channels._conflict_selection cimport (
    Members,
    draw_mutants,
    replace_worst,
    sample,
    sum_up,
    unshare,
)
from fapcore.base._random cimport below, shuffle, uniform
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.channels.delta_fitness cimport DeltaFitness, Tracked
from fapcore.genetic._genes cimport ONE_POINT, UNIFORM
from fapcore.genetic._variation cimport cross_units
from fapcore.channels.interference cimport Interference
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport loops, padded

from fapcore.base._arrays import integers, private_zeros, within

CROSSOVERS = (
    "none", "one-point", "uniform", "cell-one-point", "cell-uniform", "conflict", "conflict-random"
)

cdef enum:
    MOVES_PER_RECOUNT = 4  # a child is recounted once more than one gene in this many is new
    BARRED = 1 << 30  # above any count of conflicts, and still safe to add one to
    GENES_A_POLL = 1 << 18  # mutation alone reads the clock about once in so many


@cython.final
cdef class ConflictPopulation:
    """Random plans on the channels low..high. A plan costs its conflicts, then its interference.

    With `owners`, neighbouring transmitters of one owner avoid each other's channels where they can.
    """
    cdef readonly i64 evaluations, generations
    cdef readonly double least  # the cost of the best plan so far
    cdef DeltaFitness fitness
    cdef Interference interference
    cdef Network network
    cdef u64 state, mutation_odds  # the odds are out of 2^32
    cdef i32 size, length, low, high, width, crossover, units, sets_at, poll
    cdef bint elitist, windowed, co_cell_safe, distinct, soft
    cdef double crossover_rate, acceptance, conflict_cost
    cdef Members roster
    cdef object roster_arrays
    cdef i32[:, ::1] rows  # each holds a plan, its genes' conflicts and, from sets_at, its sets
    cdef i32[:, ::1] children
    cdef i32[::1] best, order, unit_starts, troubled
    cdef i32[::1] kin_first, kin_end  # by gene, the genes of its owner
    cdef i32[::1] counts, zeros, ties  # by channel from low
    cdef i64[::1] violations  # by row
    cdef double[::1] noise, costs  # by row, and by channel from -1

    def __cinit__(
        self, DeltaFitness fitness not None, Interference interference not None, i32 low, i32 high,
        u64 seed, *, i32 size=50, crossover="none", double crossover_rate=0.4,
        double mutation_rate=0.1, double acceptance=1.0, bint elitist=False, bint windowed=False,
        bint co_cell_safe=False, owners=None,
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
        self.mutation_odds = <u64>(min(mutation_rate, 1.0) * 2.0**32) if mutation_rate > 0 else 0
        self.acceptance = acceptance
        self.elitist, self.windowed, self.co_cell_safe = elitist, windowed, co_cell_safe
        by_cell = co_cell_safe or crossover.startswith("cell")
        self.unit_starts = network.first if by_cell else np.arange(self.length + 1, dtype=np.int32)
        self.units = self.unit_starts.shape[0] - 1
        self.soft = interference.heads.shape[0] > 0
        tails = np.repeat(np.arange(network.cells), np.diff(interference.starts))
        worst = np.maximum(interference.co, interference.adjacent)
        worst = np.bincount(tails, worst * np.diff(network.first)[interference.heads])
        self.conflict_cost = 2 * worst.max(initial=0) or 1
        self.distinct = owners is not None
        if self.distinct:
            owners = np.cumsum(np.diff(integers(owners, "owners", (self.length,)), prepend=0) != 0)
            self.kin_first = np.searchsorted(owners, owners).astype(np.int32)
            self.kin_end = np.searchsorted(owners, owners, "right").astype(np.int32)
        self.width, self.poll = high - low + 1, 1
        if not (self.soft or self.crossover):
            self.poll = GENES_A_POLL // size // (self.length + self.width) or 1
        self.allocate()
        cdef i32 member
        with nogil:
            for member in range(size):
                self.draw(&self.rows[member, 0])
                self.evaluate(member)

    cdef allocate(self):
        cdef i32 size = self.size, row = 2 * padded(self.length)
        if self.width <= self.fitness.most_sets:
            self.sets_at = row = padded(self.length) + 64 * self.fitness.words
            row += padded(2 * self.width * self.fitness.words)
        self.rows = private_zeros((size, row))
        self.best, self.troubled = private_zeros((2, self.length))
        self.children = private_zeros((2, self.length))
        self.violations, self.noise = private_zeros(size, np.int64), private_zeros(size, float)
        self.costs = private_zeros(self.network.channels + 2, float)
        self.counts, self.zeros, self.ties = private_zeros((3, padded(self.width + 1)))
        np.asarray(self.counts)[:] = BARRED
        lists, sums = private_zeros((6, size + 1)), private_zeros((2, size + 1), float)
        lists[:2], lists[2] = np.arange(size + 1), 1
        self.order, self.roster_arrays = lists[0], (lists, sums)
        cdef i32[:, ::1] ints = lists
        cdef double[:, ::1] reals = sums
        self.roster = Members(
            size=size, unused=0, row_of=&ints[1, 0], users=&ints[2, 0], free=&ints[3, 0],
            costs=&reals[0, 0], shares=&reals[1, 0], donors=&ints[4, 0], losers=&ints[5, 0],
        )

    @property
    def plan(self):
        """The best plan so far."""
        return np.array(self.best)

    @property
    def members(self):
        """The plans, and the conflicts that each is known to have."""
        rows = [self.roster.row_of[member] for member in range(self.size)]
        return np.asarray(self.rows)[rows, :self.length], np.asarray(self.violations)[rows]

    def adopt(self, plan):
        """Put a plan on the population's channels in the place of its first member."""
        channels = self.network.checked_plan(plan, self.low)
        within(channels.max(), "the plan's channels", self.low, self.high)
        np.asarray(self.rows)[self.own_row(0), :self.length] = channels
        self.evaluate(0)

    def evolve(self, i64 generations, Deadline deadline=None):
        """Select, cross and mutate this many times, or until a plan costs nothing."""
        with nogil:
            self.run(generations, INT64_MAX, NULL, deadline)

    def _trace(self, i32 generations, i64 evaluations, Deadline deadline=None):
        """As `evolve`, up to so many further evaluations. A row for now and for each generation
        after it has the evaluations so far, the least cost and the mean."""
        within(generations, "generations", 0, 2**24)
        within(evaluations, "evaluations", 0, 2**62)
        rows = np.empty((generations + 1, 3))
        cdef double[:, ::1] out = rows
        cdef i64 before = self.generations
        with nogil:
            sum_up(&self.roster, self.evaluations, &out[0, 0])
            self.run(generations, self.evaluations + evaluations, &out[0, 0], deadline)
        return rows[:self.generations - before + 1]

    def _costs(self):
        return np.array(<double[:self.size]>self.roster.costs)

    cdef void run(self, i64 generations, i64 most, double* trace, Deadline deadline) noexcept nogil:
        cdef i32 member, unpolled = 0
        while generations > 0 and self.least > 0 and self.evaluations < most:
            if unpolled == 0:
                if expired(deadline):
                    break
                unpolled = self.poll
            unpolled -= 1
            generations -= 1
            self.generations += 1
            if self.elitist:
                replace_worst(&self.roster)
            else:
                sample(&self.roster, self.windowed, self.conflict_cost, &self.state)
            if self.crossover:
                shuffle(&self.state, &self.order[0], self.size)
                for member in range(1, self.size, 2):
                    if uniform(&self.state) < self.crossover_rate:
                        self.cross(self.order[member - 1], self.order[member])
            for member in range(draw_mutants(&self.roster, self.mutation_odds, &self.state)):
                self.mutate(self.roster.losers[member])
            if trace:
                trace += 3
                sum_up(&self.roster, self.evaluations, trace)

    cdef inline Tracked tracked(self, i32 row) noexcept nogil:
        cdef Tracked it
        it.plan, it.low, it.width = &self.rows[row, 0], self.low, self.width
        it.conflicts = it.plan + padded(self.length)
        it.holders = <u64*>(it.plan + self.sets_at) if self.sets_at else NULL
        return it

    cdef inline i32 own_row(self, i32 member) noexcept nogil:
        """The member's row, copied first if others share it."""
        cdef i32 old = self.roster.row_of[member], row = unshare(&self.roster, member)
        if row != old:
            memcpy(&self.rows[row, 0], &self.rows[old, 0], self.rows.shape[1] * sizeof(i32))
            self.violations[row], self.noise[row] = self.violations[old], self.noise[old]
        return row

    cdef inline void note(self, i32 member) noexcept nogil:
        cdef i32 row = self.roster.row_of[member]
        cdef double cost = self.violations[row] * self.conflict_cost + self.noise[row]
        self.roster.costs[member] = cost
        if cost < self.least:
            self.least = cost
            memcpy(&self.best[0], &self.rows[row, 0], self.length * sizeof(i32))

    cdef void evaluate(self, i32 member) noexcept nogil:
        cdef i32 row = self.roster.row_of[member]
        cdef Tracked it = self.tracked(row)
        self.evaluations += 1
        self.violations[row] = self.fitness.count(&it)
        self.noise[row] = self.interference.total(it.plan) if self.soft else 0
        self.note(member)

    cdef void bar(self, const i32* plan, i32 gene) noexcept nogil:
        """Mark in counts the channels that the gene may not take."""
        cdef i32 cell = self.network.cell_of[gene], gap = self.network.own_gap[cell]
        cdef i32 other, at, low = self.low, width = self.width
        cdef const u8* allowed = &self.network.masks[self.network.mask_of[cell], low]
        cdef i32* counts = &self.counts[0]
        counts[width] = BARRED
        if not self.network.unrestricted:
            for at in range(width):
                counts[at] = counts[at] if allowed[at] else BARRED
        if self.distinct:
            for other in range(self.kin_first[gene], self.kin_end[gene]):
                if other != gene:
                    counts[plan[other] - low] = BARRED
        if self.co_cell_safe:
            for other in range(self.network.first[cell], self.network.first[cell + 1]):
                if other != gene:
                    for at in range(
                        max(plan[other] - low - gap + 1, 0), min(plan[other] - low + gap, width)
                    ):
                        counts[at] = BARRED

    cdef i32 fewest_conflicts(self) noexcept nogil:
        """A random one of the channels with the least entry in counts, or -1 if all are barred."""
        cdef i32 length = padded(self.width), least = loops().minimum(&self.counts[0], length)
        if least == BARRED:
            return -1
        cdef i32 count = loops().list_at_most(
            &self.counts[0], &self.zeros[0], length, least, &self.ties[0]
        )
        return self.low + self.ties[below(&self.state, count)]

    cdef i32 cheapest(self) noexcept nogil:
        """The same by the entries in costs."""
        cdef const double* costs = &self.costs[self.low + 1]
        cdef const i32* counts = &self.counts[0]
        cdef i32* ties = &self.ties[0]
        cdef i32 at, count = 0, width = self.width
        cdef double least = INFINITY
        for at in range(width):
            if counts[at] != BARRED:
                least = min(least, costs[at])
        for at in range(width):
            ties[count] = at
            count += (costs[at] == least) & (counts[at] != BARRED)
        return self.low + ties[below(&self.state, count)] if count else -1

    cdef i32 any_channel(self, const i32* plan, i32 gene) noexcept nogil:
        """A random one of the channels that the encoding allows the gene, or -1."""
        cdef i32 channel, _guess
        cdef i32 mask = self.network.mask_of[self.network.cell_of[gene]]
        for _guess in range(0 if self.co_cell_safe or self.distinct else GUESSES):
            channel = self.low + below(&self.state, self.width)
            if self.network.masks[mask, channel]:
                return channel
        memset(&self.counts[0], 0, self.width * sizeof(i32))
        self.bar(plan, gene)
        return self.fewest_conflicts()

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

    cdef void cross(self, i32 one, i32 other) noexcept nogil:
        cdef i32* first = &self.children[0, 0]
        cdef i32* second = &self.children[1, 0]
        cdef Tracked mother = self.tracked(self.roster.row_of[one])
        cdef Tracked father = self.tracked(self.roster.row_of[other])
        memcpy(first, mother.plan, self.length * sizeof(i32))
        memcpy(second, father.plan, self.length * sizeof(i32))
        if self.crossover < 5:
            cross_units(
                first, second, &self.unit_starts[0], self.units,
                ONE_POINT if self.crossover & 1 else UNIFORM, &self.state,
            )
        else:
            cross_by_conflicts(
                first, second, mother.conflicts, father.conflicts, &self.unit_starts[0], self.units,
                &self.state if self.crossover == 6 else NULL,
            )
        self.replace(one, first)
        self.replace(other, second)

    cdef void replace(self, i32 member, i32* child) noexcept nogil:
        """Parents soon resemble each other, so a child is mostly valued by its few new genes."""
        cdef const i32* parent = &self.rows[self.roster.row_of[member], 0]
        cdef i32 gene, new = 0, length = self.length
        for gene in range(length):
            new += parent[gene] != child[gene]
        if new == 0:
            self.evaluations += 1
            return
        if self.distinct:
            undo_repeats(parent, child, length, &self.kin_first[0], &self.kin_end[0])
        cdef i32 row = self.own_row(member)
        cdef Tracked it = self.tracked(row)
        if new > length // MOVES_PER_RECOUNT:
            memcpy(it.plan, child, length * sizeof(i32))
            self.evaluate(member)
            return
        self.evaluations += 1
        for gene in range(length):
            if it.plan[gene] != child[gene]:
                self.violations[row] += self.fitness.move(&it, gene, child[gene])
        self.noise[row] = self.interference.total(it.plan) if self.soft else 0
        self.note(member)

    cdef i32 pick_gene(self, i32 row) noexcept nogil:
        """Any gene of a random cell in conflict; with interference alone, of any cell."""
        if self.violations[row] == 0:
            return below(&self.state, self.length)
        cdef i32 cell = cell_in_conflict(
            self.network, &self.rows[row, padded(self.length)], &self.troubled[0], &self.state
        )
        cdef i32 gene = self.network.first[cell]
        return gene + below(&self.state, self.network.first[cell + 1] - gene)

    cdef void add_interference(self, const i32* plan, i32 cell) noexcept nogil:
        """Fill costs from counts, and from what each channel suffers and causes in this cell."""
        cdef i32 arc, other, at
        for at in range(self.width):
            self.costs[self.low + at + 1] = self.counts[at] * self.conflict_cost
        for arc in range(self.interference.starts[cell], self.interference.starts[cell + 1]):
            at = self.interference.heads[arc]
            for other in range(self.network.first[at], self.network.first[at + 1]):
                self.costs[plan[other]] += self.interference.adjacent[arc]
                self.costs[plan[other] + 1] += self.interference.co[arc]
                self.costs[plan[other] + 2] += self.interference.adjacent[arc]

    cdef void mutate(self, i32 member) noexcept nogil:
        cdef i32 row = self.roster.row_of[member]
        cdef Tracked it = self.tracked(row)
        cdef i32 gene = self.pick_gene(row), cell = self.network.cell_of[gene]
        cdef i32 source = it.plan[gene], before
        self.evaluations += 1
        self.fitness.price(&it, gene, &self.counts[0])
        if self.soft:
            self.add_interference(it.plan, cell)
        before, self.counts[source - self.low] = self.counts[source - self.low], BARRED
        self.bar(it.plan, gene)
        cdef i32 channel = self.cheapest() if self.soft else self.fewest_conflicts()
        if channel < 0:
            return
        cdef bint improves = (
            self.costs[channel + 1] < self.costs[source + 1] if self.soft
            else self.counts[channel - self.low] < before
        )
        if not improves and uniform(&self.state) >= self.acceptance:
            return
        row = self.own_row(member)
        it = self.tracked(row)
        if self.soft:
            self.noise[row] += self.interference.at(it.plan, cell, channel)
            self.noise[row] = max(self.noise[row] - self.interference.at(it.plan, cell, source), 0)
        self.violations[row] += self.fitness.move(&it, gene, channel)
        self.note(member)
