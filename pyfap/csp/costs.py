"""A table of penalties, and the limit on their sum."""

from typing import NamedTuple

import numpy as np

from pyfap.base.errors import InputError
from pyfap.base.numbers import LARGEST, Array

# A price acts like a hard rule if it is so many times the next lower one. A smaller ratio takes
# more prices for rules, which may then not all hold.
DEAR_RATIO = 20


class Costs(NamedTuple):
    """Penalties, as integers or reals, and which entries are forbidden; those hold 0."""

    values: Array
    forbidden: Array

    @classmethod
    def none(cls, shape: int | tuple[int, ...]) -> "Costs":
        return cls(np.zeros(shape, np.int64), np.zeros(shape, bool))

    def extremes(self) -> tuple[float, float]:
        allowed = self.values[~self.forbidden]
        return (allowed.min().item(), allowed.max().item()) if allowed.size else (0, 0)


def ensure_no_overflow(worst: float, place: str) -> None:
    if worst > LARGEST:
        raise InputError(f"with {place}, the costs could add up to more than 2^62 and overflow")
