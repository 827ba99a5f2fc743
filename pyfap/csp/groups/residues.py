"""Solves by classes of values first, such as residues, where the prices see nothing finer.

Each group of tied variables becomes one variable, whose values are its tuples of classes. The
edges that tell more values apart are left out, so the small problem's optimum is a lower bound,
and its solutions can mostly be completed at no further cost.
"""

from fractions import Fraction
from functools import cached_property

import numpy as np

from pyfap.base.numbers import Flags, Ints, Reals, State
from pyfap.base.pacing import paced
from pyfap.csp.costs import Costs
from pyfap.csp.groups.finding import FREE, UNLISTED, Groups, crowding_shapes, tie_shapes
from pyfap.csp.groups.shaped import ShapedModel
from pyfap.csp.model import CostModel, InnerTask

MOST_CLASSES = 8  # more take in more of the prices, but multiply the tuples
MOST_TUPLES = 64  # of one group
MOST_ENTRIES = 30_000_000  # in all tables before they are added up, which limits set-up time
PRECISION = 2**44  # the steps into which the sum of all real prices is cut
ROUNDING = 1 - Fraction(1, 10**9)  # what summing real prices may have added comes off the bound


def _classes(model: ShapedModel) -> tuple[Flags, Ints]:
    """The shapes that stay, heaviest first, and each value's class under them."""
    weights = np.bincount(model.shape_of, model.weights, len(model.shapes)).astype(float)
    weights[model.is_hard] = np.where(crowding_shapes(model), np.inf, 0)[model.is_hard]
    weights[tie_shapes(model)] = 0
    stays, class_of = np.full(len(weights), False), np.zeros(model.unary.shape[1], int)
    for shape in np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)].tolist():
        table, known = model.shapes[shape], dict[tuple[int, bytes, bytes], int]()
        keys = zip(class_of.tolist(), map(bytes, table), map(bytes, table.T), strict=True)
        finer = np.array([known.setdefault(key, len(known)) for key in keys])
        if len(known) <= MOST_CLASSES:
            stays[shape], class_of = True, finer
    return stays, class_of


