from numpy.typing import ArrayLike

from fapcore.base._job_pool import JobPool
from fapcore.base._typing import Ints, Reals
from fapcore.base.deadline import Deadline

MOST_NODES: int

class TreePopulation(JobPool):
    def __init__(
        self,
        costs: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        size: int,
        offspring: int,
        determinant: bool,
        heuristic: bool,
        crossover: str,
        crossover_rate: float,
        exchange: bool,
        mutation_rate: float,
        weight: float,
        lanes: int,
        seed: int,
    ) -> None: ...
    @property
    def least(self) -> float: ...
    @property
    def best(self) -> Ints | None: ...
    @property
    def members(self) -> tuple[Ints, Reals]: ...
    def converged(self, tolerance: float) -> bool: ...
    def admit(self, genes: ArrayLike, cost: float) -> None: ...
    def select(self) -> None: ...
    def breed(self, deadline: Deadline | None = None) -> int: ...
    def survive(self) -> bool: ...
