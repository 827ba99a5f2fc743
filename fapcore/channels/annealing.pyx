"""Annealing of whole cells in a fixed band: interference, separations and the price of changes."""
import numpy as np

cimport cython
from libc.math cimport INFINITY, log
from libc.stdlib cimport abs
from libc.string cimport memcpy

from fapcore.base._bits cimport lowest_bit
from fapcore.base._random cimport below, uniform
from fapcore.channels._spaced_places cimport Offer, Scratch, cheapest_place, cheapest_spaced
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired
from fapcore.channels.interference cimport Interference
from fapcore.channels.network cimport Network
from fapcore.base.vector cimport Loops, loops, padded

from fapcore.base._arrays import aligned_zeros, integers, offsets, within

cdef enum:
    # In a table entry, interference, penalties, noise and the price of a change each stay below FULL.
    FULL = 1 << 27
    CLOSED = 1 << 30
    NOISE = 1 << 11
    PACES = 5  # a cell is visited every 1, 2, 4, 8 or 16 turns
    MOVE_COST = 30  # in visits that change nothing


cdef struct Echo:  # interference on the same channel alone
    i32 head, amount


cdef struct Splash:  # interference around a channel, padded to one short vector
    i32[4] amounts


@cython.final
cdef class CellAnnealing:
    """Redraws all of a cell's channels at once: the cheapest set under Gumbel noise.

    Separations between cells are penalties. Hard ones start prohibitive, and rise while broken;
    if `counted`, each broken pair costs 1. A cell's own separation always holds, narrowed if the
    band is too small for it. `keep` flags by cell the channels that count as unchanged: each other
    one costs `change_cost`, and at most `most_changes` transmitters may have one.

    Loosely bound cells move at nearly every visit and to no purpose, so they get fewer visits.
    """
    cdef readonly i64 visits  # to cells
    cdef readonly double ceiling  # no temperature above this makes a difference
    cdef Network network
    cdef u64 state, turn
    cdef bint counted, priced
    cdef i32 width, stride, margin, lightest, heaviest, change_price, excess_price
    cdef double scale
    cdef i64 total, broken, changes, most_changes, record
    cdef object band, keep  # the channel at each place of a row; the flags by channel
    cdef u8[:, ::1] changed  # by cell and place
    cdef i32[::1] place, best, own_gap, weight, twin
    cdef i32[::1] table  # what each place costs each cell, after one spare row
    cdef i32[::1] first_echo, first_splash, splashed
    cdef i32[:, ::1] echoes, splashes
    cdef i32[::1] mobility, order  # moves a visit, in 1024ths; the cells by pace
    cdef i32[PACES] pace_end
    cdef i32[::1] noise, surcharge, options, costs, earlier, chosen, leaving
    cdef i64[:, ::1] sums
    cdef double[::1] gumbel

    def __cinit__(
        self, Interference interference not None, u64 seed, *, bint counted=False, keep=None,
        double change_cost=0, i64 most_changes=2**62,
    ):
        cdef Network network = interference.network
        within(change_cost, "change_cost", 0, 1e100)
        self.network, self.state, self.margin = network, seed, network.widest + 1
        self.counted, self.most_changes, self.priced = counted, most_changes, keep is not None
        if self.priced:
            self.keep = integers(keep, "keep", (network.cells, network.channels), 0, 1, np.uint8)
        cells, demand = np.arange(network.cells), np.diff(network.first)
        tails = np.repeat(cells, np.diff(interference.starts))
        worst = np.maximum(interference.co, interference.adjacent) * demand[interference.heads]
        worst = np.bincount(tails, worst).max(initial=0)
        ends, heads = np.repeat(cells, np.diff(network.starts)), np.asarray(network.heads)
        crowd = np.bincount(ends, demand[heads]).max(initial=1)
        # The penalty for a conflict is shared among the crowd, and must outbid a change.
        dearest = max(worst, change_cost * max(crowd / 4.0, 1), crowd * counted)
        self.scale = FULL / 16.0 / max(dearest or 1, 1e-280)
        self.ceiling = FULL / 32.0 / self.scale
        self.heaviest = max(FULL // max(int(crowd), 1), 1)
        self.lightest = <i32>self.scale if counted else self.heaviest
        self.change_price = <i32>(change_cost * self.scale)
        self.twin = np.empty(len(heads), np.int32)
        np.asarray(self.twin)[np.lexsort((heads, ends))] = np.lexsort((ends, heads))
        self.weight = np.full(len(heads), self.lightest, np.int32)
        self.lay_out(interference, tails)
        self.place, self.best = np.zeros((2, network.transmitters + 1), np.int32)
        self.mobility, self.order = np.zeros((2, network.cells), np.int32)
        self.chosen, self.leaving = np.zeros((2, demand.max(initial=0) + 1), np.int32)

    cdef lay_out(self, Interference interference, tails):
        heads, cells = np.asarray(interference.heads), self.network.cells
        co, adjacent = np.rint(np.array([interference.co, interference.adjacent]) * self.scale)
        wide, narrow = adjacent > 0, (adjacent == 0) & (co > 0)
        self.first_echo = offsets(np.bincount(tails[narrow], minlength=cells))
        self.first_splash = offsets(np.bincount(tails[wide], minlength=cells))
        self.echoes = np.column_stack((heads, co))[narrow].astype(np.int32)
        self.splashes = np.column_stack((adjacent, co, adjacent, 0 * co))[wide].astype(np.int32)
        self.splashed = heads[wide]

    def reset(self, plan, i32 low, i32 high):
        """Continue from a plan within low..high. Cells that it does not serve well are redrawn."""
        cdef Network network = self.network
        network.check_window(low, high)
        plan = network.checked_plan(plan)
        allowed = np.asarray(network.masks)[:, low:high + 1]
        if (allowed.sum(axis=1)[network.mask_of] < np.diff(network.first)).any():
            raise ValueError(f"a cell has too few allowed channels in {low}..{high}")
        # A hole in the band is cut down to the width across which nothing interferes.
        every = np.arange(high - low + 1)
        last_open = np.maximum.accumulate(every * allowed.any(axis=0))
        band = every[every - last_open < max(network.widest, 2)]
        cdef i32 width = len(band), stride = padded(width + self.margin)
        within(<i64>stride * (network.cells + 32), "cells times channels", 0, 2**30)
        within(<i64>width * self.chosen.shape[0], "demand times channels", 0, 2**28)
        self.band, self.width, self.stride = (low + band).astype(np.int32), width, stride
        rows = np.full((len(allowed), stride), CLOSED, np.int32)
        rows[:, :width] *= 1 - allowed[:, band]
        self.table = table = aligned_zeros((network.cells + 2) * stride, np.int32)
        table[stride:stride * (network.cells + 1)] = rows[network.mask_of].ravel()
        if self.priced:
            self.changed = np.ascontiguousarray(1 - self.keep[:, self.band])
        self.noise = np.zeros(NOISE + stride, np.int32)
        self.surcharge, self.options, self.costs, self.earlier = np.zeros((4, stride), np.int32)
        self.sums = np.zeros((self.chosen.shape[0] + 1, width + 1), np.int64)
        self.gumbel, self.own_gap = np.zeros(NOISE + stride), np.array(network.own_gap)
        places = np.searchsorted(self.band, plan[np.lexsort((plan, network.cell_of))])
        np.asarray(self.place)[:network.transmitters] = np.minimum(places, width - 1)
        with nogil:
            self.settle()

    @property
    def plan(self):
        """The cheapest plan since the reset that breaks nothing hard, or None."""
        if self.stride == 0 or self.record == 1LL << 62:
            return None
        return self.band[self.best[:self.network.transmitters]]

    @property
    def least(self):
        """That plan's cost, up to rounding and a constant."""
        return INFINITY if self.record == 1LL << 62 else self.record / self.scale

    @property
    def energy(self):
        """The cost of the plan that the search stands on, with its penalties."""
        return (self.total + self.changes * self.change_price) / self.scale

    @property
    def current(self):
        """The plan that the search stands on."""
        self.ensure_reset()
        return self.band[self.place[:self.network.transmitters]]

    def soften(self, double factor, double least):
        """Multiply each hard separation's penalty, but keep it at or above `least`."""
        within(factor, "factor", 0, 1)
        within(least, "least", 0, INFINITY)
        self.ensure_reset()
        if self.counted:
            return
        cdef i32 cell, arc
        with nogil:
            self.lightest = <i32>min(least * self.scale + 1, self.heaviest)
            for cell in range(self.network.cells):
                for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                    if self.network.heads[arc] > cell:
                        self.reweigh(cell, arc, max(<i32>(self.weight[arc] * factor), self.lightest))

    def run(self, double temperature, i32 sweeps, Deadline deadline=None):
        """Make this many sweeps, each of about as many visits as there are cells."""
        within(temperature, "temperature", 0, INFINITY)
        self.ensure_reset()
        cdef double heat = min(temperature, self.ceiling) * self.scale
        cdef const Loops* vector = loops()
        cdef i32 at, end, _draw, _sweep
        cdef i64 due = self.visits
        with nogil:
            for _draw in range(64):
                self.gumbel[below(&self.state, NOISE)] = log(-log(uniform(&self.state)))
            for at in range(self.noise.shape[0]):
                self.noise[at] = <i32>(heat * max(self.gumbel[at], -16))
            self.sort_by_pace()
            for _sweep in range(sweeps):
                due += self.network.cells
                while self.visits < due:
                    self.turn += 1
                    end = self.pace_end[lowest_bit(self.turn | 1 << (PACES - 1))]
                    for at in range(end):
                        self.visit(self.order[at], vector)
                    self.visits += end
                self.note()
                self.adapt_prices(heat)
                if expired(deadline):
                    break

    cdef ensure_reset(self):
        if self.stride == 0:
            raise ValueError("call reset first")

    cdef inline i32* row(self, i32 cell) noexcept nogil:
        return &self.table[(cell + 1) * self.stride]

    cdef inline i32 is_change(self, i32 cell, i32 at) noexcept nogil:
        return self.priced and self.changed[cell, at]

    cdef void settle(self) noexcept nogil:
        """Enter the plan in the empty table, and redraw each cell that breaks a rule of its own."""
        cdef i32 one, cell, arc, first, at
        for at in range(self.gumbel.shape[0]):
            self.gumbel[at] = log(-log(uniform(&self.state)))
        self.total = self.broken = self.changes = 0
        for one in range(self.network.transmitters):
            cell, at = self.network.cell_of[one], self.place[one]
            self.total += self.row(cell)[at]
            self.changes += self.is_change(cell, at)
            self.radiate(cell, at, 1)
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                self.broken += self.clashes(arc, at) * (self.network.heads[arc] > cell)
        for cell in range(self.network.cells):
            first = self.network.first[cell]
            for one in range(first, self.network.first[cell + 1]):
                if self.row(cell)[self.place[one]] >= CLOSED or (
                    one > first and self.place[one] - self.place[one - 1] < self.own_gap[cell]
                ):
                    while not self.choose(cell, self.extras(cell), CLOSED - FULL, loops()):
                        self.own_gap[cell] = min(self.own_gap[cell] - 1, self.width)
                    self.adopt(cell)
        self.record = 1LL << 62
        self.note()

    cdef void sort_by_pace(self) noexcept nogil:
        cdef i32 pace, cell, load, count = 0
        for pace in range(PACES):
            for cell in range(self.network.cells):
                load = min(1 + (MOVE_COST * self.mobility[cell] >> 10), 1 << (PACES - 1))
                if load >> pace == 1:
                    self.order[count] = cell
                    count += 1
            self.pace_end[pace] = count

    cdef inline void note(self) noexcept nogil:
        cdef i64 cost = self.total + self.changes * self.change_price
        if cost < self.record and self.changes <= self.most_changes and (
            self.counted or self.broken == 0
        ):
            self.record = cost
            memcpy(&self.best[0], &self.place[0], self.network.transmitters * sizeof(i32))

    cdef inline void radiate(self, i32 cell, i32 at, i32 sign) noexcept nogil:
        """Add to its neighbours' rows what the cell costs them from this place, or take it out."""
        cdef i32* column = self.row(0) + at
        cdef i32* entries
        cdef i64 arc, stride = self.stride
        cdef const Echo* echo
        cdef Splash splash
        cdef i32 lane
        for arc in range(self.first_echo[cell], self.first_echo[cell + 1]):
            echo = <const Echo*>&self.echoes[0, 0] + arc
            column[echo.head * stride] += sign * echo.amount
        for arc in range(self.first_splash[cell], self.first_splash[cell + 1]):
            splash = (<const Splash*>&self.splashes[0, 0])[arc]
            entries = column + self.splashed[arc] * stride - 1
            for lane in range(4):
                entries[lane] += sign * splash.amounts[lane]
        for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
            self.charge(arc, at, sign * self.weight[arc])

    cdef inline void charge(self, i32 arc, i32 at, i32 weight) noexcept nogil:
        cdef i32 step, gap = self.network.gaps[arc]
        cdef i32* centre = self.row(self.network.heads[arc]) + at
        centre[0] += weight
        centre[1] += weight * (gap > 1)
        (centre - 1)[0] += weight * (gap > 1)
        for step in range(2, gap):
            centre[step] += weight
            centre[-step] += weight

    cdef inline i32 clashes(self, i32 arc, i32 at) noexcept nogil:
        cdef i32 other, count = 0, head = self.network.heads[arc]
        for other in range(self.network.first[head], self.network.first[head + 1]):
            count += abs(self.place[other] - at) < self.network.gaps[arc]
        return count

    cdef inline i32 all_clashes(self, i32 cell, i32 at) noexcept nogil:
        cdef i32 arc, count = 0
        if not self.counted and self.row(cell)[at] >= self.lightest:
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                count += self.clashes(arc, at)
        return count

    cdef void reweigh(self, i32 cell, i32 arc, i32 weight) noexcept nogil:
        cdef i32 one, extra = weight - self.weight[arc], head = self.network.heads[arc]
        if extra == 0:
            return
        self.weight[arc] = self.weight[self.twin[arc]] = weight
        for one in range(self.network.first[cell], self.network.first[cell + 1]):
            self.total += <i64>extra * self.clashes(arc, self.place[one])
            self.charge(arc, self.place[one], extra)
        for one in range(self.network.first[head], self.network.first[head + 1]):
            self.charge(self.twin[arc], self.place[one], extra)

    cdef void adapt_prices(self, double heat) noexcept nogil:
        """Raise the penalty of each broken separation, and steer the changes toward their limit."""
        cdef i32 one, cell, arc
        if self.changes > self.most_changes:
            self.excess_price = <i32>min(1.05 * self.excess_price + 0.05 * heat + 1, FULL)
        else:
            self.excess_price = <i32>(0.97 * self.excess_price)
        for one in range(self.network.transmitters if self.broken and not self.counted else 0):
            cell = self.network.cell_of[one]
            if self.row(cell)[self.place[one]] < self.lightest:
                continue
            for arc in range(self.network.starts[cell], self.network.starts[cell + 1]):
                if self.network.heads[arc] > cell and self.clashes(arc, self.place[one]):
                    self.reweigh(cell, arc, <i32>min(self.weight[arc] * 1.2 + 1, self.heaviest))

    cdef inline const i32* extras(self, i32 cell) noexcept nogil:
        """Fresh noise for each place, plus the price of a change."""
        cdef const i32* noise = &self.noise[below(&self.state, NOISE)]
        if not self.priced:
            return noise
        cdef i32 at, price = self.change_price + self.excess_price * (self.changes >= self.most_changes)
        cdef i32* surcharge = &self.surcharge[0]
        cdef const u8* changed = &self.changed[cell, 0]
        for at in range(self.width):
            surcharge[at] = noise[at] + price * changed[at]
        return surcharge

    cdef inline void visit(self, i32 cell, const Loops* vector) noexcept nogil:
        cdef i32 one, first = self.network.first[cell], end = self.network.first[cell + 1]
        cdef i32 dearest = -CLOSED, moves = 0
        cdef const i32* row = self.row(cell)
        cdef const i32* extra = self.extras(cell)
        for one in range(first, end):
            dearest = max(dearest, row[self.place[one]] + extra[self.place[one]])
        # A better set needs a channel that beats the cell's dearest, and most visits find none.
        if vector.count_at_most(row, extra, padded(self.width), dearest) > end - first:
            self.choose(cell, extra, dearest, vector)
            moves = self.adopt(cell)
            # Under a limit on changes, few sweeps end within it.
            if self.priced:
                self.note()
        self.mobility[cell] += (1024 * min(moves, 1) - self.mobility[cell]) >> 5

    cdef bint choose(self, i32 cell, const i32* extra, i32 limit, const Loops* vector) noexcept nogil:
        """The cheapest places that keep the cell's gap, of those that cost at most the limit."""
        cdef Offer offer = Offer(self.row(cell), extra, &self.options[0], 0)
        offer.count = vector.list_at_most(offer.row, extra, padded(self.width), limit, &self.options[0])
        cdef i32 demand = self.network.first[cell + 1] - self.network.first[cell]
        if demand == 1:
            self.chosen[0] = cheapest_place(offer)
            return True
        cdef Scratch scratch = Scratch(
            &self.costs[0], &self.earlier[0], &self.sums[0, 0], self.sums.shape[1]
        )
        return cheapest_spaced(offer, demand, self.own_gap[cell], scratch, &self.chosen[0])

    cdef i32 adopt(self, i32 cell) noexcept nogil:
        """Move the transmitters whose place is not among the chosen, and count them.

        Both lists are sorted.
        """
        cdef i32* places = &self.place[self.network.first[cell]]
        cdef i32 demand = self.network.first[cell + 1] - self.network.first[cell]
        cdef i32 old = 0, new = 0, left = 0, arriving = 0, at, source, target
        while old < demand or new < demand:
            if new == demand or (old < demand and places[old] < self.chosen[new]):
                self.leaving[left] = places[old]
                left, old = left + 1, old + 1
            elif old == demand or self.chosen[new] < places[old]:
                self.options[arriving] = self.chosen[new]
                arriving, new = arriving + 1, new + 1
            else:
                old, new = old + 1, new + 1
        for at in range(left):
            source, target = self.leaving[at], self.options[at]
            self.total += self.row(cell)[target] - self.row(cell)[source]
            self.broken += self.all_clashes(cell, target) - self.all_clashes(cell, source)
            self.changes += self.is_change(cell, target) - self.is_change(cell, source)
            self.radiate(cell, source, -1)
            self.radiate(cell, target, 1)
        if left:
            memcpy(places, &self.chosen[0], demand * sizeof(i32))
        return left
