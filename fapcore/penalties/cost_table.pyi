from numpy.typing import ArrayLike

from fapcore.base._typing import Ints, Longs
from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork

class CostTable:
    cost: int
    evaluations: int
    def __init__(self, network: CostNetwork, seed: int = 0) -> None: ...
    @property
    def values(self) -> Ints: ...
    @values.setter
    def values(self, values: ArrayLike) -> None: ...
    def delta(self, variable: int, value: int) -> int: ...
    def one_opt(self, deadline: Deadline | None = None) -> None: ...
    def polish(
        self, population: ArrayLike, deadline: Deadline | None = None
    ) -> tuple[Ints, Longs]: ...
    def anneal(
        self,
        temperatures: ArrayLike,
        sweeps: int = 1,
        variables: ArrayLike | None = None,
        deadline: Deadline | None = None,
    ) -> None: ...

def one_opt(
    network: CostNetwork, population: ArrayLike, deadline: Deadline | None = None
) -> tuple[Ints, Longs]: ...
