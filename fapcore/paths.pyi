from numpy.typing import ArrayLike

from fapcore._typing import Ints
from fapcore.deadline import Deadline
from fapcore.distances import Distances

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
