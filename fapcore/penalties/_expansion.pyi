from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork

class Expansion:
    work: int
    overcharged: int
    def __init__(self, network: CostNetwork) -> None: ...
    def move(
        self, values: ArrayLike, proposals: ArrayLike, deadline: Deadline | None = None
    ) -> Ints: ...
