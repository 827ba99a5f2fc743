"""Finds the groups of variables that are tied so tightly that they can only move together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fapcore.trees.forests import kruskal
from pyfap.base.numbers import Flags, Ints
from pyfap.base.pacing import paced
from pyfap.csp.groups.shaped import ShapedModel

LOOSEST_TIE = 1 / 3  # of the pairs of values that a shape leaves free: more makes large groups
MOST_CHOICES = 20_000  # joint values of one group: more move further, but each visit costs more
LARGEST_GROUP = 8  # the kernel's limit
LARGEST_CLUSTER = 64  # tied variables that are still worth splitting into groups
FREE = -1  # the kind of a single variable with all its values
UNLISTED = -2  # the kind of a group whose members only trade values


class Groups(NamedTuple):
    members: Ints  # end to end
    sizes: Ints
    kinds: Ints
    choices: list[Ints]  # by kind, a row for each joint value


def tie_shapes(model: ShapedModel) -> Flags:
    """The shapes that leave few pairs of values free, and treat all the others alike."""
    is_all_or_nothing = ((model.shapes == 0) | (model.shapes == 1)).all(axis=(1, 2))
    is_tight = (model.shapes == 0).mean(axis=(1, 2)) <= LOOSEST_TIE
    return np.logical_and(is_all_or_nothing, is_tight)


class _Cluster:
    """Variables that ties connect, numbered from 0, with the hard edges and ties among them."""

    def __init__(self, model: ShapedModel, is_tie: Flags, allowed: Flags, edges: Ints) -> None:
        self.model, self.is_tie, self.allowed = model, is_tie, allowed
        self.edges = edges.tolist()  # rows of (variable, variable, shape)

    def _joined(self, group: list[int], choices: Ints, new: int) -> Ints | None:
        """The group's choices with one more member. None if it is not tied, or does not fit."""
        fits, is_tied = np.tile(self.allowed[new], (len(choices), 1)), False
        for one, other, shape in self.edges:
            table = self.model.shapes[shape]
            for member, end, side in ((one, other, table), (other, one, table.T)):
                if end == new and member in group:
                    fits &= (side == 0)[choices[:, group.index(member)]]
                    is_tied |= bool(self.is_tie[shape])
        if not (is_tied and 0 < np.count_nonzero(fits) <= MOST_CHOICES):
            return None
        rows, values = np.nonzero(fits)
        return np.column_stack((choices[rows], values))

    def split(self) -> Iterator[tuple[list[int], Ints]]:
        """Groups that are grown for as long as all their ties and hard edges can hold."""
        left = list(range(len(self.allowed)))
        while left:
            group = [left.pop(0)]
            choices: Ints = np.flatnonzero(self.allowed[group[0]])[:, None]
            for new in list(left):
                if len(group) < LARGEST_GROUP:
                    joined = self._joined(group, choices, new)
                    if joined is not None:
                        left.remove(new)
                        group.append(new)
                        choices = joined
            if len(group) > 1:
                yield group, choices


def crowding_shapes(model: ShapedModel) -> Flags:
    """The hard shapes with so few classes of values that a small clique uses them all up."""
    classes = [len({row.tobytes() for row in shape}) for shape in model.shapes]
    return np.logical_and(model.is_hard, np.less_equal(classes, LARGEST_GROUP))


def _clusters(model: ShapedModel, is_tie: Flags) -> Iterator[tuple[Ints, Ints]]:
    """Each cluster's variables, and its edges as `_Cluster` takes them."""
    count, (ones, others) = len(model.domain_of), model.edges.T
    is_free = model.choices > 1
    ties = is_tie[model.shape_of] & is_free[ones] & is_free[others]
    cluster_of = kruskal(count, model.edges[ties])[1]
    order = np.argsort(cluster_of, kind="stable")
    clusters, firsts, sizes = np.unique(cluster_of[order], return_index=True, return_counts=True)
    local = np.empty(count, int)
    local[order] = np.arange(count) - firsts.repeat(sizes)
    binds = (is_tie | model.is_hard)[model.shape_of]
    inside = np.flatnonzero(binds & (cluster_of[ones] == cluster_of[others]))
    inside = inside[np.argsort(cluster_of[ones[inside]], kind="stable")]
    rows = np.column_stack((local[model.edges[inside]], model.shape_of[inside]))
    starts = np.append(np.searchsorted(cluster_of[ones[inside]], clusters), len(inside))
    for at in np.flatnonzero((sizes > 1) & (sizes <= LARGEST_CLUSTER)).tolist():
        yield order[firsts[at] : firsts[at] + sizes[at]], rows[starts[at] : starts[at + 1]]


def find_groups(model: ShapedModel) -> Groups:
    """Every variable with a choice is in a group. Unless hard ties hold it, it also moves alone."""
    is_tie = tie_shapes(model)
    moves_alone = model.choices > 1
    # The kernel never draws a value that is not allowed, so wide domains can share their lists.
    allowed = np.isfinite(model.unary)
    is_wide = 2 * allowed.sum(axis=1) > allowed.any(axis=0).sum()
    listed_as = np.where(is_wide, len(allowed), np.arange(len(allowed)))
    allowed = np.vstack((allowed, allowed[is_wide].any(axis=0)))
    known: dict[tuple[bytes, bytes], list[tuple[list[int], int]]] = {}
    members: list[Ints] = []
    kinds: list[int] = []
    choices: list[Ints] = []
    for variables, edges in paced(_clusters(model, is_tie)):
        domains = listed_as[model.domain_of[variables]]
        key = domains.tobytes(), edges.tobytes()  # most sites are alike, and are worked out once
        if key not in known:
            known[key] = []
            for group, joint in _Cluster(model, is_tie, allowed[domains], edges).split():
                known[key].append((group, len(choices)))
                choices.append(joint)
        for group, kind in known[key]:
            members.append(variables[group])
            kinds.append(kind)
            if len(group) == len(variables) and model.is_hard[edges[:, 2]].all():
                moves_alone[variables] = False
    is_listed = np.isin(np.arange(len(moves_alone)), np.concatenate([[-1], *members]))
    for variables, _ in paced(_clusters(model, crowding_shapes(model))):
        if len(variables) <= LARGEST_GROUP and not is_listed[variables].any():
            members.append(variables)
            kinds.append(UNLISTED)
    singles = np.flatnonzero(moves_alone)
    return Groups(
        np.concatenate([*members, singles]),
        np.append(np.array([len(group) for group in members], int), np.ones_like(singles)),
        np.append(np.array(kinds, int), np.full(len(singles), FREE)),
        choices,
    )
