from fapcore.base.deadline import Deadline
from fapcore.subsets.system import SubsetSystem

class CostSharing:
    bound: float
    def __init__(self, system: SubsetSystem) -> None: ...
    def step(self, growth: float, deadline: Deadline | None = None) -> float: ...
