from numpy.typing import ArrayLike

from fapcore.base._job_pool import JobPool
from fapcore.base._typing import Flags, Reals
from fapcore.base.deadline import Deadline
from fapcore.subsets.system import SubsetSystem

class RepairPopulation(JobPool):
    def __init__(
        self,
        system: SubsetSystem,
        size: int,
        uniform_crossover: bool,
        crossover_rate: float,
        adaptive: bool,
        mutation_rate: float,
        order: str,
        share: int,
        seed: int,
        lanes: int = 1,
    ) -> None: ...
    def members(self) -> tuple[Flags, Reals]: ...
    def graph(self, row: int) -> Flags: ...
    def cheapest(self) -> tuple[int, float]: ...
    def admit(self, graph: ArrayLike) -> None: ...
    def select(self) -> None: ...
    def breed(self, deadline: Deadline | None = None) -> int: ...
    def keep_elite(self, count: int) -> None: ...
