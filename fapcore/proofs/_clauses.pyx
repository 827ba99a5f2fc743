"""Watched clauses over the bounds of integer variables, and the trail that undoes them."""
import numpy as np

cimport cython
from libc.stdlib cimport free, realloc

from fapcore.base._containers cimport heap_raise, index_set
from fapcore.base._types cimport i32, i64, u8

from fapcore.base._arrays import integers, offsets, within


cdef inline bint reserve(Stack* stack, i64 extra) noexcept nogil:
    cdef i64 room = 2 * (stack.size + extra)
    cdef i32* items
    if stack.size + extra > stack.room:
        items = <i32*>realloc(stack.items, room * sizeof(i32)) if room < 1LL << 31 else NULL
        if items == NULL:
            return False
        stack.items, stack.room = items, <i32>room
    return True


cdef inline bint watch(Stack* watchers, i32 clause, i32 blocker) noexcept nogil:
    if not reserve(watchers, 2):
        return False
    watchers.items[watchers.size], watchers.items[watchers.size + 1] = clause, blocker
    watchers.size += 2
    return True


@cython.no_gc_clear
cdef class ClauseStore:
    def __cinit__(self, ranges, *_arguments, **_options):
        ranges = integers(ranges, "ranges")
        first_atom = offsets(ranges) + 1
        cdef i32 atoms = first_atom[len(ranges)]
        within(atoms, "the sum of the ranges", 0, 2**27)
        self.variables, self.first_atom = len(ranges), first_atom
        self.variable_of = np.append(0, np.repeat(np.arange(len(ranges)), ranges)).astype(np.int32)
        self.memory = [np.empty((2, len(ranges) + 1), np.int32)]
        self.heap = index_set(self.memory[0])
        self.value = np.full(2 * atoms, OPEN, np.uint8)
        self.value[0], self.value[1], self.events, self.propagated = TRUE, FALSE, 1, 1
        self.trail = <Event*>self.allocate(atoms * sizeof(Event))
        self.watches = <Stack*>self.allocate(2 * atoms * sizeof(Stack))
        self.event_of, self.level_start, self.clause = np.zeros((3, atoms + 1), np.int32)
        self.low, self.saved = np.zeros((2, len(ranges)), np.int32)
        self.high, self.activity = ranges, np.zeros(len(ranges) + 1)
        self.price, self.budget = np.zeros(2 * atoms, np.int64), 2**62
        self.priced = self.spenders = np.zeros(0, np.int32)
        self.push(&self.store, 0)  # so that no clause is number 0

    def __dealloc__(self):
        cdef Py_ssize_t literal
        for literal in range(self.value.shape[0] if self.watches else 0):
            free(self.watches[literal].items)
        free(self.store.items)
        free(self.learnt.items)

    cdef void* allocate(self, i64 size) except NULL:
        cdef u8[::1] block = np.zeros(size + 1, np.uint8)
        self.memory.append(block)
        return &block[0]

    def atom(self, variable, value):
        """The literal for "variable > value", where 0 <= value < its range. Minus denies it."""
        return np.asarray(self.first_atom)[variable] + value

    def add_clauses(self, clauses):
        """Require one literal of each row to hold. Rows are padded with zeros."""
        cdef i32 atoms = self.variable_of.shape[0] - 1
        cdef i32[:, ::1] rows = integers(clauses, "clauses", (None, None), -atoms, atoms)
        cdef i32[::1] listed_in = np.full(2 * atoms + 2, -1, np.int32)
        cdef i32 row, place, size, literal
        cdef bint needed
        with nogil:
            self.backtrack(0)
            for row in range(rows.shape[0]):
                size, needed = 0, True
                for place in range(rows.shape[1]):
                    literal = rows[row, place]
                    literal = 2 * literal if literal > 0 else 1 - 2 * literal
                    if self.value[literal] == TRUE or listed_in[literal ^ 1] == row:
                        needed = False
                    elif self.value[literal] == OPEN and listed_in[literal] != row:
                        listed_in[literal], self.clause[size] = row, literal
                        size += 1
                if needed and size == 0:
                    self.refuted = True
                elif needed and size == 1:
                    self.assign(self.clause[0], 0)
                elif needed:
                    self.attach(size, 0)
        if self.out_of_memory:
            raise MemoryError

    def set_prices(self, variables, prices):
        """Charge each of these variables, which must have range 1, its price for being 1."""
        variables = integers(variables, "variables", high=self.variables - 1)
        prices = integers(prices, "prices", (len(variables),), 0, 2**62, np.int64)
        if self.priced.shape[0] or len(np.unique(variables)) < len(variables):
            raise ValueError("a variable's price can be set only once, and all in one call")
        if (np.diff(self.first_atom)[variables] != 1).any() or prices.sum(dtype=float) > 2**62:
            raise ValueError("prices need variables of range 1, and a total of at most 2^62")
        self.backtrack(0)
        literals = 2 * np.asarray(self.first_atom)[variables]
        np.asarray(self.price)[literals] = prices
        self.priced = literals[np.argsort(-prices, kind="stable")]
        self.spenders = np.zeros(len(literals) + 1, np.int32)
        self.spent = prices[np.asarray(self.value)[literals] == TRUE].sum()
        self.budget_changed = True

    def limit_cost(self, i64 budget):
        """Require the prices to total at most this. The budget can only shrink."""
        self.backtrack(0)
        self.budget, self.budget_changed = max(min(self.budget, budget), -1), True
        if self.spent > self.budget:
            self.refuted = True

    cdef bint keep_budget(self) noexcept nogil:
        """Deny the literals that no longer fit the budget. False if it is already overspent."""
        cdef i32 place
        self.budget_changed = False
        if self.spent > self.budget:
            return False
        for place in range(self.priced.shape[0]):
            if self.price[self.priced[place]] <= self.budget - self.spent:
                break
            self.work -= 1
            if self.value[self.priced[place]] == OPEN:
                self.assign(self.priced[place] ^ 1, BUDGET)
        return True

    cdef i32 explain_budget(self, i64 room, i32 before) noexcept nogil:
        """List in spenders, negated, few literals from earlier events that cost more than room."""
        cdef i32 place = 0, size = 0, literal
        while room >= 0 and place < self.priced.shape[0]:
            literal = self.priced[place]
            place += 1
            if self.value[literal] == TRUE and self.event_of[literal >> 1] < before:
                self.spenders[size] = literal ^ 1
                size += 1
                room -= self.price[literal]
        self.work -= place
        return size

    cdef void push(self, Stack* stack, i32 item) noexcept nogil:
        if reserve(stack, 1):
            stack.items[stack.size] = item
            stack.size += 1
        else:
            self.out_of_memory = True

    cdef i32 attach(self, i32 size, i32 glue) noexcept nogil:
        cdef i32 at = self.store.size, place
        if not (
            reserve(&self.store, size + HEADER)
            and watch(&self.watches[self.clause[0]], at, self.clause[1])
            and watch(&self.watches[self.clause[1]], at, self.clause[0])
        ):
            self.out_of_memory = True
            return 0
        self.store.items[at], self.store.items[at + 1] = size, glue
        for place in range(size):
            self.store.items[at + HEADER + place] = self.clause[place]
        self.store.size += HEADER + size
        if glue:
            self.push(&self.learnt, at)
        return at

    cdef void assign(self, i32 literal, i32 reason) noexcept nogil:
        """Make an open literal true, and with it all the weaker ones."""
        cdef i32 atom = literal >> 1, variable = self.variable_of[atom]
        cdef i32 base = self.first_atom[variable], start, end, index = self.events
        cdef u8 sign = literal & 1
        cdef u8* value = &self.value[0]
        cdef i32* event_of = &self.event_of[0]
        cdef Event* event = &self.trail[index]
        if sign:
            start, end = atom, base + self.high[variable]
            self.high[variable], event.weakest = atom - base, 2 * end - 1
        else:
            start, end = base + self.low[variable], atom + 1
            self.low[variable], event.weakest = end - base, 2 * start
        for atom in range(start, end):
            value[2 * atom], value[2 * atom + 1], event_of[atom] = 1 - sign, sign, index
        event.literal, event.level, event.reason = literal, self.depth, reason
        self.events += 1
        if self.priced.shape[0] and self.price[literal]:
            self.spent += self.price[literal]
            self.budget_changed = True

    cdef void backtrack(self, i32 depth) noexcept nogil:
        cdef i32 variable, literal, base
        cdef u8* value = &self.value[0]
        cdef Event* event
        if depth >= self.depth:
            return
        while self.events > self.level_start[depth]:
            self.events -= 1
            event = &self.trail[self.events]
            variable = self.variable_of[event.literal >> 1]
            if self.priced.shape[0]:
                self.spent -= self.price[event.literal]
            base = self.first_atom[variable]
            if not self.guided and self.low[variable] == self.high[variable]:
                self.saved[variable] = self.low[variable]
            if event.literal & 1:
                self.high[variable] = (event.weakest >> 1) - base + 1
            else:
                self.low[variable] = (event.weakest >> 1) - base
            for literal in range(
                min(event.literal, event.weakest) & ~1, (max(event.literal, event.weakest) | 1) + 1
            ):
                value[literal] = OPEN
            if self.heap.places[variable] < 0:
                heap_raise(&self.heap, &self.activity[0], variable)
        self.depth, self.propagated = depth, self.events

    cdef i32 visit_watches(self, i32 false) noexcept nogil:
        """Assign what clauses force now that this literal is false; return one that fails, or 0."""
        cdef const u8* value = &self.value[0]
        cdef i32* pairs = self.watches[false].items
        cdef i32 size = self.watches[false].size, read, kept = 0, at, other, place, conflict = 0
        cdef i32* literals
        self.work -= size
        for read in range(0, size, 2):
            at, other = pairs[read], pairs[read + 1]
            if value[other] != TRUE and not conflict:
                literals = self.store.items + at + HEADER
                other = literals[0] ^ literals[1] ^ false
                if value[other] != TRUE:
                    literals[0], literals[1], place = other, false, 2
                    while place < literals[-HEADER] and value[literals[place]] == FALSE:
                        place += 1
                    self.work -= 4 + place
                    if place < literals[-HEADER]:
                        literals[1], literals[place] = literals[place], false
                        if not watch(&self.watches[literals[1]], at, other):
                            self.out_of_memory = True
                        continue
                    if value[other] == FALSE:
                        conflict = at
                    else:
                        self.assign(other, at)
            pairs[kept], pairs[kept + 1] = at, other
            kept += 2
        self.watches[false].size = kept
        return conflict

    cdef void forget(self) noexcept nogil:
        """At the root, drop the satisfied clauses and the looser half of the learnt ones."""
        cdef i32[64] counts
        cdef i32 place, size, glue, literal, at = 1, end = self.store.size, limit = 63
        cdef i32 excess = self.learnt.size // 2
        cdef bint needed
        for place in range(64):
            counts[place] = 0
        for place in range(self.learnt.size):
            counts[min(self.store.items[self.learnt.items[place] + 1], 63)] += 1
        while limit > 3 and counts[limit] < excess:
            excess -= counts[limit]
            limit -= 1
        for literal in range(self.value.shape[0]):
            self.watches[literal].size = 0
        self.store.size, self.learnt.size = 1, 0
        self.work -= end
        while at < end:
            glue, size = min(self.store.items[at + 1], 63), 0
            needed = glue < limit or (glue == limit and excess <= 0)
            excess -= glue == limit
            for place in range(self.store.items[at]):
                literal = self.store.items[at + HEADER + place]
                needed = needed and self.value[literal] != TRUE
                if self.value[literal] == OPEN:
                    self.clause[size] = literal
                    size += 1
            at += HEADER + self.store.items[at]
            if needed:
                self.attach(size, glue)
