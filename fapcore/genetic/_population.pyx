"""The members of a genetic algorithm, with a method for each step of a generation.

A member stays in its slot. Callers see the members by rank, the least key first.
"""
import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from fapcore.base._random cimport next_word, shuffle
from fapcore.base._types cimport i32, u8, u64
from fapcore.base.deadline cimport Deadline
from fapcore.genetic._breeder cimport DRAW, IMPROVE, REPAIR, SCORE, Breeder
from fapcore.genetic._coder cimport Coder
from fapcore.genetic._genes cimport Brood, Score
from fapcore.genetic._selection cimport BEST, CHILDREN, Selection, choose, scheme_named, sort_rows

from fapcore.base._arrays import integers, within

cdef enum:
    RIVALS = 2  # in a tournament


@cython.final
cdef class Population(Breeder):
    """The first generation is `draw`, `develop` and `survive`. Each later one is `select`, `cross`,
    `mutate`, `develop` and `survive`."""
    cdef readonly double least  # the cost of the best valid chromosome so far
    cdef readonly double best, mean  # of the members' costs
    cdef readonly i32 newcomers  # children that survived the last generation
    cdef i32 members
    cdef readonly bint is_developed
    cdef u64 state
    cdef double[::1] keys  # the members' by rank, and then the children's
    cdef i32[::1] picks, spare, leader
    cdef u8[::1] is_kept
    cdef double[::1] shares

    def __cinit__(self, Coder coder not None, i32 size, i32 offspring, u64 seed, i32 threads=1):
        rows = size + max(size, offspring)
        self.state, self.least = seed, INFINITY
        self.picks = np.zeros(size, np.int32)
        self.keys, self.shares = np.zeros((2, rows))
        self.spare, self.is_kept = np.zeros(2 * rows, np.int32), np.zeros(size, np.uint8)
        self.leader = np.zeros(self.layout.width, np.int32)

    @property
    def champion(self):
        """The genes that cost `least`."""
        return self.coder.shown(np.array(self.leader)[None])[0]

    @property
    def lowest_key(self):
        return self.keys[0]

    @property
    def highest_key(self):
        return self.keys[max(self.members - 1, 0)]

    def rival_keys(self):
        """The members' keys, and those of the children once they are developed."""
        return np.array(self.keys[:self.members + (self.brood if self.is_developed else 0)])

    def totals(self):
        return np.asarray(self.scores)["total"][np.asarray(self.slots)[:self.members]]

    def snapshot(self):
        """A function that gives the members' genes and costs as they are now."""
        slots = np.asarray(self.slots)[:self.members]
        rows, costs = np.asarray(self.genes)[slots], np.asarray(self.scores)["cost"][slots]
        return lambda: (self.coder.shown(rows), costs)

    cdef void expect(self, i32 brood, bint has_parents) noexcept nogil:
        self.brood, self.has_parents, self.seed = brood, has_parents, next_word(&self.state)
        self.is_developed, self.waiting_steps = False, 0

    def draw(self):
        """Start afresh, with random children for the whole population."""
        self.members = 0
        self.expect(self.size, False)
        self.waiting_steps = DRAW

    def select(self, scheme, double sigma=0):
        """Choose a parent for each child."""
        if not self.members or not 0 <= sigma < 1e6:
            raise ValueError("selection needs members, and a sigma from 0")
        cdef Selection how = Selection(scheme_named(scheme), sigma, RIVALS, self.members, True, False)
        cdef i32* parents = &self.parents[0]
        cdef i32 place, count = self.offspring
        choose(
            &how, &self.keys[0], self.members, parents, count, &self.shares[0], &self.spare[0],
            &self.state,
        )
        for place in range(count):
            parents[place] = self.slots[parents[place]]
        if how.scheme == BEST:  # or each would always meet the next in rank
            shuffle(&self.state, parents, count)
        self.expect(count, True)

    def select_ranks(self, ranks):
        ranks = integers(ranks, "ranks", (self.offspring,), high=self.members - 1)
        self.parents = np.asarray(self.slots)[ranks]
        self.expect(self.offspring, True)

    def develop(self, bint repair, bint improve, Deadline deadline=None):
        """Take the waiting steps, and score the children. Returns how many the deadline allowed.

        Unless that is all of them, none can survive.
        """
        cdef Score* scores = &self.young_scores[0]
        cdef i32 child, scored = 0
        for child in range(self.brood):
            scores[child].breaks = -1
        self.waiting_steps |= SCORE | (REPAIR if repair else 0) | (IMPROVE if improve else 0)
        self.is_developed = self.take_steps(deadline) and self.brood > 0
        for child in range(self.brood):
            scored += scores[child].breaks >= 0
            self.keys[self.members + child] = scores[child].key
            self.honour(&self.young[child, 0], &scores[child])
        return scored

    cdef inline void honour(self, const i32* genes, const Score* score) noexcept nogil:
        if score.cost < self.least and score.breaks == 0:
            self.least = score.cost
            memcpy(&self.leader[0], genes, self.layout.width * sizeof(i32))

    def survive(self, scheme, i32 elite=0, bint children_win=True):
        """Choose the next members among the members and the developed children."""
        self.ensure_developed(elite)
        cdef Selection how = Selection(scheme_named(scheme), 0, RIVALS, self.members, True, children_win)
        if not self.members:
            how.scheme = BEST
        choose(
            &how, &self.keys[0], self.members + self.brood, &self.picks[0], self.size,
            &self.shares[0], &self.spare[0], &self.state,
        )
        if how.scheme != BEST:
            self.rank_picks(elite, how.scheme == CHILDREN and self.brood >= self.size)
        self.keep_picks()

    def survive_rows(self, rows, i32 elite=0):
        """The same, for rows of `rival_keys`."""
        self.ensure_developed(elite)
        self.picks = integers(rows, "rows", (self.size,), high=self.members + self.brood - 1)
        self.rank_picks(elite, False)
        self.keep_picks()

    cdef int ensure_developed(self, i32 elite) except -1:
        if not self.is_developed:
            raise ValueError("the children are not developed")
        if elite:
            within(elite, "elite", 0, self.size)
        return 0

    cdef void rank_picks(self, i32 elite, bint are_sorted) noexcept nogil:
        """The best members that were not picked take the places of the dearest other picks."""
        cdef i32* picks = &self.picks[0]
        cdef u8* is_kept = &self.is_kept[0]
        cdef i32 place, rank = 0
        if not are_sorted:
            sort_rows(picks, self.size, &self.keys[0], &self.spare[0])
        elite = min(elite, self.members)
        memset(is_kept, 0, elite)
        for place in range(self.size):
            self.spare[place] = picks[place] < elite and not is_kept[picks[place]]
            if self.spare[place]:
                is_kept[picks[place]] = True
        place = self.size
        for rank in range(elite):
            if not is_kept[rank]:
                place -= 1
                while self.spare[place]:
                    place -= 1
                picks[place] = rank
        self.sort_tail(picks, place)

    cdef void sort_tail(self, i32* picks, i32 start) noexcept nogil:
        """By insertion, as the picks before `start` are sorted and the others are few."""
        cdef i32 end, place, pick
        for end in range(start, self.size):
            place, pick = end, picks[end]
            while place and self.keys[picks[place - 1]] > self.keys[pick]:
                picks[place] = picks[place - 1]
                place -= 1
            picks[place] = pick

    cdef void keep_picks(self) noexcept nogil:
        """A member keeps its slot. Children and further copies move into those that fall free."""
        cdef i32* picks = &self.picks[0]
        cdef i32* slots = &self.slots[0]
        cdef i32* former = &self.spare[0]
        cdef u8* is_kept = &self.is_kept[0]
        cdef i32 rank, pick, free = 0, members = self.members
        cdef size_t row_bytes = self.layout.width * sizeof(i32)
        memcpy(former, slots, self.size * sizeof(i32))
        memset(is_kept, 0, self.size)
        for rank in range(self.size):
            pick, slots[rank] = picks[rank], -1
            if pick < members and not is_kept[pick]:
                is_kept[pick], slots[rank] = True, former[pick]
        self.newcomers = 0
        for rank in range(self.size):
            if slots[rank] >= 0:
                continue
            while is_kept[free]:
                free += 1
            pick, slots[rank] = picks[rank], former[free]
            free += 1
            if pick < members:
                memcpy(&self.genes[slots[rank], 0], &self.genes[former[pick], 0], row_bytes)
                self.scores[slots[rank]] = self.scores[former[pick]]
            else:
                memcpy(&self.genes[slots[rank], 0], &self.young[pick - members, 0], row_bytes)
                self.scores[slots[rank]] = self.young_scores[pick - members]
                self.newcomers += 1
        self.members = self.size
        self.sum_up()

    cdef void sum_up(self) noexcept nogil:
        cdef const Score* score
        cdef double best = INFINITY, first = self.scores[self.slots[0]].cost, above = 0
        cdef i32 rank
        for rank in range(self.size):
            score = &self.scores[self.slots[rank]]
            self.keys[rank], best, above = score.key, min(best, score.cost), above + (score.cost - first)
        self.best, self.mean = best, max(first + above / self.size, best)
        self.brood = self.has_parents = self.waiting_steps = self.is_developed = 0

    def admit(self, genes):
        """Put a chromosome in the place of the last member."""
        cdef i32[:, ::1] row = self.coder.stored(np.asarray(genes)[None])
        if not self.members:
            raise ValueError("the population is empty")
        cdef i32 rank = self.size - 1, slot = self.slots[rank]
        cdef Brood brood = Brood(&self.genes[slot, 0], 1, &self.scores[slot], NULL)
        with nogil:
            memcpy(brood.genes, &row[0, 0], self.layout.width * sizeof(i32))
            self.coder.score(&brood, None)
            self.honour(brood.genes, brood.scores)
            while rank and self.keys[rank - 1] >= brood.scores.key:
                self.slots[rank] = self.slots[rank - 1]
                rank -= 1
            self.slots[rank] = slot
            self.sum_up()
