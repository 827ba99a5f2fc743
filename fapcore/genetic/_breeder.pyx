"""Makes and scores the children of a generation, on any number of threads.

A step by name waits until something needs its outcome. Each thread then takes all waiting steps on
a few children at a time, which are still in its cache. Each step on each litter has its own random
numbers, so neither the waiting nor the threads change any result.
"""
import numpy as np

from libc.string cimport memcpy

from fapcore.base._job_pool cimport JobPool
from fapcore.base._random cimport next_word, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._coder cimport NOT_CROSSED, UNSETTLED, Coder
from fapcore.genetic._genes cimport Brood, Cut
from fapcore.genetic._variation cimport (
    cross,
    draw_genes,
    flip_pair,
    move_gene,
    reset_genes,
    wrap_genes,
)

from fapcore.base._arrays import aligned_zeros, within
from fapcore.genetic._coder import RECORD
from fapcore.genetic.operators import CROSSOVERS

MUTATIONS = ("reset", "exchange", "insert", "conflict", "fixed", "adaptive")
STAGES = ("reductions", "lp", "branching")

cdef enum:
    LARGEST_LITTER = 16
    EFFORT_A_SHARE = 16384  # taken by a thread at once: more saves locking, less heeds a stop sooner


cdef inline u64 stream(u64 seed, i32 first, Step step) noexcept nogil:
    seed += (<u64>first << 8) + step
    return next_word(&seed)


cdef inline bint happens(double rate, u64* state) noexcept nogil:
    return rate == 1 or uniform(state) < rate


