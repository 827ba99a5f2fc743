"""Annealing of whole cells in a fixed band: interference, separations and the price of changes."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, log
from libc.stdlib cimport abs
from libc.string cimport memcpy

from fapcore._random cimport below, uniform
from fapcore._types cimport i32, i64, u8, u64
from fapcore.deadline cimport Deadline, expired
from fapcore.interference cimport Interference
from fapcore.network cimport Network
from fapcore.vector cimport Loops, loops, padded

from fapcore._arrays import aligned_zeros, integers, offsets, within
from fapcore.forests import kruskal

# In a table entry, interference, penalties, noise and the price of a change each stay below FULL.
cdef i32 FULL = 1 << 27
cdef i32 CLOSED = 1 << 30
cdef i32 NOISE = 1 << 13


@cython.final
cdef class CellAnnealing:
    """Redraws all of a cell's channels at once: the cheapest set under Gumbel noise.

    Separations between cells are penalties. Hard ones start prohibitive, and rise while broken;
    if `counted`, each broken pair costs 1. A cell's own separation always holds, narrowed if the
    band is too small for it. `keep` flags by cell the channels that count as unchanged: each other
    one costs `change_cost`, and at most `most_changes` transmitters may have one.
    """
    cdef readonly i64 visits  # to cells
    cdef readonly double ceiling  # no temperature above this makes a difference
    cdef Network network
    cdef Interference interference
    cdef u64 state
    cdef bint counted
    cdef i32 low, width, stride, margin, heaviest, change_price, excess_price
    cdef double scale
    cdef i64 soft_total, penalty_total, changes, most_changes, record
    cdef i32[::1] channel, best, own_gap, weight, twin
    cdef i32 pitch, reach  # of a row of soft; how far above its dearest channel a cell looks
    cdef i32[::1] soft  # interference, with a row for each channel and a spare one at each end
    cdef i32[::1] penalty, closed  # with a row for each cell, and for each mask
    cdef i32[::1] noise, costs, options, earlier, chosen, leaving
    cdef i32[::1] column  # of each cell in soft
    cdef i32[::1] first_block, block_column, amounts  # what a cell adds to soft, 16 columns a block
    cdef i64[:, ::1] sums
    cdef double[::1] gumbel
    cdef u8[:, ::1] keep

    def __cinit__(
        self, Interference interference not None, u64 seed, *, bint counted=False, keep=None,
        double change_cost=0, i64 most_changes=2**62,
    ):
        cdef Network network = interference.network
        within(change_cost, "change_cost", 0, 1e100)
        self.network, self.interference, self.state = network, interference, seed
        self.counted, self.most_changes, self.margin = counted, most_changes, padded(network.widest + 2)
        self.keep = None if keep is None else integers(
            keep, "keep", (network.cells, network.channels), 0, 1, np.uint8
        )
        cells, demand = np.arange(network.cells), np.diff(network.first)
        tails = np.repeat(cells, np.diff(interference.starts))
        worst = np.maximum(interference.co, interference.adjacent) * demand[interference.heads]
        worst = np.bincount(tails, worst).max(initial=0)
        tails, heads = np.repeat(cells, np.diff(network.starts)), np.asarray(network.heads)
        crowd = np.bincount(tails, demand[heads]).max(initial=1)
        self.scale = FULL / 16.0 / (max(worst, change_cost, crowd * counted) or 1)
        self.ceiling = FULL / 32.0 / self.scale
        self.heaviest = max(FULL // max(int(crowd), 1), 1)
        self.change_price = <i32>(change_cost * self.scale)
        self.twin = np.empty(len(heads), np.int32)
        np.asarray(self.twin)[np.lexsort((heads, tails))] = np.lexsort((tails, heads))
        self.weight = np.full(len(heads), self.scale if counted else self.heaviest, np.int32)
        self.lay_out_amounts()
        self.channel, self.best = np.zeros((2, network.transmitters + 1), np.int32)
        self.chosen, self.leaving = np.zeros((2, demand.max(initial=0) + 1), np.int32)

    cdef lay_out_amounts(self):
        """Cells that interfere most get neighbouring columns, so that a move touches few blocks."""
        cdef Interference interference = self.interference
        cells, heads = self.network.cells, np.asarray(interference.heads)
        tails = np.repeat(np.arange(cells), np.diff(interference.starts))
        strongest = np.argsort(-np.add(interference.co, interference.adjacent), kind="stable")
        column = np.argsort(kruskal(cells, np.column_stack((tails, heads))[strongest])[2])
        blocks, block = np.unique(tails << 32 | column[heads] & ~15, return_inverse=True)
        within(len(blocks), "the number of blocks of interference", 0, 2**25)
        self.column, self.pitch = column.astype(np.int32), padded(cells) | 16
        self.first_block = offsets(np.bincount(blocks >> 32, minlength=cells))
        self.block_column = np.append(blocks & 0xFFFFFFFF, 0).astype(np.int32)
        self.amounts = amounts = aligned_zeros(32 * len(blocks) + 1, np.int32)
        places = 32 * block + (column[heads] & 15)
        scaled = np.rint(np.array([interference.co, interference.adjacent]) * self.scale)
        np.add.at(amounts, np.array([places, places + 16]), scaled.astype(np.int32))

    def reset(self, plan, i32 low, i32 high):
        """Continue from a plan within low..high. Cells that it does not serve well are redrawn."""
        cdef Network network = self.network
        network.check_window(low, high)
        plan = network.checked_plan(plan)
        allowed = np.asarray(network.masks)[:, low:high + 1]
        if (allowed.sum(axis=1)[network.mask_of] < np.diff(network.first)).any():
            raise ValueError(f"a cell has too few allowed channels in {low}..{high}")
        cdef i32 width = high - low + 1, stride = padded(width) + self.margin
        within(<i64>stride * (network.cells + 32), "cells times channels", 0, 2**30)
        within(<i64>width * self.chosen.shape[0], "demand times channels", 0, 2**28)
        self.low, self.width, self.stride = low, width, stride
        rows = np.full((len(allowed), stride), CLOSED, np.int32)
        rows[:, :width] *= 1 - allowed
        self.closed = rows.ravel()
        self.soft = aligned_zeros((padded(width) + 2) * self.pitch, np.int32)
        self.penalty = aligned_zeros((network.cells + 1) * stride, np.int32)
        self.noise, self.costs, self.options, self.earlier = np.zeros((4, NOISE + stride), np.int32)
        self.sums = np.zeros((self.chosen.shape[0] + 1, width + 1), np.int64)
        self.gumbel, self.own_gap = np.zeros(NOISE + stride), np.array(network.own_gap)
        self.reach = -1
        plan = np.clip(plan[np.lexsort((plan, network.cell_of))] - low, -1, width)
        cdef i32[::1] wanted = plan
        cdef i32 place, cell
        with nogil:
            for place in range(self.gumbel.shape[0]):
                self.gumbel[place] = log(-log(uniform(&self.state)))
            self.soft_total = self.changes = 0
            for place in range(network.transmitters):
                self.channel[place] = min(max(wanted[place], 0), width - 1)
                self.enter(network.cell_of[place], self.channel[place])
            self.rebuild_penalties()
            for cell in range(network.cells):
                if not self.is_settled(cell):
                    while not self.redraw(cell, loops()):
                        self.own_gap[cell] = min(self.own_gap[cell] - 1, width)
            self.record = 1LL << 62
            self.note()

    @property
    def plan(self):
        """The cheapest plan since the reset that breaks nothing hard, or None."""
        if self.stride == 0 or self.record == 1LL << 62:
            return None
        return np.asarray(self.best)[:self.network.transmitters] + self.low

    @property
    def least(self):
        """That plan's cost, up to rounding and a constant."""
        return INFINITY if self.record == 1LL << 62 else self.record / self.scale

    @property
    def energy(self):
        """The cost of the plan that the search stands on, with its penalties."""
        return (self.soft_total + self.penalty_total + self.changes * self.change_price) / self.scale

    @property
    def current(self):
        """The plan that the search stands on."""
        return np.asarray(self.channel)[:self.network.transmitters] + self.low

    def soften(self, double factor, double least):
        """Multiply each hard separation's penalty, but keep it at or above `least`."""
        within(factor, "factor", 0, 1)
        within(least, "least", 0, INFINITY)
        cdef i32 arc
        with nogil:
            for arc in range(0 if self.counted else self.weight.shape[0]):
                self.weight[arc] = <i32>min(
                    max(self.weight[arc] * factor, least * self.scale + 1), self.heaviest
                )
            if self.stride:
                self.rebuild_penalties()

    def run(self, double temperature, i32 sweeps, Deadline deadline=None):
        """Redraw every cell this many times."""
        within(temperature, "temperature", 0, INFINITY)
        if self.stride == 0:
            raise ValueError("call reset before run")
        cdef double heat = min(temperature, self.ceiling) * self.scale
        cdef const Loops* vector = loops()
        cdef i32 place, cell, _turn
        with nogil:
            self.reach = <i32>(3 * heat)
            for _turn in range(256):
                self.gumbel[below(&self.state, NOISE)] = log(-log(uniform(&self.state)))
            for place in range(self.noise.shape[0]):
                self.noise[place] = <i32>(heat * max(self.gumbel[place], -16))
            for _turn in range(sweeps):
                for cell in range(self.network.cells):
                    self.redraw(cell, vector)
                    # Under a limit on changes, few sweeps end within it.
                    if self.keep is not None:
                        self.note()
                self.visits += self.network.cells
                self.note()
                self.adapt_prices(heat)
                if expired(deadline):
                    break

    cdef inline i32 entry(self, i32 cell, i32 at) noexcept nogil:
        return cell * self.stride + self.margin + at

    cdef inline i32* heard(self, i32 cell, i32 at) noexcept nogil:
        return &self.soft[(at + 1) * self.pitch + self.column[cell]]

    cdef inline const i32* closed_row(self, i32 cell) noexcept nogil:
        return &self.closed[self.network.mask_of[cell] * self.stride]

    cdef inline bint is_change(self, i32 cell, i32 at) noexcept nogil:
        return self.keep is not None and not self.keep[cell, self.low + at]

    cdef bint is_settled(self, i32 cell) noexcept nogil:
        cdef i32 one, first = self.network.first[cell]
        for one in range(first, self.network.first[cell + 1]):
            if self.closed_row(cell)[self.channel[one]] or (
                one > first and self.channel[one] - self.channel[one - 1] < self.own_gap[cell]
            ):
                return False
        return True

    cdef inline void note(self) noexcept nogil:
        cdef i64 cost = self.soft_total + self.penalty_total + self.changes * self.change_price
        if cost < self.record and self.changes <= self.most_changes and (
            self.counted or self.penalty_total == 0
        ):
            self.record = cost
            memcpy(&self.best[0], &self.channel[0], self.network.transmitters * sizeof(i32))

    cdef inline void radiate(self, i32 cell, i32 at, i32 sign) noexcept nogil:
        cdef i32 first = self.first_block[cell]
        loops().radiate(
            &self.soft[(at + 1) * self.pitch], self.pitch, &self.block_column[first],
            &self.amounts[32 * first], self.first_block[cell + 1] - first, sign,
        )

    cdef void enter(self, i32 cell, i32 at) noexcept nogil:
        self.soft_total += self.heard(cell, at)[0]
        self.changes += self.is_change(cell, at)
        self.radiate(cell, at, 1)

    cdef inline void charge(self, i32 arc, i32 at, i32 weight) noexcept nogil:
        cdef i32 step, gap = self.network.gaps[arc]
        cdef i32* row = &self.penalty[self.entry(self.network.heads[arc], at)]
        row[0] += weight
        for step in range(1, gap):
            row[step] += weight
            row[-step] += weight

    cdef void rebuild_penalties(self) noexcept nogil:
        cdef i32 one, cell, arc
        self.penalty[:] = 0
        self.penalty_total = 0
        for one in range(self.network.transmitters):
            cell = self.network.cell_of[one]
            self.penalty_total += self.penalty[self.entry(cell, self.channel[one])]
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                self.charge(arc, self.channel[one], self.weight[arc])

    cdef void adapt_prices(self, double heat) noexcept nogil:
        """Raise the penalty of each broken separation, and steer the changes toward their limit."""
        cdef i32 one, other, cell, head, arc
        if self.changes > self.most_changes:
            self.excess_price = <i32>min(1.05 * self.excess_price + 0.05 * heat + 1, FULL)
        else:
            self.excess_price = <i32>(0.97 * self.excess_price)
        for one in range(self.network.transmitters if self.penalty_total and not self.counted else 0):
            cell = self.network.cell_of[one]
            if self.penalty[self.entry(cell, self.channel[one])] == 0:
                continue
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                head = self.network.heads[arc]
                for other in range(self.network.first[head], self.network.first[head + 1]):
                    if head > cell and (
                        abs(self.channel[one] - self.channel[other]) < self.network.gaps[arc]
                    ):
                        self.raise_penalty(cell, arc)

    cdef void raise_penalty(self, i32 cell, i32 arc) noexcept nogil:
        cdef i32 one, side
        cdef i32 extra = <i32>min(self.weight[arc] * 1.2 + 1, self.heaviest) - self.weight[arc]
        cdef i32 head = self.network.heads[arc]
        for side in range(2):
            for one in range(self.network.first[head], self.network.first[head + 1]):
                self.penalty_total -= side * self.penalty[self.entry(head, self.channel[one])]
            self.weight[arc] += extra
            for one in range(self.network.first[cell], self.network.first[cell + 1]):
                self.charge(arc, self.channel[one], extra)
            for one in range(self.network.first[head], self.network.first[head + 1]):
                self.penalty_total += side * self.penalty[self.entry(head, self.channel[one])]
            cell, head, arc = head, cell, self.twin[arc]

    cdef bint choose(self, i32 demand, i32 gap, i32 limit) noexcept nogil:
        """The cheapest channels that keep the gap, of those that cost at most the limit.

        sums[k, i] is the least cost of k channels among the first i options.
        """
        cdef const i32* costs = &self.costs[0]
        cdef i32* options = &self.options[0]
        cdef i32 count = loops().list_at_most(costs, self.stride - self.margin, limit, options)
        cdef i32 rank, at, fitting = 0
        cdef i64 least
        if count == demand and self.reach >= 0:
            memcpy(&self.chosen[0], options, demand * sizeof(i32))
            return True
        for at in range(count):
            while options[fitting] <= options[at] - gap:
                fitting += 1
            self.earlier[at] = fitting
        for rank in range(1, demand + 1):
            least = self.sums[rank, 0] = 1LL << 61
            for at in range(count):
                least = min(least, self.sums[rank - 1, self.earlier[at]] + costs[options[at]])
                self.sums[rank, at + 1] = least
        if self.sums[demand, count] >= 1LL << 60:
            return False
        for rank in range(demand, 0, -1):
            while self.sums[rank, count - 1] == self.sums[rank, count]:
                count -= 1
            self.chosen[rank - 1], count = options[count - 1], self.earlier[count - 1]
        return True

    cdef bint redraw(self, i32 cell, const Loops* vector) noexcept nogil:
        cdef i32 first = self.network.first[cell], demand = self.network.first[cell + 1] - first
        cdef i32 length = self.stride - self.margin, at, price
        cdef i32* costs = &self.costs[0]
        vector.add_rows(
            costs, self.closed_row(cell), &self.penalty[self.entry(cell, 0)],
            &self.noise[below(&self.state, NOISE)], self.heard(cell, 0), self.pitch, length,
        )
        if self.keep is not None:
            price = self.change_price + self.excess_price * (self.changes >= self.most_changes)
            for at in range(self.width):
                costs[at] += price * (1 - self.keep[cell, self.low + at])
        if demand == 1:
            price, at = vector.minimum(costs, length), self.channel[first]
            if costs[at] != price:
                at = 0
                while costs[at] != price:
                    at += 1
            self.chosen[0] = at
        elif demand:
            # Channels much dearer than the cell's dearest are almost never worth taking.
            price = -CLOSED
            for at in range(first, first + demand):
                price = max(price, costs[self.channel[at]])
            price = price + self.reach if self.reach >= 0 else CLOSED - FULL
            if not self.choose(demand, self.own_gap[cell], price):
                return self.own_gap[cell] == 1
        self.adopt(cell, &self.channel[first], demand)
        return True

    cdef inline void adopt(self, i32 cell, i32* channels, i32 demand) noexcept nogil:
        """Move the transmitters whose channel is not among the chosen; both lists are sorted."""
        cdef i32 old = 0, new = 0, left = 0, arriving = 0, place, source, target, arc
        while old < demand or new < demand:
            if new == demand or (old < demand and channels[old] < self.chosen[new]):
                self.leaving[left] = channels[old]
                left, old = left + 1, old + 1
            elif old == demand or self.chosen[new] < channels[old]:
                self.costs[arriving] = self.chosen[new]
                arriving, new = arriving + 1, new + 1
            else:
                old, new = old + 1, new + 1
        for place in range(left):
            source, target = self.leaving[place], self.costs[place]
            self.soft_total += self.heard(cell, target)[0] - self.heard(cell, source)[0]
            self.penalty_total += self.penalty[self.entry(cell, target)]
            self.penalty_total -= self.penalty[self.entry(cell, source)]
            self.changes += self.is_change(cell, target) - self.is_change(cell, source)
            self.radiate(cell, source, -1)
            self.radiate(cell, target, 1)
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                self.charge(arc, source, -self.weight[arc])
                self.charge(arc, target, self.weight[arc])
        if left:
            memcpy(channels, &self.chosen[0], demand * sizeof(i32))
