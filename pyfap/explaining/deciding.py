"""Decides whether a small sub-problem has a valid plan: by first fit, counting, then clauses."""

from dataclasses import replace

import numpy as np

from fapcore.proofs.learning import LearningSolver
from pyfap.base.numbers import Flags, Ints
from pyfap.base.pairs import Pairs
from pyfap.explaining.effort import Effort
from pyfap.explaining.puzzle import Puzzle, as_variables
from pyfap.rules.obstacles import HardRules, PairTest, find_obstacle
from pyfap.rules.rule import Group, Modulo

MOST_PAIRS = 300_000  # of transmitters
MOST_CHANNELS = 4096  # a test's table takes the square of this
MOST_LITERALS = 6_000_000
MOST_QUICK_VARIABLES = 12
SLICE = 4_000_000  # of the solver's work, between two looks at what is left
MOST_SLICES = 40  # for one question, so that a hard one leaves work for the others
# What the steps in Python cost, in the solver's unit.
WORK_A_QUESTION = 100_000
WORK_A_TERM = 60_000
WORK_A_VARIABLE = 4_000
WORK_A_PAIR = 200
WORK_A_LITERAL = 20


def _merged(hard: HardRules) -> HardRules:
    """With one channel for all those that neither a test nor a domain can tell apart."""
    marks = [*hard.allowed]
    for test, _ in hard.terms:
        if isinstance(test, Modulo):
            marks.append(hard.channels % test.modulus)
        elif isinstance(test, Group):
            marks.append(hard.channels // test.size)
        else:
            return hard
    kept = np.sort(np.unique(marks, axis=1, return_index=True)[1])
    return replace(hard, channels=hard.channels[kept], allowed=hard.allowed[:, kept])


def _fits_at_first_try(hard: HardRules) -> bool:
    later: list[list[tuple[PairTest, Ints]]] = [[] for _ in range(hard.size)]
    for test, pairs in hard.terms:
        ones, others = np.append(pairs[0], pairs[1]), np.append(pairs[1], pairs[0])
        order = np.argsort(ones, kind="stable")
        variables, starts = np.unique(ones[order], return_index=True)
        for variable, rest in zip(variables, np.split(others[order], starts[1:]), strict=True):
            later[variable].append((test, rest))
    left = hard.allowed[hard.domain_of]
    for variable in np.argsort(left.sum(axis=1), kind="stable"):
        if not left[variable].any():
            return False
        channel = hard.channels[[left[variable].argmax()]]
        for test, rest in later[variable]:
            left[rest] &= test.share(channel, hard.channels) == 0
    return True


class _Formula:
    """A flag for each variable and channel, of which each variable has exactly one."""

    def __init__(self, hard: HardRules) -> None:
        self.hard, self.count, self.literals = hard, 0, 0
        self.blocks: list[Ints] = []  # of clauses, each a row in which 0 stands for nothing
        self.takes = self._flags(len(hard.channels))
        self._add(self.takes)
        self._add(-self.takes[~hard.allowed[hard.domain_of]][:, None])
        at_most = self._flags(len(hard.channels))
        self._add_either(-self.takes, at_most)
        self._add_either(-at_most[:, :-1], at_most[:, 1:])
        self._add_either(-at_most[:, :-1], -self.takes[:, 1:])

    def _flags(self, width: int) -> Ints:
        first = self.count + 1
        self.count += self.hard.size * width
        return np.arange(first, self.count + 1).reshape(self.hard.size, width)

    def _add(self, clauses: Ints) -> None:
        self.blocks.append(clauses)
        self.literals += clauses.size

    def _add_either(self, ones: Ints, others: Ints) -> None:
        self._add(np.column_stack((ones.ravel(), others.ravel())))

    def _support(self, ones: Ints, others: Ints, passes: Flags) -> None:
        """Each channel of one variable calls for one of the few that suit it in the other."""
        best = np.argsort(~passes, axis=1, kind="stable")[:, : passes.sum(axis=1).max()]
        suited = self.takes[others][:, best] * np.take_along_axis(passes, best, axis=1)
        clauses = np.concatenate((-self.takes[ones][:, :, None], suited), axis=2)
        self._add(clauses.reshape(-1, clauses.shape[2]))

    def require(self, test: PairTest, pairs: Pairs) -> bool:
        """False if the formula would grow too large."""
        channels, (rows, columns, _) = self.hard.channels, pairs
        if isinstance(test, Modulo):
            residues, residue_of = np.unique(channels % test.modulus, return_inverse=True)
            if self.literals + 2 * pairs.size * len(residues) > MOST_LITERALS:
                return False
            has = self._flags(len(residues))
            self._add_either(-self.takes, has[:, residue_of])
            self._add_either(-has[rows], -has[columns])
            return True
        breaks = test.share(channels[:, None], channels) > 0
        as_clashes, as_supports = breaks.sum(), len(channels) * ((~breaks).sum(axis=1).max() + 1)
        if self.literals + 2 * pairs.size * min(as_clashes, as_supports) > MOST_LITERALS:
            return False
        if as_clashes <= as_supports:
            one, other = np.nonzero(breaks)
            self._add_either(-self.takes[rows][:, one], -self.takes[columns][:, other])
        else:
            self._support(rows, columns, ~breaks)
            self._support(columns, rows, ~breaks)
        return True

    def order(self, ones: Ints, others: Ints) -> None:
        """Put each of the first variables on a channel no higher than its partner's."""
        at_most = self.takes + self.takes.size
        self._add_either(-at_most[others], at_most[ones])
        # Without this, `at_most` could hold below the channel that is taken and bind nothing.
        below = np.column_stack((np.zeros(len(ones), int), at_most[ones, :-1]))
        parts = -at_most[ones], self.takes[ones], below
        self._add(np.column_stack([part.ravel() for part in parts]))


def _twins(hard: HardRules, owners: Ints, has_roles: bool) -> Ints:
    """Variables that can swap channels with the next one, as both are alike in one cell."""
    alike = (np.diff(owners) == 0) & (np.diff(hard.domain_of) == 0)
    if has_roles:
        alike &= (np.diff(owners, prepend=-1) == 0)[:-1]
    return np.flatnonzero(alike)


def _solve(hard: HardRules, twins: Ints, effort: Effort) -> bool | None:
    if len(hard.channels) > MOST_CHANNELS or 8 * hard.size * len(hard.channels) > MOST_LITERALS:
        return None
    formula = _Formula(hard)
    formula.order(twins, twins + 1)
    is_whole = all(formula.require(test, pairs) for test, pairs in hard.terms)
    effort.spend(WORK_A_LITERAL * formula.literals)
    if not is_whole:
        return None
    solver = LearningSolver(np.ones(formula.count, int), seed=effort.seed)
    for block in formula.blocks:
        solver.add_clauses(block)
    for _ in range(MOST_SLICES):
        outcome = solver.run(SLICE, effort.deadline)
        if outcome is not None:
            return outcome
        effort.spend(SLICE)
        if effort.is_over:
            break
    return None


def has_plan(puzzle: Puzzle, effort: Effort, is_quick: bool = False) -> bool | None:
    """True and False are both proved. None is for a question that is too large or too hard.

    A quick answer leaves out the clauses, unless the question is small.
    """
    if effort.is_over:
        return None
    pair_count = puzzle.pair_count
    effort.spend(WORK_A_QUESTION + WORK_A_TERM * len(puzzle.rules))
    if pair_count > MOST_PAIRS or (found := as_variables(puzzle)) is None:
        return None
    hard, owners = found
    effort.spend(WORK_A_PAIR * pair_count + WORK_A_VARIABLE * hard.size * (len(hard.terms) + 1))
    if hard.size * len(hard.channels) > MOST_LITERALS:
        return None
    if _fits_at_first_try(hard):
        return True
    if len(hard.channels) <= MOST_CHANNELS and find_obstacle(hard):
        return False
    if is_quick and hard.size > MOST_QUICK_VARIABLES:
        return None
    twins = _twins(hard, owners, any(rule.roles for rule in puzzle.rules))
    return _solve(_merged(hard), twins, effort)
