from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline

class TreeAnnealing:
    least: float
    def __init__(
        self,
        edges: ArrayLike,
        costs: ArrayLike,
        tree: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        penalties: ArrayLike,
        seed: int,
    ) -> None: ...
    @property
    def best(self) -> Ints | None: ...
    def run(
        self, temperature: float, toll: float, moves: int, deadline: Deadline | None = None
    ) -> None: ...
