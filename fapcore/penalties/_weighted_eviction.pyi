from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.penalties._clashes import Clashes

class WeightedEviction:
    moves: int
    def __init__(self, clashes: Clashes, values: ArrayLike, seed: int) -> None: ...
    @property
    def values(self) -> Ints: ...
    def run(self, work: int, deadline: Deadline | None = None) -> bool: ...
