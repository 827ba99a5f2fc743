from numpy.typing import ArrayLike

from fapcore._typing import Ints
from fapcore.deadline import Deadline
from fapcore.subsets import SubsetSystem

class Rewiring:
    cost: float
    least: float
    def __init__(
        self, system: SubsetSystem, graph: ArrayLike, seed: int, deadline: Deadline | None = None
    ) -> None: ...
    @property
    def graph(self) -> Ints: ...
    def run(self, temperature: float, moves: int, deadline: Deadline | None = None) -> None: ...
