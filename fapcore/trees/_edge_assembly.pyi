from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.trees.distances import Distances

def nearest_walk(distances: Distances, neighbours: ArrayLike, seed: int) -> Ints: ...

class PathPopulation:
    def __init__(
        self,
        distances: Distances,
        neighbours: ArrayLike,
        end_costs: ArrayLike,
        orders: ArrayLike,
        seed: int,
    ) -> None: ...
    @property
    def idle(self) -> int: ...
    @property
    def orders(self) -> Ints: ...
    @property
    def best(self) -> Ints: ...
    def run(self, work: int, deadline: Deadline | None = None) -> None: ...
