from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline

class RunAnnealing:
    least: float
    cost: float
    broken: int
    fewest_broken: int
    changes: int
    sweeps: int
    def __init__(
        self,
        positions: ArrayLike,
        circle: int,
        allowed: ArrayLike,
        domain_of: ArrayLike,
        edges: ArrayLike,
        gaps: ArrayLike,
        weights: ArrayLike,
        seed: int,
        penalty: float,
        homes: ArrayLike | None = None,
        change_cost: float = 0,
        most_changes: int | None = None,
    ) -> None: ...
    @property
    def values(self) -> Ints: ...
    def reset(self, values: ArrayLike) -> None: ...
    def measure(self, values: ArrayLike) -> tuple[int, float]: ...
    def run(self, temperature: float, work: int, deadline: Deadline | None = None) -> int: ...
