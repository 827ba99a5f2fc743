"""The encoding `values` for transmitters, each of which may use some channels of one spectrum."""

from abc import abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import Array, Flags, Ints, State, runs
from pyfap.base.pairs import Pairs
from pyfap.csp.costs import Costs
from pyfap.csp.encoding import ValueCoding
from pyfap.csp.model import Rules, ScaledCosts

MOST_PAIRS = 10_000_000  # of transmitters, which is about 4 GB while the costs are set up


class Nearness(NamedTuple):
    """Pairs of transmitters, which pay if their channels' positions are low to high apart."""

    positions: Array  # by channel
    low: int | Array  # for all pairs, or for each
    high: int | Array
    pairs: Pairs  # with their prices
    is_hard: bool


def check_pairs(count: int) -> None:
    if count > MOST_PAIRS:
        raise InputError(f"the encoding values takes at most {MOST_PAIRS:,} pairs of transmitters")


class SpectrumCoding(ValueCoding):
    """A state has the place of each transmitter's channel in the spectrum."""

    def __init__(self, allowed: Flags, domain_of: Ints) -> None:
        """`allowed` has a row of flags for each distinct domain."""
        is_empty = allowed.sum(axis=1) == 0
        self.is_stuck, allowed = is_empty[domain_of], allowed.copy()
        allowed[is_empty, 0] = True  # a gene needs a value, even one that is forbidden
        sizes = allowed.sum(axis=1)
        self.domain_of, self.sizes = domain_of, sizes[domain_of]
        self.starts = (np.cumsum(sizes) - sizes)[domain_of]  # of each transmitter's domain
        self.listed = np.nonzero(allowed)[1]  # the domains, end to end
        self.places = np.maximum(np.cumsum(allowed, axis=1, dtype=np.int32) - 1, 0)

    @abstractmethod
    def rules(self) -> Iterable[Nearness]: ...

    @cached_property
    def costs(self) -> ScaledCosts:
        positions, rows, prices, are_hard = [], [], [], []
        for at, (places, low, high, pairs, is_hard) in enumerate(self.rules()):
            positions.append(places[self.listed])
            starts = at * len(self.listed) + self.starts[pairs.edges]
            band = (np.broadcast_to(it, pairs.size) for it in (low, high))
            rows.append(np.column_stack((pairs.edges, starts, *band)))
            prices.append(np.zeros(pairs.size, int) if is_hard else pairs.values)
            are_hard.append(np.full(pairs.size, is_hard))
        costs = Costs(np.concatenate(prices), np.concatenate(are_hard))
        rules = Rules(np.concatenate(positions), np.concatenate(rows), costs)
        unary = Costs(np.zeros(self.sizes.sum(), int), self.is_stuck.repeat(self.sizes))
        return ScaledCosts(self.sizes, unary, rules=rules)

    @property
    def length(self) -> int:
        return len(self.sizes)

    def places_by_value(self) -> Array:
        """The place in the spectrum of each value of each transmitter."""
        owner, place = runs(self.sizes)
        return self.listed[self.starts[owner] + place]

    def state(self, genes: Ints) -> State:
        return self.listed[self.starts + genes].astype(np.int32)

    def genes(self, state: State) -> Ints:
        """A channel that is not allowed gives way to one nearby."""
        return self.places[self.domain_of, np.maximum(state, 0)]
