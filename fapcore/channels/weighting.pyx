"""Fits all demands into a band by weighting: the plan is complete but has conflicts."""
import numpy as np

cimport cython
from libc.stdlib cimport abs

from fapcore.base._containers cimport IndexSet, index_set, set_add, set_remove
from fapcore.base._random cimport below, next_word, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport Loops, loops, padded

cdef i32 CLOSED = 1 << 29
cdef i32 SURCHARGE = 5  # on a conflict's depth, so that one deep conflict beats several shallow

cdef struct Conflict:
    i32 one, other, edge


@cython.final
cdef class WeightingSearch:
    """A conflict costs more the heavier its pair of cells is, and weights rise at local minima.

    A cell's transmitters are interchangeable, so they share their weights, and one row of a table
    of what each channel would cost. A `forgetful` search keeps its weights close to even, which
    suits geometric networks; the other kind does better on random and planted ones.
    """
    cdef readonly i64 moves
    cdef readonly i32 fewest  # the fewest conflicts since the last reset
    cdef Network network
    cdef u64 state
    cdef i32 low, width, stride, margin, lightest, heaviest, rises, rises_between_decays
    cdef i32[::1] channel, best  # by transmitter, from low
    cdef i32[::1] starts, heads, gaps, weights, edge_of  # arcs between cells
    cdef i32[::1] own_arc  # by cell: its arc to itself, or -1 if it has one transmitter
    cdef i32[:, ::1] arcs_of  # each edge's two arcs, which are one arc within a cell
    cdef i32[::1] shapes, shape_at  # the cost around a channel, by separation
    cdef i32[::1] table, left_channel
    cdef i64[::1] tabu_until, seen
    cdef object storage
    cdef IndexSet heavy
    cdef Conflict* conflicts
    cdef i32 conflict_count

    def __cinit__(
        self, Network network not None, u64 seed, bint by_depth=True, bint forgetful=False
    ):
        self.network, self.state, self.margin = network, seed, network.widest
        self.lightest, self.rises_between_decays = (10, 300) if forgetful else (2, 4000)
        demand = np.diff(network.first).astype(np.int64)
        tails = self.build_arcs(demand)
        gaps, reached = np.asarray(self.gaps), demand[self.heads]
        self.build_shapes(np.unique(gaps), by_depth)
        load = np.bincount(tails, reached * (gaps + SURCHARGE)).max(initial=1)
        if 4 * self.lightest * load > CLOSED:
            raise ValueError("the network is too dense for 32-bit conflict costs")
        self.heaviest = CLOSED // max(int(load), 1) - 1
        self.weights = np.full(len(gaps) + 1, self.lightest, np.int32)
        self.channel, self.best, self.left_channel = np.zeros((3, network.transmitters), np.int32)
        self.tabu_until, self.seen = np.zeros((2, network.transmitters), np.int64)
        pairs = int(demand[tails] @ reached) // 2
        if pairs >= 2**31:
            raise ValueError("the network has too many pairs of transmitters")
        cdef i32[:, ::1] conflicts = np.empty((pairs + 1, 3), np.int32)
        self.storage = conflicts, np.empty((2, len(self.arcs_of) + 1), np.int32)
        self.conflicts, self.heavy = <Conflict*>&conflicts[0, 0], index_set(self.storage[1])

    cdef build_arcs(self, demand):
        """The network's arcs, and a loop at each cell with several transmitters; their tails."""
        cells = self.network.cells
        several = np.flatnonzero(demand > 1)
        tails = np.concatenate((several, np.repeat(np.arange(cells), np.diff(self.network.starts))))
        heads = np.concatenate((several, self.network.heads))
        gaps = np.concatenate((np.asarray(self.network.own_gap)[several], self.network.gaps))
        order = np.argsort(tails, kind="stable")
        tails, heads = tails[order], heads[order]
        self.heads, self.gaps = heads.astype(np.int32), gaps[order].astype(np.int32)
        starts = np.searchsorted(tails, np.arange(cells + 1)).astype(np.int32)
        self.starts = starts
        self.own_arc = np.where(demand > 1, starts[:cells], -1).astype(np.int32)
        pair = np.minimum(tails, heads) * cells + np.maximum(tails, heads)
        _, one, edge_of = np.unique(pair, return_index=True, return_inverse=True)
        other = one.copy()
        np.maximum.at(other, edge_of, np.arange(len(pair)))
        self.edge_of = edge_of.astype(np.int32)
        self.arcs_of = np.column_stack((one, other)).astype(np.int32)
        return tails

    cdef build_shapes(self, gaps, bint by_depth):
        shapes = [np.zeros(16, np.int32)]
        for gap in gaps:
            depth = np.maximum(gap - np.abs(np.arange(padded(2 * gap - 1)) - gap + 1), 0)
            shapes.append(depth + SURCHARGE * (depth > 0) if by_depth else np.minimum(depth, 1))
        shape_at = np.zeros(self.margin + 1, np.int32)
        shape_at[gaps] = np.cumsum([len(shape) for shape in shapes])[:len(gaps)]
        self.shapes, self.shape_at = np.concatenate(shapes).astype(np.int32), shape_at

    def reset(self, plan, i32 low, i32 high):
        """Continue from any plan; what lies outside low..high moves to its cheapest channel."""
        self.network.check_window(low, high)
        cdef i32[::1] wanted = self.network.checked_plan(plan)
        allowed = np.asarray(self.network.masks)[:, low:high + 1]
        mask_of = np.asarray(self.network.mask_of)
        if not allowed.any(axis=1)[mask_of[self.network.cell_of]].all():
            raise ValueError(f"a cell has no allowed channel in {low}..{high}")
        cdef i32 width = high - low + 1, stride = padded(padded(width) + 3 * self.margin + 16)
        rows = np.full((len(allowed), stride), CLOSED, np.int32)
        rows[:, self.margin:self.margin + width] *= 1 - allowed
        self.table = rows[mask_of].ravel()
        self.low, self.width, self.stride = low, width, stride
        cdef i32 transmitter, at
        cdef i32* row
        cdef const Loops* vector = loops()
        with nogil:
            self.conflict_count = 0
            self.channel[:] = -1
            self.tabu_until[:] = 0
            for transmitter in range(self.network.transmitters):
                at = wanted[transmitter] - low
                if 0 <= at < width and self.row(self.network.cell_of[transmitter])[at] < CLOSED:
                    self.place(transmitter, at)
            for transmitter in range(self.network.transmitters):
                if self.channel[transmitter] < 0:
                    row = self.row(self.network.cell_of[transmitter])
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
            while self.conflict_count and work > 0:
                self.moves += 1
                work -= self.step(vector)
                if self.conflict_count < self.fewest:
                    self.remember()
                if self.moves & 63 == 0 and expired(deadline):
                    break
        return self.conflict_count == 0

    cdef inline i32* row(self, i32 cell) noexcept nogil:
        return &self.table[<i64>cell * self.stride + self.margin]

    cdef void remember(self) noexcept nogil:
        cdef i32 transmitter
        self.fewest = self.conflict_count
        for transmitter in range(self.network.transmitters):
            self.best[transmitter] = self.channel[transmitter]

    cdef inline void charge(self, i32 arc, i32 centre, i32 weight) noexcept nogil:
        cdef i32 at, gap = self.gaps[arc]
        cdef i32* row = self.row(self.heads[arc]) + centre - gap + 1
        cdef const i32* shape = &self.shapes[self.shape_at[gap]]
        for at in range(2 * gap - 1):
            row[at] += weight * shape[at]

    cdef inline void shift(
        self, i32 first, i32 end, i32 source, i32 target, const Loops* vector
    ) noexcept nogil:
        vector.move_profiles(
            self.row(0), self.stride, &self.heads[first], &self.gaps[first], &self.weights[first],
            end - first, &self.shapes[0], &self.shape_at[0], source, target,
        )

    cdef i64 list_conflicts(self, i32 transmitter, i32 cost) noexcept nogil:
        """Record the conflicts that make up the cost of a transmitter's channel."""
        cdef i32 arc, other, gap, offset, at = self.channel[transmitter]
        cdef i32 cell = self.network.cell_of[transmitter]
        cdef const i32* first = &self.network.first[0]
        cdef const i32* channel = &self.channel[0]
        cdef i64 work = 0
        for arc in range(self.starts[cell], self.starts[cell + 1]):
            if cost == 0:
                break
            gap = self.gaps[arc]
            for other in range(first[self.heads[arc]], first[self.heads[arc] + 1]):
                offset = channel[other] - at
                work += 2
                if abs(offset) < gap and other != transmitter and channel[other] >= 0:
                    self.conflicts[self.conflict_count] = Conflict(
                        transmitter, other, self.edge_of[arc]
                    )
                    self.conflict_count += 1
                    cost -= self.weights[arc] * self.shapes[self.shape_at[gap] + gap - 1 + offset]
        return work

    cdef void place(self, i32 transmitter, i32 at) noexcept nogil:
        cdef i32 arc, cell = self.network.cell_of[transmitter]
        self.channel[transmitter] = at
        self.list_conflicts(transmitter, self.row(cell)[at])
        for arc in range(self.starts[cell], self.starts[cell + 1]):
            self.charge(arc, at, self.weights[arc])

    cdef void reweigh_arc(self, i32 arc, i32 tail, i32 change) noexcept nogil:
        cdef i32 transmitter
        self.weights[arc] += change
        for transmitter in range(self.network.first[tail], self.network.first[tail + 1]):
            self.charge(arc, self.channel[transmitter], change)

    cdef void reweigh(self, i32 edge, i32 change) noexcept nogil:
        cdef i32 one = self.arcs_of[edge, 0], other = self.arcs_of[edge, 1]
        self.reweigh_arc(one, self.heads[other], change)
        if other != one:
            self.reweigh_arc(other, self.heads[one], change)

    cdef i64 move(self, i32 transmitter, i32 target, i32 cost, const Loops* vector) noexcept nogil:
        cdef i32 place, source = self.channel[transmitter], cell = self.network.cell_of[transmitter]
        cdef i32 first = self.starts[cell], end = self.starts[cell + 1]
        self.shift(first, end, source, target, vector)
        for place in range(self.conflict_count - 1, -1, -1):
            if transmitter in (self.conflicts[place].one, self.conflicts[place].other):
                self.conflict_count -= 1
                self.conflicts[place] = self.conflicts[self.conflict_count]
        self.channel[transmitter], self.left_channel[transmitter] = target, source
        self.tabu_until[transmitter] = self.moves + 1 + below(&self.state, 12)
        return 6 * (end - first) + self.conflict_count + self.list_conflicts(transmitter, cost)

    cdef inline i32 best_other(
        self, i32 mover, const Loops* vector, i32* present, i32* target
    ) noexcept nogil:
        """The least cost of a channel that is neither current nor tabu.

        Also gives the cost of the current channel and, if asked, a channel of that least cost.
        """
        cdef i32 cell = self.network.cell_of[mover], own = self.own_arc[cell]
        cdef i32* row = self.row(cell)
        cdef i32 at = self.channel[mover], length = padded(self.width), least
        cdef i32 tabu = self.left_channel[mover] if self.tabu_until[mover] > self.moves else at
        if own >= 0:  # it must not count against itself, so it waits beyond the row's end
            self.shift(own, own + 1, at, length + self.margin, vector)
        cdef i32 at_cost = row[at], tabu_cost = row[tabu]
        row[at] = row[tabu] = CLOSED
        least = vector.minimum(row, length)
        if target:
            target[0] = vector.pick_equal(row, length, least, next_word(&self.state))
        row[at], row[tabu], present[0] = at_cost, tabu_cost, at_cost
        if own >= 0:
            self.shift(own, own + 1, length + self.margin, at, vector)
        return least

    cdef i64 step(self, const Loops* vector) noexcept nogil:
        cdef i32 place, side, transmitter, cost, present, target
        cdef i32 chosen = -1, ties = 0, gain = -CLOSED
        cdef i32 count = min(self.conflict_count, 64)
        cdef i32 offset = below(&self.state, self.conflict_count)
        cdef i64 work = 20 + count * (30 + self.width // 8)
        cdef Conflict* conflict
        for place in range(count):
            conflict = &self.conflicts[(offset + place) % self.conflict_count]
            for side in range(2):
                transmitter = conflict.other if side else conflict.one
                if self.seen[transmitter] == self.moves:
                    continue
                self.seen[transmitter] = self.moves
                cost = self.best_other(transmitter, vector, &present, NULL)
                if cost >= CLOSED:
                    continue
                if present - cost > gain:
                    gain, chosen, ties = present - cost, transmitter, 1
                elif present - cost == gain:
                    ties += 1
                    if below(&self.state, ties) == 0:
                        chosen = transmitter
        if chosen >= 0:
            cost = self.best_other(chosen, vector, &present, &target)
            work += self.move(chosen, target, cost, vector)
        if gain <= 0 and self.conflict_count:
            work += self.raise_weights()
        return work

    cdef i64 raise_weights(self) noexcept nogil:
        cdef i32 place, edge, extra
        cdef i32 count = self.conflict_count
        for place in range(count):
            edge = self.conflicts[place].edge
            if self.weights[self.arcs_of[edge, 0]] < self.heaviest:
                self.reweigh(edge, 1)
                set_add(&self.heavy, edge)
        self.rises += count
        if self.rises >= self.rises_between_decays:
            self.rises = 0
            for place in range(self.heavy.size - 1, -1, -1):
                edge = self.heavy.items[place]
                extra = self.weights[self.arcs_of[edge, 0]] - self.lightest
                self.reweigh(edge, <i32>(0.7 * extra + uniform(&self.state)) - extra)
                if self.weights[self.arcs_of[edge, 0]] == self.lightest:
                    set_remove(&self.heavy, edge)
        return 20 * count
