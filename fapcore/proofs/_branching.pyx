"""Branch and bound for cost networks, with soft arc consistency at every node."""
import numpy as np

cimport cython
from libc.stdlib cimport free, malloc

from fapcore.proofs._branching_consistency cimport absorb
from fapcore.proofs._branching_frontier cimport Step, Waiting
from fapcore.proofs._branching_search cimport (
    EXHAUSTED,
    INTERRUPTED,
    MOVES_A_VARIABLE,
    SOLVED,
    Branch,
    Event,
    Search,
    advance,
    lowest_bound,
    read_solution,
)
from fapcore.proofs._branching_state cimport Arc, Change, State, Variable, push
from fapcore.base._random cimport shuffle
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import within
from fapcore.proofs._branching_tables import Tables, TooLargeError
from fapcore.penalties.costs import MAX_TOTAL


cdef enum:
    WORK_A_POLL = 200000  # of the deadline
    FIRST_TRAIL = 256


@cython.final
@cython.internal
cdef class Tree:
    """The memory of one search over prepared tables."""
    cdef State state
    cdef Search search
    cdef i32 variables
    cdef list blocks

    def __cinit__(self, tables, bint keeps_all, i64 budget, u64 seed):
        cdef State* state = &self.state
        cdef i64 longest = tables.sizes.max(initial=0) + 8
        self.blocks, self.variables = [tables.pool], len(tables.sizes)
        state.budget, state.pruned_for, state.keeps_all = budget, budget + 1, keeps_all
        state.highest, state.entry_bytes = tables.highest, tables.pool.itemsize
        state.moves_left = MOVES_A_VARIABLE * <i64>self.variables
        state.sources = <i32*>self.zeros(longest, sizeof(i32))
        state.offers = <i64*>self.zeros(longest, sizeof(i64))
        state.gains = <i64*>self.zeros(longest, sizeof(i64))
        state.returns = <i64*>self.zeros(longest, sizeof(i64))
        state.rows = <const char**>self.zeros(longest, sizeof(char*))
        state.minima = <char*>self.zeros(longest, sizeof(i64))
        state.loose.words = self.flags()
        state.shrunk.words = self.flags()
        state.raised.words = self.flags()
        state.doubted.words = self.flags()
        state.touched.words = self.flags()
        state.trail = <Change*>malloc(FIRST_TRAIL * sizeof(Change))
        if not state.trail:
            raise MemoryError
        # What the tables leave is shared equally between the trail and the waiting nodes.
        state.trail_room, state.most_trail = FIRST_TRAIL, tables.memory // 2 // sizeof(Change)
        self.search.frontier.most = min(
            tables.memory // 2 // (sizeof(Step) + sizeof(Waiting)), 2**31 - 1
        )
        # Each decision on a path removes a value.
        self.search.path = <Branch*>self.zeros(len(tables.costs), sizeof(Branch))
        self.search.state, self.search.is_at_root, self.search.dive_length = state, True, 1
        self.search.start.step = self.search.last_conflict = -1
        self.add_variables(tables.sizes, tables.costs, seed)
        self.add_arcs(tables)
        self.queue_all()

    def __dealloc__(self):
        free(self.state.trail)
        free(self.search.frontier.steps)
        free(self.search.frontier.heap)

    cdef void* zeros(self, i64 count, i64 size) except NULL:
        cdef i64[::1] block = np.zeros(count * size // 8 + 1, np.int64)
        self.blocks.append(block)
        return &block[0]

    cdef u64* flags(self) except NULL:
        return <u64*>self.zeros(self.variables // 64 + 1, sizeof(u64))

    cdef add_variables(self, const i64[::1] sizes, const i64[::1] costs, u64 seed):
        cdef State* state = &self.state
        cdef i64* unary = <i64*>self.zeros(costs.shape[0], sizeof(i64))
        cdef i32* values = <i32*>self.zeros(costs.shape[0], sizeof(i32))
        cdef Variable* variable
        cdef i32 index, value
        cdef i64 at = 0
        state.variables = <Variable*>self.zeros(self.variables, sizeof(Variable))
        state.open = <i32*>self.zeros(self.variables, sizeof(i32))
        state.open_count = self.variables
        for index in range(self.variables):
            variable = state.variables + index
            variable.unary, variable.values = unary + at, values + at
            variable.count, variable.guide, state.open[index] = sizes[index], -1, index
            for value in range(<i32>sizes[index]):
                unary[at], values[at] = costs[at], value
                at += 1
        shuffle(&seed, state.open, self.variables)  # which breaks the ties between variables
        for index in range(self.variables):
            state.variables[state.open[index]].place = index

    cdef add_arcs(self, tables):
        tails, heads, _ = tables.arcs.T
        keys = tails << 32 | heads
        order = np.argsort(keys, kind="stable")
        cdef const i64[::1] twins = order[np.searchsorted(keys[order], heads << 32 | tails)].astype(
            np.int64
        )
        cdef const i64[:, ::1] rows = tables.arcs
        cdef const u8[::1] pool = tables.pool.view(np.uint8)
        cdef Arc* arcs = <Arc*>self.zeros(rows.shape[0], sizeof(Arc))
        cdef Arc** lists = <Arc**>self.zeros(rows.shape[0], sizeof(Arc*))
        cdef i64* deltas = <i64*>self.zeros(tables.sizes[tails].sum(), sizeof(i64))
        cdef Variable* tail
        cdef Arc* arc
        cdef i64 at
        for at in range(rows.shape[0]):
            tail, arc = self.state.variables + rows[at, 0], arcs + at
            if not tail.degree:
                tail.arcs = lists + at
            lists[at] = arc
            arc.head, arc.twin, arc.place = <i32>rows[at, 1], arcs + twins[at], <i32>tail.degree
            arc.table = <const char*>&pool[rows[at, 2] * self.state.entry_bytes]
            arc.stride = ((self.state.variables[arc.head].count + 7) & ~7) * self.state.entry_bytes
            arc.deltas, arc.conflicts = deltas, 1
            deltas += tail.count
            tail.degree += 1

    cdef queue_all(self):
        cdef State* state = &self.state
        cdef i32 index
        for index in range(self.variables):
            if not absorb(state, index, NULL):
                self.search.has_failed = True
            state.trail_size = 0
            push(&state.shrunk, index)
            push(&state.raised, index)
            if state.variables[index].count == 1:
                push(&state.loose, index)

    cdef Event run(self, i64 work, Deadline deadline) noexcept nogil:
        cdef i64 until = self.state.work + work
        cdef Event event = INTERRUPTED
        while event == INTERRUPTED and self.state.work < until:
            if self.state.is_full or expired(deadline):
                break
            event = advance(&self.search, min(until, self.state.work + WORK_A_POLL))
        return event

    cdef object solution(self):
        cdef i32[::1] values = np.zeros(self.variables + 1, np.int32)
        read_solution(&self.state, self.variables, &values[0])
        return np.asarray(values)[:self.variables]


@cython.final
cdef class BranchAndBound:
    """Finds totals within a falling budget, or proves that there are none. All is in integers.

    No total within the last budget lies below `bound`. The search keeps to about `memory` bytes.
    Short of room for waiting nodes it goes on depth first. Short of room for the tables or for one
    path it sets `is_out_of_memory` and does no more.
    """
    cdef readonly i64 bound, nodes, work
    cdef readonly bint is_out_of_memory
    cdef CostNetwork network
    cdef u64 seed
    cdef i64 memory, budget
    cdef i64 least_found
    cdef bint keeps_all
    cdef object tables, preparation, found, guiding
    cdef Tree tree

    def __cinit__(self, CostNetwork network not None, u64 seed=0, i64 memory=2**28):
        within(memory, "memory", 0, 2**62)
        self.network, self.seed, self.memory = network, seed, memory
        self.budget, self.least_found = MAX_TOTAL, MAX_TOTAL + 1

    @property
    def values(self):
        """The latest solution."""
        if self.found is None:
            raise ValueError("no solution has been found")
        return self.found.copy()

    def guide(self, values):
        """Try these values first."""
        self.guiding = self.network.checked_values(values)
        self.follow_guide()

    def run(self, i64 work, budget, Deadline deadline=None):
        """Look for a total within the budget, for about `work` nanoseconds.

        Returns True if `values` holds one, False if there is none, and None if the work ran out.
        The budget must not rise. If it stays at or above a total that was found, that solution
        counts as turned down: the search starts again without the reductions that keep only one
        best solution, and returns False once it has shown every one within the budget.
        """
        within(work, "work", 0, 2**63)
        cdef i64 allowed = max(min(budget, MAX_TOTAL), -1)
        if allowed > self.budget:
            raise ValueError("the budget must not rise")
        self.budget = allowed
        if self.bound > allowed:
            return False
        if self.least_found <= allowed and not self.keeps_all:
            self.keeps_all, self.tables, self.tree = True, None, None
        cdef i64 until = self.work + min(work, 1LL << 61)
        if self.is_out_of_memory or not self.prepare(until, deadline):
            return None
        return self.explore(until - self.work, deadline)

    cdef i64 budget_in_units(self):
        return max((self.budget - self.tables.constant) // self.tables.unit, -1)

    cdef bint prepare(self, i64 until, Deadline deadline) except -1:
        if self.tree is not None:
            return True
        if self.tables is None:
            unary, rows = np.asarray(self.network.unary), np.asarray(self.network.rows).tolist()
            sizes = np.asarray(self.network.sizes).tolist()
            costs = [unary[start:start + size] for start, size in zip(rows, sizes)]
            self.tables = Tables(self.network, costs, self.budget, self.memory)
            self.preparation = self.tables.prepare(not self.keeps_all)
        try:
            for work in self.preparation:
                self.work += work
                if self.work >= until or expired(deadline):
                    return False
        except TooLargeError:
            self.is_out_of_memory, self.tables = True, None
            return False
        except BaseException:
            self.tables = None  # half made, so a later call starts afresh
            raise
        self.tree = Tree(self.tables, self.keeps_all, self.budget_in_units(), self.seed)
        self.follow_guide()
        return True

    cdef follow_guide(self):
        cdef i32 index
        if self.tree is not None and self.guiding is not None:
            for index, value in enumerate(self.guiding[self.tables.order].tolist()):
                self.tree.state.variables[index].guide = value

    cdef object explore(self, i64 work, Deadline deadline):
        cdef Tree tree = self.tree
        cdef i64 work_before = tree.state.work, nodes_before = tree.search.nodes
        cdef Event event
        tree.state.budget = self.budget_in_units()
        with nogil:
            event = tree.run(work, deadline)
        self.work += tree.state.work - work_before
        self.nodes += tree.search.nodes - nodes_before
        if tree.state.is_full:
            self.is_out_of_memory, self.tables, self.tree = True, None, None
            return None
        if event == SOLVED:
            self.found = self.tables.restored(tree.solution())
            total = self.network.cost(self.found)
            if total != self.tables.constant + self.tables.unit * tree.state.lower:
                raise AssertionError("the shifted costs of a solution do not add up to its total")
            self.least_found = min(self.least_found, total)
        bound = self.budget + 1
        if event != EXHAUSTED:
            bound = min(bound, self.tables.constant + self.tables.unit * lowest_bound(&tree.search))
        self.bound = max(self.bound, min(bound, self.least_found))
        return None if event == INTERRUPTED else event == SOLVED
