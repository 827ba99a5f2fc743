"""The problem behind optimal crossover, and Kolen's five reductions of it."""
import numpy as np

cimport cython
from libc.string cimport memset

from fapcore.base._containers cimport index_set, set_add, set_remove
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.penalties.costs cimport CostNetwork, term_cost
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Term

from fapcore.base._arrays import integers


@cython.final
cdef class Reduction:
    """Each variable takes its value from the first parent (0) or the second (1).

    Such a problem costs a constant, plus linear[v] if v is 1, plus an edge's coupling if both of
    its ends are 1. What the reductions leave of it is the core.
    """

    def __cinit__(self, CostNetwork network not None, first, second):
        self.first, self.second = network.checked_values(first), network.checked_values(second)
        cdef i32[::1] one = np.append(self.first, 0).astype("i4")
        cdef i32[::1] other = np.append(self.second, 0).astype("i4")
        cdef i32 size = network.variables + 1, edges = network.heads.shape[0] // 2 + size
        self.network, self.variables = network, network.variables
        self.bias, self.field, self.tabu = np.zeros((3, size), np.int64)
        self.degree, self.first_half, self.members = np.zeros((3, size), np.int32)
        self.alive, self.taken, self.trial = np.zeros((3, size), np.uint8)
        self.next_half, self.end = np.zeros((2, 2 * edges), np.int32)
        self.weight, self.undo = np.zeros(edges, np.int64), np.empty((size, 6), np.int64)
        self.storage = np.empty((2, size), np.int32)
        self.waiting = index_set(self.storage)
        with nogil:
            # No optimum pays more than a parent does, and smaller numbers suit the LP better.
            self.load(
                &one[0], &other[0], min(network.total_cost(&one[0]), network.total_cost(&other[0])) + 1
            )

    cdef void load(self, const i32* one, const i32* other, i64 cap) noexcept nogil:
        cdef i32 variable
        memset(&self.weight[0], 0, self.edges * sizeof(i64))
        for variable in range(self.variables + 1):
            self.bias[variable], self.first_half[variable] = 0, -1
            self.degree[variable] = self.alive[variable] = self.taken[variable] = 0
        self.removed = self.core_size = 0
        self.edges = self.build(self.network, one, other, cap)
        self.reduce()
        for variable in range(self.variables):
            self.members[self.core_size] = variable
            self.core_size += self.alive[variable]

    cdef i32 build(self, CostNetwork network, const i32* one, const i32* other, i64 cap) noexcept nogil:
        """Build the problem. Variables with one value, and edges with equal costs, drop out."""
        cdef const i64* pool = &network.pool[0]
        cdef const Term* term
        cdef i64 neither, mine, theirs, both
        cdef i32 variable, arc, head, at, edges = 0
        for variable in range(self.variables):
            if one[variable] == other[variable]:
                continue
            self.alive[variable] = True
            set_add(&self.waiting, variable)
            self.bias[variable] += min(cap, network.unary[network.rows[variable] + other[variable]])
            self.bias[variable] -= min(cap, network.unary[network.rows[variable] + one[variable]])
            for arc in range(network.starts[variable], network.starts[variable + 1]):
                head = network.heads[arc]
                neither = mine = theirs = both = 0
                if one[head] == other[head]:
                    for at in range(network.first_term[arc], network.first_term[arc + 1]):
                        term = network.terms + at
                        neither += term_cost(term, pool, one[variable], one[head])
                        mine += term_cost(term, pool, other[variable], one[head])
                    self.bias[variable] += min(cap, mine) - min(cap, neither)
                elif head > variable:
                    for at in range(network.first_term[arc], network.first_term[arc + 1]):
                        term = network.terms + at
                        neither += term_cost(term, pool, one[variable], one[head])
                        mine += term_cost(term, pool, other[variable], one[head])
                        theirs += term_cost(term, pool, one[variable], other[head])
                        both += term_cost(term, pool, other[variable], other[head])
                    neither, both = min(cap, neither), min(cap, both)
                    mine, theirs = min(cap, mine), min(cap, theirs)
                    self.bias[variable] += mine - neither
                    self.bias[head] += theirs - neither
                    if both + neither != mine + theirs:
                        self.connect(edges, variable, head, both + neither - mine - theirs)
                        edges += 1
        return edges

    cdef inline void connect(self, i32 edge, i32 one, i32 other, i64 coupling) noexcept nogil:
        cdef i32 half, variable
        self.weight[edge] = coupling
        for half in range(2 * edge, 2 * edge + 2):
            variable = other if half & 1 else one
            self.end[half], self.next_half[half] = variable, self.first_half[variable]
            self.first_half[variable] = half
            self.degree[variable] += 1

    cdef inline void disconnect(self, i32 edge) noexcept nogil:
        cdef i32 half
        self.weight[edge] = 0
        for half in range(2 * edge, 2 * edge + 2):
            self.degree[self.end[half]] -= 1
            set_add(&self.waiting, self.end[half])

    cdef void reduce(self) noexcept nogil:
        cdef i32 variable, half
        cdef i64 least, most
        while self.waiting.size:
            variable = self.waiting.items[self.waiting.size - 1]
            least = most = self.bias[variable]
            half = self.first_half[variable]
            while half >= 0:
                least += min(self.weight[half >> 1], 0)
                most += max(self.weight[half >> 1], 0)
                half = self.next_half[half]
            if least >= 0 or most <= 0:
                self.fix(variable, least < 0)
            elif self.degree[variable] <= 2:
                self.edges += self.eliminate(variable, self.edges)
            set_remove(&self.waiting, variable)

    cdef inline i64* retire(self, i32 variable, i64 bias) noexcept nogil:
        cdef i64* record = &self.undo[self.removed, 0]
        record[0], record[1] = variable, bias
        record[2] = record[4] = self.variables
        record[3] = record[5] = 0
        self.alive[variable] = False
        self.removed += 1
        return record

    cdef void fix(self, i32 variable, bint value) noexcept nogil:
        """One value dominates the other, which leaves a domain of one."""
        cdef i32 half = self.first_half[variable]
        self.retire(variable, -1 if value else 0)
        while half >= 0:
            if self.weight[half >> 1]:
                self.bias[self.end[half ^ 1]] += value * self.weight[half >> 1]
                self.disconnect(half >> 1)
            half = self.next_half[half]

    cdef bint eliminate(self, i32 variable, i32 spare) noexcept nogil:
        """Fold a variable of degree one or two into its neighbours. True if that takes the spare edge."""
        cdef i64 bias = self.bias[variable]
        cdef i64* record = self.retire(variable, bias)
        cdef i32 half = self.first_half[variable], slot = 2
        while half >= 0:
            if self.weight[half >> 1]:
                record[slot], record[slot + 1] = self.end[half ^ 1], self.weight[half >> 1]
                slot += 2
                self.disconnect(half >> 1)
            half = self.next_half[half]
        cdef i32 one = record[2], other = record[4]
        cdef i64 neither = min(bias, 0), both = min(bias + record[3] + record[5], 0)
        cdef i64 mine = min(bias + record[3], 0), theirs = min(bias + record[5], 0)
        cdef i64 coupling = both + neither - mine - theirs
        self.bias[one] += mine - neither
        self.bias[other] += theirs - neither
        if coupling == 0:
            return False
        half = self.first_half[one]
        while half >= 0 and not (self.weight[half >> 1] and self.end[half ^ 1] == other):
            half = self.next_half[half]
        if half < 0:
            self.connect(spare, one, other, coupling)
            return True
        self.weight[half >> 1] += coupling
        if self.weight[half >> 1] == 0:
            self.disconnect(half >> 1)
        return False

    @property
    def core(self):
        """The core's linear costs, its edges by place in the core, and their couplings."""
        alive, weights = np.asarray(self.alive).view(bool), np.asarray(self.weight)
        edges = np.asarray(self.end).reshape(-1, 2)[weights != 0]
        return np.asarray(self.bias)[alive], (np.cumsum(alive) - 1)[edges], weights[weights != 0]

    cdef void search(self, u64* state, i32 effort) noexcept nogil:
        """Choose for the core by tabu search, never worse than the first parent does."""
        cdef i32 size = self.core_size, place, variable, chosen, half
        cdef i64 step, change, least, cost = 0, record = 0
        cdef i64* field = &self.field[0]
        cdef u8* value = &self.trial[0]
        for variable in range(self.variables):
            field[variable], value[variable], self.tabu[variable] = self.bias[variable], 0, 0
        for step in range(min(<i64>effort * size, 5_000_000 // (size + 1))):
            least, chosen = 1LL << 62, self.members[0]
            for place in range(size):
                variable = self.members[place]
                change = field[variable] * (1 - 2 * value[variable])
                if change < least and (self.tabu[variable] <= step or cost + change < record):
                    least, chosen = change, variable
            cost += field[chosen] * (1 - 2 * value[chosen])
            value[chosen] ^= 1
            self.tabu[chosen] = step + 2 + below(state, 1 + size // 2)
            half = self.first_half[chosen]
            while half >= 0:
                field[self.end[half ^ 1]] += (2 * value[chosen] - 1) * self.weight[half >> 1]
                half = self.next_half[half]
            if cost < record:
                record = cost
                for place in range(size):
                    self.taken[self.members[place]] = value[self.members[place]]

    cdef void restore(self) noexcept nogil:
        cdef const i64* record
        cdef u8* taken = &self.taken[0]
        cdef i32 step
        for step in range(self.removed - 1, -1, -1):
            record = &self.undo[step, 0]
            taken[record[0]] = (
                record[1] + taken[record[2]] * record[3] + taken[record[4]] * record[5] < 0
            )

    def expand(self, choices):
        """Undo the reductions: the child's values, given a 0 or 1 for each variable of the core."""
        taken = np.asarray(self.taken)
        taken[self.members[:self.core_size]] = integers(choices, "choices", (self.core_size,), 0, 1)
        self.restore()
        return np.where(taken[:self.variables], self.second, self.first)


def fuse(CostNetwork network not None, firsts, seconds, u64 seed, Deadline deadline=None, i32 effort=3):
    """Row by row, a near-optimal crossover that is never worse than the first parent."""
    children = integers(firsts, "firsts", (None, network.variables))
    others = integers(seconds, "seconds", children.shape)
    if (children >= network.sizes).any() or (others >= network.sizes).any():
        raise ValueError("values must lie within the domains")
    if children.size == 0:
        return children
    cdef i32[:, ::1] out = children, partners = others
    cdef Reduction reduction = Reduction(network, children[0], children[0])
    cdef i32 row, variable
    with nogil:
        for row in range(out.shape[0]):
            if expired(deadline):
                break
            reduction.load(&out[row, 0], &partners[row, 0], 1LL << 62)
            reduction.search(&seed, effort)
            reduction.restore()
            for variable in range(network.variables):
                if reduction.taken[variable]:
                    out[row, variable] = partners[row, variable]
    return children
