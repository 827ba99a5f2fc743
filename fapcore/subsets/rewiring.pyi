from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.subsets.system import SubsetSystem

class Rewiring:
    cost: float
    least: float
    def __init__(
        self, system: SubsetSystem, graph: ArrayLike, seed: int, deadline: Deadline | None = None
    ) -> None: ...
    @property
    def graph(self) -> Ints: ...
    def run(self, temperature: float, moves: int, deadline: Deadline | None = None) -> None: ...
