"""Fits all demands into a band by weighting: the plan is complete but has conflicts."""
import numpy as np

cimport cython
from libc.stdlib cimport abs

from fapcore._containers cimport IndexSet, index_set, set_add, set_clear, set_remove
from fapcore._random cimport below, next_word, uniform
from fapcore._types cimport i32, i64, u64
from fapcore.deadline cimport Deadline, expired
from fapcore.network cimport Network
from fapcore.vector cimport Loops, loops, padded

from fapcore._arrays import adjacency

cdef i32 CLOSED = 1 << 29
cdef i32 RISES_BETWEEN_DECAYS = 20000


@cython.final
cdef class WeightingSearch:
    """A conflict costs its pair's weight times its depth, and weights rise at local minima.

    A table holds what each channel would cost each transmitter, so memory grows with transmitters
    times channels, and with the pairs of transmitters.
    """
    cdef readonly i64 moves
    cdef readonly i32 fewest  # the fewest conflicts since the last reset
    cdef Network network
    cdef u64 state
    cdef i32 low, width, stride, margin, heaviest, rises
    cdef i32[::1] channel, best  # by transmitter, from low
    cdef i32[::1] starts, heads, gaps, weights, edge_of  # arcs between transmitters
    cdef i32[:, ::1] arcs_of  # each edge's two arcs
    cdef i32[::1] shapes, shape_at  # the cost around a channel, by separation
    cdef i32[::1] table, left_channel
    cdef i64[::1] tabu_until, seen
    cdef object storage
    cdef IndexSet broken, heavy

    def __cinit__(self, Network network not None, u64 seed, bint by_depth=True):
        self.network, self.state, self.margin = network, seed, network.widest
        pairs, gaps = network.transmitter_pairs()
        self.starts, self.heads, halves = adjacency(pairs, network.transmitters)
        self.edge_of, self.gaps = halves >> 1, gaps[halves >> 1]
        arcs = np.empty_like(halves)
        arcs[halves] = np.arange(len(halves))
        self.arcs_of = arcs.reshape(-1, 2)
        self.weights = np.ones(len(halves), np.int32)
        self.build_shapes(np.unique(gaps), by_depth)
        load = np.bincount(pairs.ravel(), gaps.repeat(2)).max(initial=1)
        if 4 * load > CLOSED:
            raise ValueError("the network is too dense for 32-bit conflict costs")
        self.heaviest = CLOSED // max(int(load), 1) - 1
        self.channel, self.best, self.left_channel = np.zeros((3, network.transmitters), np.int32)
        self.tabu_until, self.seen = np.zeros((2, network.transmitters), np.int64)
        self.storage = np.empty((2, 2, len(pairs) + 1), np.int32)
        self.broken, self.heavy = index_set(self.storage[0]), index_set(self.storage[1])

    cdef build_shapes(self, gaps, bint by_depth):
        shapes = [np.zeros(16, np.int32)]
        for gap in gaps:
            depth = np.maximum(gap - np.abs(np.arange(padded(2 * gap - 1)) - gap + 1), 0)
            shapes.append(depth if by_depth else np.minimum(depth, 1))
        shape_at = np.zeros(self.margin + 1, np.int32)
        shape_at[gaps] = np.cumsum([len(shape) for shape in shapes])[:len(gaps)]
        self.shapes, self.shape_at = np.concatenate(shapes).astype(np.int32), shape_at

    def reset(self, plan, i32 low, i32 high):
        """Continue from any plan; what lies outside low..high moves to its cheapest channel."""
        self.network.check_window(low, high)
        cdef i32[::1] wanted = self.network.checked_plan(plan)
        allowed = np.asarray(self.network.masks)[:, low:high + 1]
        mask_of = np.asarray(self.network.mask_of)[self.network.cell_of]
        if not allowed.any(axis=1)[mask_of].all():
            raise ValueError(f"a cell has no allowed channel in {low}..{high}")
        cdef i32 width = high - low + 1, stride = padded(width + 2 * self.margin + 16)
        rows = np.full((len(allowed), stride), CLOSED, np.int32)
        rows[:, self.margin:self.margin + width] *= 1 - allowed
        self.table = rows[mask_of].ravel()
        self.low, self.width, self.stride = low, width, stride
        cdef i32 transmitter, at
        cdef i32* row
        cdef const Loops* vector = loops()
        with nogil:
            set_clear(&self.broken)
            self.channel[:] = -1
            self.tabu_until[:] = 0
            for transmitter in range(self.network.transmitters):
                at = wanted[transmitter] - low
                if 0 <= at < width and self.row(transmitter)[at] < CLOSED:
                    self.place(transmitter, at)
            for transmitter in range(self.network.transmitters):
                if self.channel[transmitter] < 0:
                    row = self.row(transmitter)
                    at = vector.minimum(row, padded(width))
                    at = vector.pick_equal(row, padded(width), at, next_word(&self.state))
                    self.place(transmitter, at)
            self.remember()

    @property
    def plan(self):
        """The plan with the fewest conflicts since the last reset."""
        return np.asarray(self.best) + self.low

    def run(self, i64 work, Deadline deadline=None):
        """Search for about `work` steps. True once no conflict is left."""
        if self.stride == 0:
            raise ValueError("call reset before run")
        cdef const Loops* vector = loops()
        with nogil:
            while self.broken.size and work > 0:
                self.moves += 1
                work -= self.step(vector)
                if self.broken.size < self.fewest:
                    self.remember()
                if self.moves & 63 == 0 and expired(deadline):
                    break
        return self.broken.size == 0

    cdef inline i32* row(self, i32 transmitter) noexcept nogil:
        return &self.table[<i64>transmitter * self.stride + self.margin]

    cdef void remember(self) noexcept nogil:
        cdef i32 transmitter
        self.fewest = self.broken.size
        for transmitter in range(self.network.transmitters):
            self.best[transmitter] = self.channel[transmitter]

    cdef inline void charge(self, i32 arc, i32 centre, i32 weight) noexcept nogil:
        cdef i32 at, gap = self.gaps[arc]
        cdef i32* row = self.row(self.heads[arc]) + centre - gap + 1
        cdef const i32* shape = &self.shapes[self.shape_at[gap]]
        for at in range(2 * gap - 1):
            row[at] += weight * shape[at]

    cdef void place(self, i32 transmitter, i32 at) noexcept nogil:
        cdef i32 arc, other
        self.channel[transmitter] = at
        for arc in range(self.starts[transmitter], self.starts[transmitter + 1]):
            self.charge(arc, at, self.weights[arc])
            other = self.channel[self.heads[arc]]
            if other >= 0 and abs(other - at) < self.gaps[arc]:
                set_add(&self.broken, self.edge_of[arc])

    cdef void reweigh(self, i32 edge, i32 change) noexcept nogil:
        cdef i32 one = self.arcs_of[edge, 0], other = self.arcs_of[edge, 1]
        self.weights[one] += change
        self.weights[other] += change
        self.charge(one, self.channel[self.heads[other]], change)
        self.charge(other, self.channel[self.heads[one]], change)

    cdef i64 move(self, i32 transmitter, i32 target, const Loops* vector) noexcept nogil:
        cdef i32 arc, other, source = self.channel[transmitter]
        cdef i32 first = self.starts[transmitter], end = self.starts[transmitter + 1]
        cdef bint was, will
        vector.move_profiles(
            self.row(0), self.stride, &self.heads[first], &self.gaps[first], &self.weights[first],
            end - first, &self.shapes[0], &self.shape_at[0], source, target,
        )
        for arc in range(first, end):
            other = self.channel[self.heads[arc]]
            was, will = abs(other - source) < self.gaps[arc], abs(other - target) < self.gaps[arc]
            if was != will:
                if will:
                    set_add(&self.broken, self.edge_of[arc])
                else:
                    set_remove(&self.broken, self.edge_of[arc])
        self.channel[transmitter], self.left_channel[transmitter] = target, source
        self.tabu_until[transmitter] = self.moves + 1 + below(&self.state, 12)
        return 8 * (end - first)

    cdef inline i32 best_other(self, i32 mover, const Loops* vector, bint pick) noexcept nogil:
        """The least cost of a channel that is neither current nor tabu, or such a channel."""
        cdef i32* row = self.row(mover)
        cdef i32 at = self.channel[mover], found
        cdef i32 tabu = self.left_channel[mover] if self.tabu_until[mover] > self.moves else at
        cdef i32 at_cost = row[at], tabu_cost = row[tabu]
        row[at] = row[tabu] = CLOSED
        found = vector.minimum(row, padded(self.width))
        if pick:
            found = vector.pick_equal(row, padded(self.width), found, next_word(&self.state))
        row[at], row[tabu] = at_cost, tabu_cost
        return found

    cdef i64 step(self, const Loops* vector) noexcept nogil:
        cdef i32 place, side, transmitter, edge, cost, chosen = -1, ties = 0, gain = -CLOSED
        cdef i32 count = min(self.broken.size, 64), offset = below(&self.state, self.broken.size)
        cdef i64 work = 20 + count * (30 + self.width // 8)
        for place in range(count):
            edge = self.broken.items[(offset + place) % self.broken.size]
            for side in range(2):
                transmitter = self.heads[self.arcs_of[edge, side]]
                if self.seen[transmitter] == self.moves:
                    continue
                self.seen[transmitter] = self.moves
                cost = self.best_other(transmitter, vector, False)
                if cost >= CLOSED:
                    continue
                cost = self.row(transmitter)[self.channel[transmitter]] - cost
                if cost > gain:
                    gain, chosen, ties = cost, transmitter, 1
                elif cost == gain:
                    ties += 1
                    if below(&self.state, ties) == 0:
                        chosen = transmitter
        if chosen >= 0:
            work += self.move(chosen, self.best_other(chosen, vector, True), vector)
        if gain <= 0:
            self.raise_weights()
            work += 20 * self.broken.size
        return work

    cdef void raise_weights(self) noexcept nogil:
        cdef i32 place, edge, extra
        for place in range(self.broken.size):
            edge = self.broken.items[place]
            if self.weights[self.arcs_of[edge, 0]] < self.heaviest:
                self.reweigh(edge, 1)
                set_add(&self.heavy, edge)
        self.rises += self.broken.size
        if self.rises < RISES_BETWEEN_DECAYS:
            return
        self.rises = 0
        for place in range(self.heavy.size - 1, -1, -1):
            edge = self.heavy.items[place]
            extra = self.weights[self.arcs_of[edge, 0]] - 1
            self.reweigh(edge, <i32>(0.7 * extra + uniform(&self.state)) - extra)
            if self.weights[self.arcs_of[edge, 0]] == 1:
                set_remove(&self.heavy, edge)