cdef class Breeder(JobPool):
    """The base of `Population`, which chooses the parents and the survivors."""

    def __cinit__(self, Coder coder not None, i32 size, i32 offspring, u64 seed, i32 threads=1):
        within(size, "size", 1, 2**28)
        within(offspring, "offspring", 1, 2**28)
        within(threads, "threads", 1, 1024)
        self.coder, self.layout, self.litter = coder.twin(), coder.layout, coder.litter
        self.layout.limits = self.coder.layout.limits
        self.size, self.offspring = size, offspring
        room, width = max(size, offspring), self.layout.width
        self.genes = aligned_zeros(size * width, np.int32).reshape(size, width)
        self.young = aligned_zeros(room * width, np.int32).reshape(room, width)
        self.scores, self.young_scores = (aligned_zeros(it, RECORD) for it in (size, room))
        self.parents, self.settled = np.zeros(offspring, np.int32), np.zeros(room, np.uint8)
        self.slots = np.arange(size, dtype=np.int32)
        self.equip([self.coder, *[coder.twin() for _ in range(threads - 1)]])

    def cross(self, kind, double rate):
        """Consecutive parents cross with this probability. Otherwise their children are copies."""
        if kind not in CROSSOVERS or not 0 <= rate <= 1 or not self.has_parents:
            raise ValueError("a crossover needs a known kind, a rate from 0 to 1, and parents")
        self.cut, self.crossover_rate = <Cut><int>CROSSOVERS.index(kind), rate
        self.waiting_steps = CROSS

    def cross_optimally(self, double rate, Deadline deadline=None):
        """As in Kolen's algorithm, each member in turn has a child with the next chosen parent.

        Returns how many each of STAGES settled, and the children that none did, with their parents'
        genes. Those are copies of their first parents.
        """
        if not 0 <= rate <= 1 or not self.has_parents:
            raise ValueError("an optimal crossover needs a rate from 0 to 1, and parents")
        stages = np.asarray(self.settled)[:self.brood]
        stages[:], self.crossover_rate, self.waiting_steps = NOT_CROSSED, rate, CROSS_OPTIMALLY
        self.take_steps(deadline)
        unsettled = np.flatnonzero(stages == UNSETTLED)
        firsts = np.asarray(self.slots)[unsettled % self.size]
        slots = np.column_stack((firsts, np.asarray(self.parents)[unsettled]))
        counts = np.bincount(stages, minlength=len(STAGES)).tolist()
        return dict(zip(STAGES, counts, strict=False)), unsettled, np.asarray(self.genes)[slots]

    def mutate(self, kind, double rate):
        """The rate is for each gene under "reset", and otherwise for each child."""
        if kind not in MUTATIONS or not 0 <= rate <= 1:
            raise ValueError("a mutation needs a known kind, and a rate from 0 to 1")
        self.mutation, self.mutation_rate = <Mutation><int>MUTATIONS.index(kind), rate
        if self.mutation >= FLIP and not self.layout.is_packed:
            self.mutation_rate = 0
            raise ValueError("only bits can flip")
        self.waiting_steps |= MUTATE

    def children(self, Deadline deadline=None):
        """A copy of their genes, after the waiting steps."""
        self.take_steps(deadline)
        return self.coder.shown(np.array(self.young[:self.brood]))

    def replace_children(self, genes):
        stored = self.coder.stored(genes)
        if len(stored) != self.brood:
            raise ValueError(f"there are {self.brood} children, not {len(stored)}")
        np.asarray(self.young)[:self.brood], self.waiting_steps = stored, 0

    cdef bint take_steps(self, Deadline deadline) noexcept:
        """False if the deadline left children out."""
        cdef i32 litters = (self.brood + self.litter - 1) // self.litter if self.waiting_steps else 0
        cdef i32 share = <i32>(<i64>EFFORT_A_SHARE // (self.litter * self.coder.effort))
        cdef bint is_whole = not litters or self.share_out(litters, share, deadline)
        self.waiting_steps = 0
        return is_whole

    cdef void do_jobs(self, tools, i32 first_litter, i32 litters) noexcept nogil:
        cdef i32 first = first_litter * self.litter, start = first, row, slot
        cdef i32 end = min(first + litters * self.litter, self.brood)
        cdef const i32* models[LARGEST_LITTER]
        cdef bint is_scored = False
        cdef Brood brood
        cdef u64 state
        while first < end:
            brood = Brood(&self.young[first, 0], min(self.litter, end - first), NULL, NULL)
            brood.scores = &self.young_scores[first]
            self.vary(<Coder>tools, &brood, first)
            if self.waiting_steps & REPAIR:
                for row in range(brood.count if self.has_parents else 0):
                    slot, brood.models = self.parents[first + row], models
                    models[row] = NULL if self.scores[slot].breaks else &self.genes[slot, 0]
                state = stream(self.seed, first, REPAIR)
                is_scored = (<Coder>tools).repair(&brood, &state)
            if self.waiting_steps & IMPROVE:
                state = stream(self.seed, first, IMPROVE)
                is_scored = (<Coder>tools).improve(&brood, &state, self.deadline)
            first += self.litter
        if self.waiting_steps & SCORE and not is_scored:
            brood = Brood(&self.young[start, 0], end - start, &self.young_scores[start], NULL)
            (<Coder>tools).score(&brood, self.deadline)

    cdef void vary(self, Coder coder, const Brood* brood, i32 first) noexcept nogil:
        cdef u64 state
        cdef i64 row
        if self.waiting_steps & DRAW:
            state = stream(self.seed, first, DRAW)
            for row in range(brood.count):
                draw_genes(&self.layout, brood.genes + row * self.layout.width, &state)
        if self.waiting_steps & CROSS:
            self.mate(brood, first, stream(self.seed, first, CROSS))
        if self.waiting_steps & CROSS_OPTIMALLY:
            self.mate_optimally(coder, brood, first, stream(self.seed, first, CROSS))
        if self.waiting_steps & MUTATE:
            self.alter(coder, brood, stream(self.seed, first, MUTATE))

    cdef void mate(self, const Brood* brood, i32 first, u64 state) noexcept nogil:
        """A last child without a partner is a copy."""
        cdef const i32* parents = &self.parents[first]
        cdef i64 row, child, width = self.layout.width
        for row in range(0, brood.count, 2):
            if row + 1 < brood.count and happens(self.crossover_rate, &state):
                cross(
                    &self.layout, &self.genes[parents[row], 0], &self.genes[parents[row + 1], 0],
                    brood.genes + row * width, brood.genes + (row + 1) * width, self.cut, &state,
                )
                continue
            for child in range(row, min(row + 2, brood.count)):
                memcpy(brood.genes + child * width, &self.genes[parents[child], 0], width * sizeof(i32))

    cdef void mate_optimally(self, Coder coder, const Brood* brood, i32 first, u64 state) noexcept nogil:
        cdef i32 child, one, other
        for child in range(first, first + brood.count):
            one, other = self.slots[child % self.size], self.parents[child]
            memcpy(&self.young[child, 0], &self.genes[one, 0], self.layout.width * sizeof(i32))
            if happens(self.crossover_rate, &state):
                self.settled[child] = coder.cross_optimally(
                    &self.genes[one, 0], &self.genes[other, 0],
                    min(self.scores[one].total, self.scores[other].total), &self.young[child, 0],
                    self.deadline,
                )

    cdef void alter(self, Coder coder, const Brood* brood, u64 state) noexcept nogil:
        cdef double rate = self.mutation_rate
        cdef i32* genes
        cdef i64 row
        if self.mutation == RESET:
            reset_genes(&self.layout, brood.genes, brood.count, rate, &state)
            return
        for row in range(brood.count):
            genes = brood.genes + row * self.layout.width
            if self.mutation >= FLIP:
                if row & 1 == 0:
                    flip_pair(
                        &self.layout, genes, min(2, brood.count - row), rate,
                        self.mutation == FLIP_ADAPTIVELY, &state,
                    )
            elif not happens(rate, &state):
                continue
            elif self.mutation == CONFLICT:
                coder.mutate_conflict(genes, &state)
            elif self.layout.length > 1:
                move_gene(&self.layout, genes, self.mutation == EXCHANGE, &state)
                if not coder.has_one_limit:
                    wrap_genes(&self.layout, genes)
