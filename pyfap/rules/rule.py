"""A rule: the pairs of cells that it selects, the test on their channels, and its price."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from pyfap.base.numbers import Array, Ints
from pyfap.base.pairs import Pairs

# The last two go from the lower cell of a pair to the higher. Only a ChannelProblem has them.
Roles = Literal["control", "traffic", "mixed", "control to traffic", "traffic to control"]
CONTROLS: dict[
    Roles, tuple[tuple[bool, bool], ...]
] = {  # whether each of two channels is a control
    "control": ((True, True),),
    "traffic": ((False, False),),
    "mixed": ((True, False), (False, True)),
    "control to traffic": ((True, False),),
    "traffic to control": ((False, True),),
}


@dataclass(frozen=True)
class Separation:
    key: ClassVar[str] = "separation"
    least: int

    def share(self, ones: Ints, others: Ints) -> Array:
        """How far each pair of channels breaks the test, where 1 is fully."""
        return np.abs(ones - others) < self.least

    def fault(self, one: int, other: int) -> str:
        if one == other and self.least == 1:
            return f"both have {one}"
        return f"{one} and {other} are {abs(one - other)} apart, but need {self.least}"


@dataclass(frozen=True)
class Modulo:
    key: ClassVar[str] = "modulo"
    modulus: int

    def share(self, ones: Ints, others: Ints) -> Array:
        return np.equal(ones % self.modulus, others % self.modulus)

    def fault(self, one: int, other: int) -> str:
        return f"{one} and {other} are equal modulo {self.modulus}"


@dataclass(frozen=True)
class Group:
    key: ClassVar[str] = "group"
    size: int

    def share(self, ones: Ints, others: Ints) -> Array:
        return np.not_equal(ones // self.size, others // self.size)

    def fault(self, one: int, other: int) -> str:
        if self.size == 1:
            return f"{one} and {other} differ"
        return f"{one} and {other} are in different groups of {self.size}"


@dataclass(frozen=True)
class Overlap:
    key: ClassVar[str] = "overlap"
    shares: tuple[float, ...]  # by the distance between the channels

    def share(self, ones: Ints, others: Ints) -> Array:
        return np.array([*self.shares, 0])[np.minimum(np.abs(ones - others), len(self.shares))]

    def fault(self, one: int, other: int) -> str:
        return f"{one} and {other} overlap by {self.shares[abs(one - other)]:.3g}"


ChannelTest = Separation | Modulo | Group | Overlap


@dataclass(frozen=True, eq=False, kw_only=True)
class Rule:
    """Each selected pair stands once, sorted and lower cell first, with its price as the value.

    A pair of a cell with itself stands for the cell's own channels. A price is paid for each pair
    of channels that breaks the test, times its share. The values of a hard rule are 1, and any
    share above 0 breaks it.
    """

    name: str
    test: ChannelTest
    pairs: Pairs
    is_hard: bool
    roles: Roles | None = None
