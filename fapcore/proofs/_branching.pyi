from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork

class BranchAndBound:
    bound: int
    nodes: int
    work: int
    is_out_of_memory: bool
    def __init__(self, network: CostNetwork, seed: int = 0, memory: int = ...) -> None: ...
    def run(self, work: int, budget: int, deadline: Deadline | None = None) -> bool | None: ...
    def guide(self, values: ArrayLike) -> None: ...
    @property
    def values(self) -> Ints: ...
