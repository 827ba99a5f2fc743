from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork

class Mending:
    work: int
    moves: int
    best_cost: int
    def __init__(self, network: CostNetwork, hard: int, seed: int) -> None: ...
    @property
    def cost(self) -> int: ...
    @property
    def best_values(self) -> Ints: ...
    @property
    def values(self) -> Ints: ...
    @values.setter
    def values(self, values: ArrayLike) -> None: ...
    def anneal(self, temperature: float, work: int, deadline: Deadline | None = None) -> None: ...
