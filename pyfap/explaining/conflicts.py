"""Finds a small set of members and rules that has no valid plan, and shrinks it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Ints
from pyfap.base.pairs import joined
from pyfap.explaining.deciding import MOST_CHANNELS, has_plan
from pyfap.explaining.effort import Effort
from pyfap.explaining.puzzle import Puzzle, as_variables
from pyfap.rules.obstacles import find_obstacle

MOST_SEEDS = 6  # broken pairs, around each of which a conflict is sought
MOST_MEMBERS = 1024  # of a set that grows from one
FIRST_SIZE, GROWTH = 4, 2
MOST_COUNTED_PAIRS = 20_000_000  # of transmitters, for a proof by counting on the whole problem
SECONDS_A_PAIR = 1e-7  # for that proof, which cannot be stopped


class Conflict(NamedTuple):
    puzzle: Puzzle  # proved to have no plan
    is_minimal: bool  # there is a plan without any one member, and without any one rule


def counted_conflict(puzzle: Puzzle, effort: Effort) -> Puzzle | None:
    pair_count = puzzle.pair_count
    if pair_count > min(MOST_COUNTED_PAIRS, effort.deadline.remaining / SECONDS_A_PAIR):
        return None
    found = as_variables(puzzle)
    if found is None or len(found[0].channels) > MOST_CHANNELS:
        return None
    hard, owners = found
    obstacle = find_obstacle(hard)
    return None if obstacle is None else puzzle.among(np.unique(owners[obstacle.variables]))


class _Ties:
    """How strongly members bind each other: by the share of the channels that a rule bars."""

    def __init__(self, puzzle: Puzzle) -> None:
        from scipy.sparse import coo_array

        planned = np.flatnonzero(puzzle.planned & (puzzle.demand > 0)).tolist()
        domains = (puzzle.domain(it, 0) for it in planned)
        sample = np.array(next((it for it in domains if it and len(it) > 1), (0, 1)))
        sample = sample[:MOST_CHANNELS]
        parts = []
        for rule in puzzle.rules:
            rows, columns, _ = rule.pairs
            barred = rule.test.share(sample[[len(sample) // 2]], sample) > 0
            weights = barred.mean() * puzzle.demand[rows] * puzzle.demand[columns]
            parts.append(rule.pairs._replace(values=weights))
        every, size = joined(*parts), len(puzzle.demand)
        upper = coo_array((every.values, every[:2]), shape=(size, size))
        self.graph = (upper + upper.T).tocsr()

    def around(self, seed: Sequence[int]) -> Iterator[list[int]]:
        """Ever larger sets, which grow by the member that is most tied to them."""
        graph, members, size = self.graph, list[int](), FIRST_SIZE
        pull = np.zeros(graph.shape[0])
        pull[list(seed)] = np.finfo(np.float32).max
        while len(members) < MOST_MEMBERS and pull[member := int(pull.argmax())] > 0:
            members.append(member)
            arcs = slice(graph.indptr[member], graph.indptr[member + 1])
            pull[graph.indices[arcs]] += graph.data[arcs]
            pull[member] = -np.inf
            if len(members) == size:
                size *= GROWTH
                yield members.copy()
        if len(members) * GROWTH != size:
            yield members


def grown_conflict(puzzle: Puzzle, broken: Ints | None, effort: Effort) -> Puzzle | None:
    """Every conflict holds one of the pairs that any plan breaks, so the search starts at those."""
    if effort.is_over or puzzle.pair_count * SECONDS_A_PAIR > effort.deadline.remaining:
        return None
    if broken is None:
        return puzzle if has_plan(puzzle, effort) is False else None
    ties = _Ties(puzzle)
    picks = np.unique(np.linspace(0, len(broken) - 1, min(len(broken), MOST_SEEDS)).astype(int))
    growing = [ties.around(seed) for seed in broken[picks].tolist()]
    while growing and not effort.is_over:
        for sets in growing.copy():
            members = next(sets, None)
            verdict = None if members is None else has_plan(part := puzzle.among(members), effort)
            if verdict is False:
                return part
            if verdict is None:
                growing.remove(sets)
    return puzzle if has_plan(puzzle, effort) is False else None


def shrunk(puzzle: Puzzle, effort: Effort) -> Conflict:
    """Drop members in ever smaller runs from the end, then rules, while there is still no plan."""
    is_minimal, step = True, len(puzzle.members)
    while step > 1:
        step = (step + 1) // 2
        end = len(puzzle.members)
        while end > 0 and not effort.is_over:
            start = max(end - step, 0)
            rest = puzzle.among(np.delete(puzzle.members, slice(start, end)))
            verdict = has_plan(rest, effort)
            if verdict is False:
                puzzle = rest
            elif verdict is None and step == 1:
                is_minimal = False
            end = start
        is_minimal = is_minimal and end == 0
    for name in puzzle.rule_names:
        verdict = has_plan(puzzle.without(name), effort)
        if verdict is False:
            puzzle = puzzle.without(name)
        elif verdict is None:
            is_minimal = False
    return Conflict(puzzle.among(np.sort(puzzle.members)), is_minimal)
