"""Penalties as multiples of a few shared tables: the lean model for large or wide problems."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fapcore.penalties._shapes import ShapedNetwork
from pyfap.base.numbers import Flags, Ints, Reals, distinct
from pyfap.csp.costs import DEAR_RATIO

MOST_VALUES = 2048  # a shape takes the square of this


@dataclass(frozen=True, eq=False, kw_only=True)
class ShapedModel:
    """An edge pays its weight times its shape at the two values. A hard shape forbids instead."""

    unary: Reals  # a row for each domain, infinite where a value is not allowed
    domain_of: Ints
    shapes: Reals  # square, with 1 as the largest entry
    is_hard: Flags  # by shape
    edges: Ints
    shape_of: Ints
    weights: Reals

    @cached_property
    def network(self) -> ShapedNetwork:
        edges = self.edges, self.shape_of, self.weights
        return ShapedNetwork(self.unary, self.domain_of, self.shapes, self.is_hard, *edges)

    @cached_property
    def choices(self) -> Ints:
        """How many values each variable may take."""
        return np.isfinite(self.unary).sum(axis=1)[self.domain_of]

    @cached_property
    def is_priced(self) -> Flags:
        """By edge."""
        return ~self.is_hard[self.shape_of]

    def strengths(self, chosen: Flags) -> Reals:
        """For each variable, the most that its own value and the chosen edges can cost."""
        ends, weights = self.edges[chosen].ravel(), self.weights[chosen].repeat(2)
        own = self.unary.max(axis=1, where=np.isfinite(self.unary), initial=0)
        return own[self.domain_of] + np.bincount(ends, weights, len(self.domain_of))

    def with_dear_as_hard(self) -> "tuple[ShapedModel, float] | None":
        """If some prices are far above all others: those as hard, and the least of them."""
        levels = distinct(self.weights[self.is_priced])
        above = levels[1:][levels[1:] >= DEAR_RATIO * levels[:-1]]
        is_flat = ((self.shapes == 0) | (self.shapes == 1)).all(axis=(1, 2))
        is_dear = self.is_priced & is_flat[self.shape_of] & (self.weights >= above.max(initial=0))
        if not (above.size and is_dear.any()):
            return None
        keys = 2 * self.shape_of + (is_dear | ~self.is_priced)
        kinds, shape_of = np.unique(keys, return_inverse=True)
        hardened = replace(
            self,
            shapes=self.shapes[kinds // 2],
            is_hard=kinds % 2 == 1,
            shape_of=shape_of.astype(np.int32),
            weights=np.where(is_dear, 1, self.weights),
        )
        return hardened, float(above.max())
