"""An exact solver that learns clauses, over integer variables that must be kept apart."""
import numpy as np

cimport cython

from fapcore.proofs._clauses cimport BUDGET, FALSE, HEADER, TRUE, ClauseStore, Event
from fapcore.base._containers cimport heap_pop, heap_raise
from fapcore.base._random cimport uniform
from fapcore.base._types cimport i32, i64, u8, u64
from fapcore.base.deadline cimport Deadline, expired

from fapcore.base._arrays import adjacency, edge_list, integers


cdef struct Arc:  # if the order literal holds, head >= tail + gap
    i32 tail, head, gap, order


cdef inline bint covers(i32 literal, i32 other) noexcept nogil:
    """Whether a literal implies another on the same bound."""
    return literal <= other if literal & 1 else literal >= other


@cython.final
cdef class LearningSolver(ClauseStore):
    """Finds values in 0..range that meet clauses and separations, or proves that there are none.

    Row i of `pairs` keeps two variables `gaps[i]` apart. Variable `len(ranges) - len(pairs) + i`
    must have range 1, and is 1 if the first of the two is the lower. With all ranges 1 and no pairs,
    this is a SAT solver on DIMACS literals. Clauses can be added between runs.
    """
    cdef readonly i64 conflicts
    cdef Arc* arcs
    cdef i32 first_order, mark_count
    cdef i32[::1] starts, arc_of, marked, strongest
    cdef u8[::1] refused  # by event: known not to follow from the clause being learnt
    cdef i64[::1] level_stamp
    cdef i32[3] failure  # the clause of a broken separation
    cdef i64 next_cleanup, cleanups, last_restart
    cdef double bump, recent_glue, usual_glue

    def __cinit__(self, ranges, pairs=(), gaps=(), u64 seed=0):
        ends = np.reshape(pairs, (-1, 2))
        self.first_order = self.variables - len(ends)
        ends = edge_list(ends, self.first_order)
        gaps = integers(gaps, "gaps", (len(ends),), 1, 2**27)
        if np.any(np.asarray(self.high)[self.first_order:] != 1):
            raise ValueError("the last variables, one for each pair, must have range 1")
        self.starts, heads, halves = adjacency(ends, self.first_order)
        orders = 2 * np.asarray(self.first_atom)[self.first_order + (halves >> 1)] + (halves & 1)
        arcs = np.column_stack((ends.ravel()[halves], heads, gaps[halves >> 1], orders))
        cdef i32[::1] flat = np.append(arcs, 0).astype(np.int32)
        self.memory.append(flat)
        self.arcs, self.arc_of = <Arc*>&flat[0], np.argsort(halves).astype(np.int32)
        self.marked = np.zeros(self.event_of.shape[0], np.int32)
        self.refused = np.zeros(self.event_of.shape[0], np.uint8)
        self.level_stamp = np.zeros(self.event_of.shape[0], np.int64)
        self.strongest = np.zeros(2 * self.variables, np.int32)
        self.bump, self.next_cleanup = 1.0, 2000
        cdef i32 variable
        for variable in range(self.variables):
            self.activity[variable] = 1e-6 * (uniform(&seed) + (variable >= self.first_order))
            heap_raise(&self.heap, &self.activity[0], variable)
        for variable in range(self.first_order):
            if self.spread(self.starts[variable], self.starts[variable + 1], False):
                self.refuted = True

    def prefer(self, values):
        """Always try these values first, in place of those that the variables last had."""
        values = integers(values, "values", (self.variables,))
        self.backtrack(0)
        self.saved, self.guided = values, True

    @property
    def values(self):
        """After a run that returned True, the value of each variable."""
        return np.array(self.low)

    def run(self, i64 work=2**62, Deadline deadline=None):
        """Search for about `work` steps: True if solved, False if impossible, else None."""
        cdef i32 size
        cdef const i32* conflict
        cdef bint solved = False
        cdef i64 polled = work
        self.work = work
        with nogil:
            while not (solved or self.refuted or self.out_of_memory) and self.work > 0:
                conflict = self.propagate(&size)
                if conflict and self.depth == 0:
                    self.refuted = True
                elif conflict:
                    self.learn(conflict, size)
                elif self.depth and self.wants_restart():
                    self.backtrack(0)
                elif self.conflicts >= self.next_cleanup:
                    self.cleanups += 1
                    self.next_cleanup = self.conflicts + 4000 + 100 * self.cleanups
                    self.forget()
                else:
                    solved = not self.decide()
                if polled - self.work > 200000:
                    polled = self.work
                    if expired(deadline):
                        break
        if self.out_of_memory:
            raise MemoryError
        return False if self.refuted else True if solved else None

    cdef inline i32 at_least(self, i32 variable, i32 value) noexcept nogil:
        return 2 * (self.first_atom[variable] + value - 1) if value > 0 else 0

    cdef inline i32 at_most(self, i32 variable, i32 value) noexcept nogil:
        cdef i32 atom = self.first_atom[variable] + value
        return 2 * atom + 1 if atom < self.first_atom[variable + 1] else 0

    cdef bint decide(self) noexcept nogil:
        """Narrow the most active variable toward its saved value; False if all are fixed."""
        cdef i32 variable, wanted, literal
        while self.heap.size:
            variable = self.heap.items[0]
            self.work -= 16
            if self.low[variable] == self.high[variable]:
                heap_pop(&self.heap, &self.activity[0])
                continue
            wanted = max(self.low[variable], min(self.saved[variable], self.high[variable]))
            if wanted < self.high[variable]:
                literal = self.at_most(variable, wanted)
            else:
                literal = self.at_least(variable, wanted)
            self.level_start[self.depth] = self.events
            self.depth += 1
            self.assign(literal, 0)
            return True
        return False

    cdef inline bint forbid(self, i32 arc, i32 split) noexcept nogil:
        """The tail is at least `split`, and the head too low to follow. True if that fails."""
        cdef const Arc* rule = &self.arcs[arc]
        if self.value[rule.order] == TRUE:
            self.explain_order(rule, split, self.failure)
            self.failure[2] = rule.order ^ 1
            return True
        self.trail[self.events].split = split
        self.assign(rule.order ^ 1, -1 - arc)
        return False

    cdef inline bint spread(self, i32 first, i32 end, bint downward) noexcept nogil:
        """Pass a variable's low bound along its arcs, or its high bound back. True on failure."""
        cdef const u8* value = &self.value[0]
        cdef const i32* low = &self.low[0]
        cdef const i32* high = &self.high[0]
        cdef const Arc* rule
        cdef i32 arc, reach, limit, twin
        self.work -= 2 * (end - first)
        # Few arcs need action, so one rarely true test comes first: it is well predicted.
        for arc in range(first, end):
            rule = &self.arcs[arc]
            if downward:
                reach = high[rule.tail] - rule.gap
                limit = low[rule.head] + (
                    (high[rule.head] - low[rule.head]) & -<i32>(value[rule.order] == FALSE)
                )
                if (reach - limit) & -<i32>(value[rule.order] != TRUE) >= 0:
                    continue
                twin = self.arc_of[(rule.order ^ 1) - 2 * self.first_atom[self.first_order]]
                if reach >= low[rule.head]:
                    self.assign(self.at_most(rule.head, reach), -1 - twin)
                elif self.forbid(twin, low[rule.head]):
                    return True
            else:
                reach = low[rule.tail] + rule.gap
                limit = high[rule.head] - (
                    (high[rule.head] - low[rule.head]) & -<i32>(value[rule.order] == TRUE)
                )
                if (limit - reach) & -<i32>(value[rule.order] != FALSE) >= 0:
                    continue
                if reach <= high[rule.head]:
                    self.assign(self.at_least(rule.head, reach), -1 - arc)
                elif self.forbid(arc, high[rule.head] - rule.gap + 1):
                    return True
        return False

    cdef const i32* propagate(self, i32* size) noexcept nogil:
        """Assign all that is forced, and return the literals of a clause that fails, or NULL."""
        cdef Event event
        cdef i32 literal, clause, variable, arc, twin
        cdef bint failed
        while self.propagated < self.events or self.budget_changed:
            if self.budget_changed:
                if self.keep_budget():
                    continue
                size[0] = self.explain_budget(self.budget, self.events)
                return &self.spenders[0] if size[0] else self.failure
            event = self.trail[self.propagated]
            self.propagated += 1
            variable = self.variable_of[event.literal >> 1]
            self.work -= 20
            failed = False
            if variable >= self.first_order:
                arc = event.literal - 2 * self.first_atom[self.first_order]
                arc, twin = self.arc_of[arc], self.arc_of[arc ^ 1]
                failed = self.spread(arc, arc + 1, False) or self.spread(twin, twin + 1, True)
            elif event.literal == (
                self.at_most(variable, self.high[variable]) if event.literal & 1
                else self.at_least(variable, self.low[variable])
            ):
                failed = self.spread(
                    self.starts[variable], self.starts[variable + 1], event.literal & 1
                )
            if failed:
                size[0] = 3
                return self.failure
            for literal in range(
                min(event.literal, event.weakest) ^ 1, (max(event.literal, event.weakest) ^ 1) + 1, 2
            ):
                if self.watches[literal].size:
                    clause = self.visit_watches(literal)
                    if clause:
                        size[0] = self.store.items[clause]
                        return self.store.items + clause + HEADER
        return NULL

    cdef inline void explain_order(self, const Arc* rule, i32 split, i32* out) noexcept nogil:
        out[0] = self.at_least(rule.tail, split) ^ 1
        out[1] = self.at_most(rule.head, split + rule.gap - 1) ^ 1

    cdef inline const i32* explain(self, i32 literal, i32* out, i32* size) noexcept nogil:
        """The false literals that forced this true one; a separation's are written to `out`."""
        cdef const Event* event = &self.trail[self.event_of[literal >> 1]]
        if event.reason > 0:
            size[0] = self.store.items[event.reason] - 1
            return self.store.items + event.reason + HEADER + 1
        if event.reason == BUDGET:
            size[0] = self.explain_budget(
                self.budget - self.price[literal ^ 1], self.event_of[literal >> 1]
            )
            return &self.spenders[0]
        cdef const Arc* rule = &self.arcs[-1 - event.reason]
        cdef i32 variable = self.variable_of[literal >> 1]
        cdef i32 value = (literal >> 1) - self.first_atom[variable]
        size[0], out[0] = 2, rule.order ^ 1
        if variable >= self.first_order:
            self.explain_order(rule, event.split, out)
        elif literal & 1:
            out[1] = self.at_most(rule.head, value + rule.gap) ^ 1
        else:
            out[1] = self.at_least(rule.tail, value + 1 - rule.gap) ^ 1
        return out

    cdef inline void mark(self, i32 event) noexcept nogil:
        if not self.trail[event].need and not self.refused[event]:
            self.marked[self.mark_count] = event
            self.mark_count += 1

    cdef bint implied(self, i32 literal, i32 reach) noexcept nogil:
        """Whether the literals that the clause relies on force this one."""
        cdef Event* event = &self.trail[self.event_of[literal >> 1]]
        cdef i32[2] buffer
        cdef i32 place, size, cause, at
        if event.reason in (0, BUDGET) or not reach or self.level_stamp[event.level] != self.conflicts:
            return False
        cdef const i32* causes = self.explain(literal, buffer, &size)
        self.work -= 4 * size
        for place in range(size):
            cause = causes[place] ^ 1
            at = self.event_of[cause >> 1]
            event = &self.trail[at]
            if event.level == 0 or (event.need and covers(event.need, cause)):
                continue
            if self.refused[at] or not self.implied(cause, reach - 1):
                self.mark(at)
                self.refused[at] = True
                return False
            self.mark(at)
            event.need = cause
        return True

    cdef inline void favour(self, i32 variable) noexcept nogil:
        # Branching on orders alone, and never on bounds, proved several times faster.
        if self.first_atom[variable + 1] - self.first_atom[variable] == 1:
            self.activity[variable] += self.bump
            if self.heap.places[variable] >= 0:
                heap_raise(&self.heap, &self.activity[0], variable)

    cdef i32 resolve(self, const i32* causes, i32 count) noexcept nogil:
        """Resolve to the first unique implication point, leaving the clause's events in order."""
        cdef i32[2] buffer
        cdef i32 size = 1, pending = 0, top = self.events, place, literal, at
        cdef Event* event
        while True:
            for place in range(count):
                literal = causes[place] ^ 1
                at = self.event_of[literal >> 1]
                event = &self.trail[at]
                if event.level == 0 or (event.need and covers(event.need, literal)):
                    continue
                if not event.need:
                    self.mark(at)
                    self.favour(self.variable_of[literal >> 1])
                    if event.level == self.depth:
                        pending += 1
                    else:
                        self.level_stamp[event.level], self.clause[size] = self.conflicts, at
                        size += 1
                event.need = literal
            top -= 1
            while not self.trail[top].need:
                top -= 1
            pending -= 1
            if pending == 0:
                self.clause[0] = top
                return size
            causes = self.explain(self.trail[top].need, buffer, &count)

    cdef i32 shorten(self, i32 size) noexcept nogil:
        """Keep the literals that follow neither from the others nor from a stronger one."""
        cdef i32 place, literal, side, kept = 0
        for place in range(size):
            self.clause[place] = self.trail[self.clause[place]].need
        for place in range(size):
            literal = self.clause[place]
            if place == 0 or not self.implied(literal, 100):
                side = 2 * self.variable_of[literal >> 1] + (literal & 1)
                if not self.strongest[side]:
                    self.strongest[side], self.clause[kept] = literal, side
                    kept += 1
                elif covers(literal, self.strongest[side]):
                    self.strongest[side] = literal
        for place in range(kept):
            side = self.clause[place]
            self.clause[place], self.strongest[side] = self.strongest[side] ^ 1, 0
        return kept

    cdef void learn(self, const i32* causes, i32 count) noexcept nogil:
        self.conflicts += 1
        cdef i32 size = self.shorten(self.resolve(causes, count)), glue = 1, jump = 0, place, level
        self.work -= 20 * self.mark_count
        while self.mark_count:
            self.mark_count -= 1
            self.trail[self.marked[self.mark_count]].need = 0
            self.refused[self.marked[self.mark_count]] = False
        for place in range(1, size):
            level = self.trail[self.event_of[self.clause[place] >> 1]].level
            glue += self.level_stamp[level] != 0
            self.level_stamp[level] = 0
            if level > jump:
                jump = level
                self.clause[1], self.clause[place] = self.clause[place], self.clause[1]
        self.backtrack(jump)
        self.assign(self.clause[0], self.attach(size, glue) if size > 1 else 0)
        self.recent_glue += (glue - self.recent_glue) / 32
        self.usual_glue += (glue - self.usual_glue) / min(self.conflicts, 8192)
        self.bump /= 0.95
        if self.bump > 1e100:
            self.bump *= 1e-100
            for place in range(self.variables):
                self.activity[place] *= 1e-100

    cdef inline bint wants_restart(self) noexcept nogil:
        if self.conflicts >= self.next_cleanup or (
            self.conflicts >= self.last_restart + 200 and self.recent_glue > 1.1 * self.usual_glue
        ):
            self.last_restart = self.conflicts
            return True
        return False
