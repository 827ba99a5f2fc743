"""Ordinal chromosomes, each scored by the greedy plan of its order."""
import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport loops
from fapcore.channels._blocked_channels cimport BlockedChannels
from fapcore.channels.network cimport Network
from fapcore.genetic._coder cimport Coder
from fapcore.genetic._genes cimport Brood, Score
from fapcore.genetic._unranking cimport ROWS, Decoder

from fapcore.base._arrays import integers, private_zeros, reals
from fapcore.genetic.ordinal import gene_limits

cdef enum:
    LITTER = 8
    IDLE_PASSES = 2  # of `improve` without a gain: more find a little more, for much longer


cdef struct Fitness:  # Matsui and Tokoro's
    double most, c2, b1, b2  # `most` is the goal plus A


@cython.final
cdef class OrderCoder(Coder):
    """The first transmitters are split into consecutive partitions of these sizes.

    Any others have no genes, and are served first. With several `floors`, a last gene picks the
    lowest channel that the plan may use. `fitness` is the goal plus A, c2, b1 and b2 of Matsui and
    Tokoro. With it, first genes order the partitions, the first of which is the clique.
    """
    cdef tuple arguments
    cdef Network network
    cdef Decoder decoder
    cdef BlockedChannels board
    cdef Fitness fitness
    cdef bint has_fitness
    cdef i32 leading  # the transmitters without genes
    cdef i32[::1] floors
    cdef i32[::1] tops  # by board, how far its last plan reached
    cdef i32[:, ::1] orders, plans
    cdef i32[::1] counts  # by channel, for sorting

    def __cinit__(self, Network network not None, sizes, floors=(0,), fitness=None):
        sizes = integers(sizes, "sizes")
        self.floors = integers(floors, "floors", high=network.channels - 1)
        self.has_fitness, count = fitness is not None, network.transmitters
        if not self.floors.shape[0] or not count or not 0 <= count - sizes.sum(dtype="i8"):
            raise ValueError("there must be a floor, and transmitters enough for the sizes")
        if not (len(sizes) if self.has_fitness else len(sizes) == 1):
            raise ValueError("there must be one partition, or several and a fitness")
        if self.has_fitness:
            fitness = reals(fitness, "fitness", (4,), 0, 1e150)
            self.fitness = Fitness(fitness[0], fitness[1], fitness[2], fitness[3])
        self.arguments = network, sizes, np.asarray(self.floors), fitness
        self.network, self.decoder = network, Decoder(sizes, self.has_fitness)
        self.board, self.leading = BlockedChannels(network, True), count - self.decoder.items
        limits = gene_limits(sizes)[0 if self.has_fitness else 1:].tolist()
        has_floor_gene = self.floors.shape[0] > 1 or not limits
        work = count * (1 + (0 if self.board.dense else network.heads.shape[0] // network.cells // 4))
        self.lay_out(limits + [self.floors.shape[0]] * has_floor_gene, False, LITTER, work)
        rows = ROWS if self.decoder.takes_rows else max(self.board.boards, 2)
        orders = private_zeros((rows, count))
        orders[:, :self.leading] = np.arange(self.decoder.items, count)
        self.orders, self.tops = orders, private_zeros(self.board.boards)
        self.plans = private_zeros((self.board.boards, count))
        self.counts = np.zeros(network.channels + 2, np.int32)

    def twin(self):
        return OrderCoder(*self.arguments)

    def plan(self, genes):
        """A channel for each transmitter, or -1."""
        cdef i32[:, ::1] row = self.stored(np.atleast_2d(genes))
        cdef Score score
        cdef Brood brood = Brood(&row[0, 0], 1, &score, NULL)
        with nogil:
            self.score(&brood, None)
        return np.array(self.plans[0])

    cdef void score(self, const Brood* brood, Deadline deadline) noexcept nogil:
        cdef i64 row, first = 0, width = self.layout.width, apart = self.orders.shape[1]
        cdef i32 count
        cdef i32* orders = &self.orders[0, 0] + self.leading
        while first < brood.count:
            count = <i32>min(brood.count - first, self.orders.shape[0])
            if count == ROWS:
                self.decoder.decode_rows(brood.genes + first * width, width, orders, apart)
            else:
                for row in range(count):
                    self.decoder.decode(brood.genes + (first + row) * width, orders + row * apart)
            self.score_orders(brood.genes + first * width, 0, count, brood.scores + first, deadline)
            first += count

    cdef void score_orders(
        self, const i32* genes, i32 first, i32 count, Score* scores, Deadline deadline
    ) noexcept nogil:
        """Rows of `orders` from `first`, which belong to consecutive rows of genes."""
        cdef i64 done = 0, width = self.layout.width
        cdef i32 board, boards, floor, transmitters = self.network.transmitters
        while done < count:
            boards = self.board.boards if done + self.board.boards <= count else 1
            for board in range(boards):
                floor = genes[(done + board + 1) * width - 1] if self.floors.shape[0] > 1 else 0
                self.board.clear(board, self.tops[board], self.floors[floor])
                self.tops[board] = self.floors[floor]
            memset(&self.plans[0, 0], -1, boards * <i64>transmitters * sizeof(i32))
            self.board.assign_rows(
                &self.orders[first + done, 0], boards, transmitters, &self.plans[0, 0], deadline
            )
            for board in range(boards):
                self.measure(board, genes + (done + board) * width, scores + done + board)
            done += boards

    cdef void measure(self, i32 board, const i32* genes, Score* score) noexcept nogil:
        """A plan with transmitters left out counts as wider than the band, by their number."""
        cdef const i32* plan = &self.plans[board, 0]
        cdef const i32* starts = &self.decoder.starts[0]
        cdef i32 turn, part, at, top = -1, clique_top = -1, count = self.network.transmitters
        cdef i32 lowest = plan[0]
        loops().widen_range(plan + self.decoder.items, self.leading, &lowest, &top)
        self.decoder.unrank(genes, self.decoder.head, 0, &self.decoder.turns[0])
        for turn in range(self.decoder.parts):
            part = self.decoder.turns[turn]
            loops().widen_range(plan + starts[part], starts[part + 1] - starts[part], &lowest, &top)
            if part == 0:  # the span when the clique is done covers those before it too
                clique_top = top
        self.tops[board] = max(self.tops[board], top)
        score.breaks = 0
        for at in range(count if lowest < 0 else 0):
            score.breaks += plan[at] < 0
        score.cost = score.key = self.network.channels + score.breaks if lowest < 0 else top - lowest
        if self.has_fitness:
            score.key = penalised(&self.fitness, score.cost, clique_top - lowest)

    cdef bint improve(self, const Brood* brood, u64* state, Deadline deadline) noexcept nogil:
        """Serve the plan again from its highest channel down, which tends to close its gaps."""
        cdef i32 row, idle, items = self.decoder.items
        cdef i32* genes
        cdef Score* score
        cdef Score trial
        if self.has_fitness:
            return False
        for row in range(brood.count):
            genes, score, idle = brood.genes + <i64>row * self.layout.width, brood.scores + row, 0
            self.decoder.decode(genes, &self.orders[0, 0] + self.leading)
            self.score_orders(genes, 0, 1, score, deadline)
            while idle < IDLE_PASSES and not expired(deadline):
                self.sort_by_plan(&self.orders[0, 0] + self.leading, &self.orders[1, 0] + self.leading)
                self.score_orders(genes, 1, 1, &trial, deadline)
                if trial.cost > score.cost:
                    break
                idle, score[0] = 0 if trial.cost < score.cost else idle + 1, trial
                memcpy(&self.orders[0, 0], &self.orders[1, 0], self.orders.shape[1] * sizeof(i32))
            self.decoder.encode(&self.orders[0, 0] + self.leading, items, genes)
        return True

    cdef void sort_by_plan(self, const i32* order, i32* out) noexcept nogil:
        """Those without a channel first, and then the highest."""
        cdef const i32* plan = &self.plans[0, 0]
        cdef i32* counts = &self.counts[0]
        cdef i32 at, place, top = self.tops[0], items = self.decoder.items, before = 0
        memset(counts, 0, (top + 2) * sizeof(i32))
        for at in range(items):
            counts[0 if plan[at] < 0 else 1 + top - plan[at]] += 1
        for place in range(top + 2):
            counts[place], before = before, before + counts[place]
        for at in range(items):
            place = 0 if plan[order[at]] < 0 else 1 + top - plan[order[at]]
            out[counts[place]] = order[at]
            counts[place] += 1


cdef inline double penalised(const Fitness* it, double span, double clique_span) noexcept nogil:
    """The paper's fitness, turned and scaled into a span. Sigma truncation gives both the same shares."""
    cdef double penalty = it.b1 * max(clique_span - it.most, 0.0) + it.b2 * max(span - it.most, 0.0)
    return span + penalty / it.c2 if it.c2 > 1e-100 else penalty
