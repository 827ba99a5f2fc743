"""Whether a whole network has a valid plan. Most cells can be planned last, and need no thought."""

from dataclasses import replace

import numpy as np

from pyfap.base.numbers import Ints
from pyfap.base.pairs import joined
from pyfap.explaining.deciding import has_plan
from pyfap.explaining.effort import Effort
from pyfap.explaining.puzzle import Puzzle, puzzle_of_cells
from pyfap.rules.channel_task import task_of_rules
from pyfap.rules.data import RuleData
from pyfap.rules.obstacles import PairTest
from pyfap.rules.rule import Overlap, Separation

UNKNOWN = 2.0**40  # as many channels as a test may bar, if it has no plain reach
SLICES = 60  # of a search, where nothing quicker decides


def _most_barred(test: PairTest) -> float:
    """By one channel."""
    if isinstance(test, Separation):
        return max(2 * test.least - 1, 0)
    return 2 * sum(map(bool, test.shares)) if isinstance(test, Overlap) else UNKNOWN


def hard_core(puzzle: Puzzle) -> Ints:
    """The members that are left when those that find channels whatever the rest take are gone."""
    size, demand = len(puzzle.demand), puzzle.demand
    pairs = joined(
        *(
            it.pairs._replace(values=np.full(it.pairs.size, _most_barred(it.test), float))
            for it in puzzle.rules
        )
    )
    pairs = pairs.merged(
        np.add if any(isinstance(it.test, Overlap) for it in puzzle.rules) else np.maximum
    )
    choices = np.array(
        [
            min(
                (
                    len(own) if (own := puzzle.domain(cell, at)) is not None else UNKNOWN - 1
                    for at in range(count)
                ),
                default=UNKNOWN**2,
            )
            for cell, count in enumerate(demand.tolist())
        ]
    )
    is_left = np.full(size, True)
    while True:
        rows, columns, barred = pairs
        load = np.bincount(rows, barred * demand[columns], size) + np.bincount(
            columns, barred * demand[rows] * (rows != columns), size
        )
        is_easy = is_left & (load + demand - 1 < choices)
        if not is_easy.any():
            return np.flatnonzero(is_left)
        is_left &= ~is_easy
        pairs = pairs.where(is_left[rows] & is_left[columns])


def among(data: RuleData, cells: Ints) -> RuleData:
    """With only the hard rules between these cells. The others stay without pairs, for their roles."""
    is_chosen = np.zeros(len(data.cells), bool)
    is_chosen[cells] = True
    rules = (
        replace(
            it,
            pairs=it.pairs.where(
                is_chosen[it.pairs.rows] & is_chosen[it.pairs.columns] & it.is_hard
            ),
        )
        for it in data.rules
    )
    return replace(data, rules=tuple(rules), objective="interference")


def has_whole_plan(data: RuleData, core: Ints, effort: Effort, may_search: bool) -> bool | None:
    """`data` has only the pairs among the `core`. True and False are both proved."""
    puzzle = puzzle_of_cells(data).among(core)
    verdict = has_plan(puzzle, effort, is_quick=True)
    if verdict is None and may_search and not effort.is_over and data.restrictions.bounded:
        found = effort.search(task_of_rules(data), None, SLICES, 0)
        return (
            True if found.solution is not None else False if found.status == "infeasible" else None
        )
    return verdict
