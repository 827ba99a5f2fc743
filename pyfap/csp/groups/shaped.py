"""Penalties as multiples of a few shared tables: the lean model for large or wide problems."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fapcore.penalties._shapes import ShapedNetwork
from pyfap.base.numbers import Flags, Ints, Reals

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
        own = np.where(np.isfinite(self.unary), self.unary, 0).max(axis=1)
        return own[self.domain_of] + np.bincount(ends, weights, len(self.domain_of))
