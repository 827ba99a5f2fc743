"""Cells that a hard rule gives one channel, such as a sector's, so that a search can move them as one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Ints
from pyfap.base.pairs import joined
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Group

EQUAL = Group(1)


def leaders(data: RuleData, before: Mapping[int, Sequence[int]]) -> Ints:
    """For each cell, the one whose channel it takes: itself, unless all of its kind are alike."""
    leader_of = np.arange(len(data.cells))
    is_free = data.planned & (data.demand == 1)
    is_free[list(data.restrictions.special_cells)] = False
    ties = joined(
        *(it.pairs for it in data.rules if it.is_hard and it.test == EQUAL and not it.roles)
    )
    ties = ties.where(is_free[ties.rows] & is_free[ties.columns] & (ties.rows != ties.columns))
    if not ties.size:
        return leader_of
    kind_of = kruskal(len(leader_of), ties.edges)[1]
    # Another rule between two of them would be lost with the pair.
    unfit = set()
    for rule in data.rules:
        rows, columns, _ = rule.pairs
        if not isinstance(rule.test, Group):
            unfit.update(
                kind_of[rows[(kind_of[rows] == kind_of[columns]) & (rows != columns)]].tolist()
            )
    members = defaultdict(list)
    for cell in np.unique(ties.edges).tolist():
        members[int(kind_of[cell])].append(cell)
    for kind, cells in members.items():
        on_air = [cell for cell in cells if before.get(cell)]
        if kind not in unfit and len({tuple(before[cell]) for cell in on_air}) <= 1:
            leader_of[cells] = (on_air or cells)[0]
    return leader_of
