"""Sequential tree-reweighted message passing (TRW-S): a lower bound, and good solutions."""
import numpy as np

cimport cython

from fapcore.base._random cimport shuffle, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.penalties.costs cimport CostNetwork
from fapcore.base.deadline cimport Deadline, expired
from fapcore.base.vector cimport Loops, loops

from fapcore.base._arrays import offsets, within


@cython.final
cdef class MessagePassing:
    """Messages only move integer costs between terms, so the bound has no rounding error."""
    cdef readonly i64 bound
    cdef CostNetwork network
    cdef u64 state
    cdef i32[::1] message_at, order, rank
    cdef i64[::1] messages  # by arc, what its tail says about its head's values
    cdef i64[::1] beliefs  # unary costs plus incoming messages
    cdef i64[::1] share, offers, sent, scratch

    def __cinit__(self, CostNetwork network not None, u64 seed=0):
        self.network, self.state = network, seed
        self.message_at = offsets(np.asarray(network.sizes)[network.heads])
        self.messages = np.zeros(self.message_at[network.heads.shape[0]] + 1, np.int64)
        self.beliefs = np.array(network.unary)
        self.share, self.offers, self.sent, self.scratch = np.zeros((4, network.longest), np.int64)
        self.order = np.arange(network.variables + 1, dtype=np.int32)
        shuffle(&self.state, &self.order[0], network.variables)
        self.rank = np.argsort(self.order).astype(np.int32)

    def run(self, i32 rounds=1, Deadline deadline=None):
        """Pass messages forward and back this many times, and return the best bound so far."""
        cdef i32 place, count = self.network.variables, direction = 1
        cdef i64 bound, _turn
        with nogil:
            for _turn in range(2 * <i64>rounds):
                bound, direction = 0, -direction
                for place in range(count):
                    if place & 63 == 63 and expired(deadline):
                        break
                    bound += self.send(
                        self.order[place if direction > 0 else count - 1 - place], direction
                    )
                else:
                    self.bound = max(self.bound, bound)
                if expired(deadline):
                    break
        return self.bound

    cdef i64 send(self, i32 variable, i32 direction) noexcept nogil:
        """Share the variable's belief among the arcs ahead, and return the cost that is certain."""
        cdef const Loops* vector = loops()
        cdef i32 size = self.network.sizes[variable], arc, head, value, ahead = 0, first
        cdef i32 start = self.network.starts[variable], end = self.network.starts[variable + 1]
        cdef i64* belief = &self.beliefs[self.network.rows[variable]]
        cdef i64* message
        cdef i64* target
        cdef i64 certain = 1LL << 62, least
        for arc in range(start, end):
            ahead += (self.rank[self.network.heads[arc]] - self.rank[variable]) * direction > 0
        cdef double fraction = 1.0 / max(ahead, end - start - ahead, 1)
        for value in range(size):
            self.share[value] = <i64>(belief[value] * fraction)
            certain = min(certain, belief[value] - ahead * self.share[value])
        for arc in range(start, end):
            head, first = self.network.heads[arc], self.network.first_term[arc]
            if (self.rank[head] - self.rank[variable]) * direction < 0:
                continue
            message = &self.messages[self.message_at[self.network.twins[arc]]]
            for value in range(size):
                self.offers[value] = self.share[value] - message[value]
            vector.convolve(
                &self.sent[0], &self.scratch[0], self.network.terms + first,
                self.network.first_term[arc + 1] - first, &self.network.pool[0], &self.offers[0],
                size, self.network.sizes[head],
            )
            least = self.sent[0]
            for value in range(self.network.sizes[head]):
                least = min(least, self.sent[value])
            message = &self.messages[self.message_at[arc]]
            target = &self.beliefs[self.network.rows[head]]
            for value in range(self.network.sizes[head]):
                target[value] += self.sent[value] - least - message[value]
                message[value] = self.sent[value] - least
            certain += least
        return certain

    def decode(self, double noise=0):
        """Fix the variables one by one, trusting the messages from those not yet fixed.

        With noise, the order is random and each value's cost gains up to that much.
        """
        within(noise, "noise", 0, 2.0**58)
        values = np.zeros(self.network.variables, np.int32)
        cdef i32[::1] out = values, order = np.array(self.order)
        cdef i64[::1] table = np.array(self.beliefs)
        cdef const Loops* vector = loops()
        cdef i32 place, variable, value, arc, head, first
        cdef i64* row
        with nogil:
            if noise:
                shuffle(&self.state, &order[0], self.network.variables)
            for place in range(self.network.variables - 1, -1, -1):
                variable = order[place]
                row = &table[self.network.rows[variable]]
                for value in range(self.network.sizes[variable]):
                    row[value] += <i64>(noise * uniform(&self.state))
                    if row[value] < row[out[variable]]:
                        out[variable] = value
                for arc in range(self.network.starts[variable], self.network.starts[variable + 1]):
                    head, first = self.network.heads[arc], self.network.first_term[arc]
                    row = &table[self.network.rows[head]]
                    for value in range(self.network.sizes[head]):
                        row[value] -= self.messages[self.message_at[arc] + value]
                    vector.shift_costs(
                        &table[0], self.network.terms + first,
                        self.network.first_term[arc + 1] - first, &self.network.pool[0], -1,
                        out[variable],
                    )
        return values
