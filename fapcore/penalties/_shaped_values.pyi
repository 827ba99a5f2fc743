from numpy.typing import ArrayLike

from fapcore.base._typing import Ints

class ShapedValues:
    least: float
    cost: float
    broken: int
    fewest_broken: int
    changes: int
    def reset(self, values: ArrayLike) -> None: ...
    @property
    def values(self) -> Ints: ...
    @property
    def current(self) -> Ints: ...
