from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.trees.distances import Distances

class PathSearch:
    def __init__(
        self,
        distances: Distances,
        neighbours: ArrayLike,
        end_costs: ArrayLike,
        order: ArrayLike,
        seed: int,
    ) -> None: ...
    @property
    def order(self) -> Ints: ...
    def run(self, kicks: int, deadline: Deadline | None = None) -> None: ...
