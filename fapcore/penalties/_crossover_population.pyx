"""The population of Kolen's genetic algorithm: optimal crossover, and then 1-opt."""
import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from fapcore.base._job_pool cimport JobPool
from fapcore.penalties._roof_dual cimport Quadratic, RoofDual
from fapcore.base._types cimport i32, i64, u8
from fapcore.penalties.cost_table cimport CostTable
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.deadline cimport Deadline
from fapcore.penalties.reduction cimport Reduction

from fapcore.base._arrays import integers, within

cdef enum Stage:
    REDUCTIONS, LP, BRANCHING, UNSETTLED

cdef enum:
    VALUES_A_SHARE = 20000  # taken by a thread at once: more save locking, fewer stop sooner


@cython.final
@cython.internal
cdef class Crosser:
    """One thread's buffers."""
    cdef Reduction reduction
    cdef RoofDual search
    cdef CostTable table
    cdef i64[::1] linear, couplings
    cdef i32[::1] ends, place

    def __cinit__(self, CostNetwork network, i64 work):
        anyone = np.zeros(network.variables, np.int32)
        self.reduction, self.search = Reduction(network, anyone, anyone), RoofDual(work)
        self.table = CostTable(network)
        self.linear = np.zeros(network.variables + 1, np.int64)
        self.place = np.zeros(network.variables + 1, np.int32)
        self.couplings = np.zeros(self.reduction.weight.shape[0], np.int64)
        self.ends = np.zeros(self.reduction.end.shape[0], np.int32)

    cdef Quadratic core(self) noexcept nogil:
        cdef i32 at, edges = 0
        for at in range(self.reduction.core_size):
            self.linear[at] = self.reduction.bias[self.reduction.members[at]]
            self.place[self.reduction.members[at]] = at
        for at in range(self.reduction.edges):
            if self.reduction.weight[at]:
                self.couplings[edges] = self.reduction.weight[at]
                self.ends[2 * edges] = self.place[self.reduction.end[2 * at]]
                self.ends[2 * edges + 1] = self.place[self.reduction.end[2 * at + 1]]
                edges += 1
        return Quadratic(
            self.reduction.core_size, edges, &self.linear[0], &self.ends[0], &self.couplings[0]
        )

    cdef Stage cross(
        self, const i32* first, const i32* second, i64 cap, i32* child, Deadline deadline
    ) noexcept nogil:
        """The child is written only if the crossover is settled."""
        cdef Stage stage = REDUCTIONS
        cdef Quadratic core
        cdef i32 at
        self.reduction.load(first, second, cap)
        if self.reduction.core_size:
            core = self.core()
            if not self.search.solve(&core, deadline):
                return UNSETTLED
            stage = LP if self.search.is_tight else BRANCHING
            for at in range(core.size):
                self.reduction.taken[self.reduction.members[at]] = self.search.value[at]
        self.reduction.restore()
        for at in range(self.reduction.variables):
            child[at] = second[at] if self.reduction.taken[at] else first[at]
        return stage


@cython.final
cdef class CrossoverPopulation(JobPool):
    """Call `improve`, and then `cross` and `improve` in turn.

    Branching gives up on a crossover after looking at about `work` arcs. No step draws a random
    number, so who does it changes no result.
    """
    cdef CostNetwork network
    cdef i32 size, now, rows_a_share
    cdef bint is_crossing
    cdef i32[:, :, ::1] values  # two generations; a row has a spare entry, as it may have no other
    cdef i64[::1] costs
    cdef i32[::1] partners
    cdef u8[::1] stage, is_skipped

    def __cinit__(self, CostNetwork network not None, members, i64 work, i32 lanes=1):
        members = integers(members, "members", (None, network.variables))
        if not len(members) or (members >= network.sizes).any():
            raise ValueError("members must be some rows of values within the domains")
        within(lanes, "lanes", 1, 2**16)
        self.network, self.size = network, len(members)
        values = np.zeros((2, self.size, network.variables + 1), np.int32)
        values[0, :, :network.variables] = members
        self.values, self.partners = values, np.arange(self.size, dtype=np.int32)
        self.costs = np.full(self.size, INT64_MAX, np.int64)
        self.stage, self.is_skipped = np.zeros((2, self.size), np.uint8)
        self.rows_a_share = VALUES_A_SHARE // (network.unary.shape[0] + 1)
        self.hire([Crosser(network, work) for _ in range(lanes)])

    @property
    def totals(self):
        """The members' costs after `improve`; the largest integer for those that it left out."""
        return np.array(self.costs)

    def member(self, i32 row):
        within(row, "row", 0, self.size - 1)
        return np.array(self.values[self.now, row])[:self.network.variables]

    def parents(self, i32 row):
        """The two whose crossover this member is."""
        within(row, "row", 0, self.size - 1)
        last = np.asarray(self.values)[1 - self.now, :, :self.network.variables]
        return last[row].copy(), last[self.partners[row]].copy()

    def replace(self, i32 row, values):
        within(row, "row", 0, self.size - 1)
        values = self.network.checked_values(values)
        np.asarray(self.values)[self.now, row, :self.network.variables] = values
        self.costs[row] = self.network.total_cost(&self.values[self.now, row, 0])

    def improve(self, Deadline deadline=None):
        """Make the members 1-optimal. Returns how many the deadline allowed."""
        self.is_crossing = False
        self.is_skipped[:] = False
        self.share_out(self.size, self.rows_a_share, deadline)
        return self.size - np.count_nonzero(self.is_skipped)

    def cross(self, partners, Deadline deadline=None):
        """Replace each member by its optimal crossover with the member in the partner's row.

        Returns how many each stage settled, and the rows that none did, which stay as they were.
        """
        self.partners = integers(partners, "partners", (self.size,), 0, self.size - 1)
        self.is_crossing, self.now = True, 1 - self.now
        self.share_out(self.size, self.rows_a_share, deadline)
        stages = np.asarray(self.stage)
        counts = np.bincount(stages, minlength=UNSETTLED + 1).tolist()
        settled = {"reductions": counts[REDUCTIONS], "lp": counts[LP], "branching": counts[BRANCHING]}
        return settled, np.flatnonzero(stages == UNSETTLED).tolist()

    cdef void do_job(self, crosser, i32 row) noexcept nogil:
        cdef i32* values = &self.values[self.now, row, 0]
        cdef i32 partner = self.partners[row], last = 1 - self.now
        if not self.is_crossing:
            self.costs[row] = (<Crosser>crosser).table.improve(values, self.deadline)
            return
        # No optimum pays more than a parent does, and the flows have to fit 64 bits.
        cdef i64 cap = min(self.costs[row], self.costs[partner], INT64_MAX - 1) + 1
        self.stage[row] = (<Crosser>crosser).cross(
            &self.values[last, row, 0], &self.values[last, partner, 0], cap, values, self.deadline
        )
        if self.stage[row] == UNSETTLED:
            self.skip_job(row)

    cdef void skip_job(self, i32 row) noexcept nogil:
        if self.is_crossing:
            self.stage[row] = UNSETTLED
            memcpy(
                &self.values[self.now, row, 0], &self.values[1 - self.now, row, 0],
                self.network.variables * sizeof(i32),
            )
        else:
            self.costs[row], self.is_skipped[row] = INT64_MAX, True