class Quotient(InnerTask):
    """Its state is a tuple of classes for each block: a group, or a variable outside all groups."""

    def __init__(self, shaped: ShapedModel, groups: Groups) -> None:
        self.shaped = shaped
        self.stays, self.class_of = _classes(shaped)
        self.examples = np.unique(self.class_of, return_index=True)[1]  # a value of each class
        self.is_relaxation = not (tie_shapes(shaped) & ~shaped.is_hard).any()
        self.blocks: list[tuple[Ints, Ints]] = []  # the members, and a joint value for each tuple
        self.is_useful = bool((self.stays & ~shaped.is_hard).any()) and (
            2 * len(self.examples) <= len(self.class_of)
            and len(shaped.edges) * len(self.examples) ** 2 <= MOST_ENTRIES
        )
        if self.is_useful:
            self._find_blocks(groups)
            self.width = max((len(choices) for _, choices in self.blocks), default=0)
            entries = self.stays[shaped.shape_of].sum() * self.width**2
            self.is_useful = 0 < self.width <= MOST_TUPLES and entries <= MOST_ENTRIES

    def _one_of_each(self, choices: Ints) -> Ints:
        return choices[np.unique(self.class_of[choices], axis=0, return_index=True)[1]]

    def _own_choices(self, variable: int) -> Ints:
        allowed = np.flatnonzero(np.isfinite(self.shaped.unary[self.shaped.domain_of[variable]]))
        return allowed[np.unique(self.class_of[allowed], return_index=True)[1], None]

    def _unlisted_choices(self, members: Ints) -> Ints:
        """Those that break no hard edge of a shape that stays."""
        shaped, choices = self.shaped, np.zeros((1, 0), int)
        for count, new in enumerate(members.tolist()):
            own = self._own_choices(new)
            choices = np.hstack((choices.repeat(len(own), 0), np.tile(own, (len(choices), 1))))
            for at, member in enumerate(members[:count].tolist()):
                for one, other, pair in ((at, count, (member, new)), (count, at, (new, member))):
                    for shape in self._hard_shapes.get(pair, ()):
                        choices = choices[
                            shaped.shapes[shape, choices[:, one], choices[:, other]] == 0
                        ]
            if len(choices) > MOST_TUPLES * MOST_CLASSES:
                break
        return choices

    @cached_property
    def _hard_shapes(self) -> dict[tuple[int, int], list[int]]:
        shaped, found = self.shaped, dict[tuple[int, int], list[int]]()
        chosen = (self.stays & shaped.is_hard)[shaped.shape_of]
        for ends, shape in paced(zip(shaped.edges[chosen], shaped.shape_of[chosen], strict=True)):
            found.setdefault((int(ends[0]), int(ends[1])), []).append(int(shape))
        return found

    def _find_blocks(self, groups: Groups) -> None:
        listed = [self._one_of_each(choices) for choices in groups.choices]
        is_taken = np.full(len(self.shaped.domain_of), False)
        each = np.split(groups.members, np.cumsum(groups.sizes)[:-1])
        for members, kind in paced(zip(each, groups.kinds.tolist(), strict=False)):
            if is_taken[members].any():
                continue
            if kind == FREE:
                choices = self._own_choices(members[0])
            else:
                choices = self._unlisted_choices(members) if kind == UNLISTED else listed[kind]
            if len(choices) and choices.shape[1] == len(members):
                is_taken[members] = True
                self.blocks.append((members, choices))

    @cached_property
    def _layout(self) -> tuple[Ints, Ints]:
        """Each variable's block, or -1 if it has no choice, and its value under each tuple."""
        first = np.isfinite(self.shaped.unary).argmax(axis=1)[self.shaped.domain_of]
        block_of, values = np.full(len(first), -1), np.tile(first[:, None], self.width)
        for block, (members, choices) in enumerate(self.blocks):
            block_of[members] = block
            values[members, : len(choices)] = choices.T
        return block_of, values

    @cached_property
    def unit(self) -> float:
        """What one step of the small problem's costs is worth."""
        shaped = self.shaped
        total = float(shaped.strengths(shaped.is_priced).sum())
        parts = shaped.weights, shaped.shapes[self.stays], shaped.unary
        is_whole = all((part == np.floor(part)).all() for part in parts)
        return 1.0 if is_whole and total < PRECISION else total / PRECISION

    def whole_bound(self, bound: float) -> Fraction:
        """What a bound on the small problem proves about the whole one."""
        if not self.is_relaxation:
            return Fraction(0)
        return (
            Fraction(bound) if self.unit == 1 else Fraction(bound) * Fraction(self.unit) * ROUNDING
        )

    def _costs(self, paid: Reals) -> Costs:
        forbidden = np.isinf(paid)
        return Costs(np.floor(np.where(forbidden, 0, paid) / self.unit).astype(np.int64), forbidden)

    @cached_property
    def model(self) -> CostModel:
        shaped, (block_of, values) = self.shaped, self._layout
        chosen = self.stays[shaped.shape_of]
        (ones, others), shapes = shaped.edges[chosen].T, shaped.shape_of[chosen]
        paid = shaped.shapes[shapes[:, None, None], values[ones, :, None], values[others, None, :]]
        paid *= shaped.weights[chosen, None, None]
        paid[shaped.is_hard[shapes, None, None] & (paid > 0)] = np.inf
        ones, others = block_of[ones], block_of[others]
        is_turned = ones > others
        paid[is_turned] = paid[is_turned].transpose(0, 2, 1)
        ones, others = np.minimum(ones, others), np.maximum(ones, others)

        # A variable without a choice has one value under every tuple, so a diagonal serves too.
        sizes = np.array([len(choices) for _, choices in self.blocks])
        is_unary = ((ones < 0) | (ones == others)) & (others >= 0)
        unary = np.zeros((len(sizes), self.width))
        least = np.array(
            [
                shaped.unary[:, self.class_of == it].min(axis=1)
                for it in self.class_of[self.examples]
            ]
        ).T
        free = np.flatnonzero(block_of >= 0)
        np.add.at(
            unary, block_of[free], least[shaped.domain_of[free, None], self.class_of[values[free]]]
        )
        np.add.at(unary, others[is_unary], paid[is_unary].diagonal(0, 1, 2))
        is_binary = (ones >= 0) & (ones != others)
        pairs, pair_of = np.unique(ones[is_binary] << 32 | others[is_binary], return_inverse=True)
        sums = np.zeros((len(pairs), self.width, self.width))
        np.add.at(sums, pair_of, paid[is_binary])
        ends, (costs, forbidden) = np.column_stack(np.divmod(pairs, 2**32)), self._costs(sums)
        tables = [
            Costs(costs[at, :height, :width], forbidden[at, :height, :width])
            for at, (height, width) in enumerate(sizes[ends].tolist())
        ]
        own = self._costs(unary[np.arange(self.width) < sizes[:, None]])
        return CostModel(self, sizes, own, tables, np.column_stack((ends, np.arange(len(ends)))))

    def lifted(self, state: State) -> State:
        block_of, values = self._layout
        return values[np.arange(len(values)), np.append(state, 0)[block_of]].astype(np.int32)
