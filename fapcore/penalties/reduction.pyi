from numpy.typing import ArrayLike

from fapcore.base._typing import Ints, Longs
from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork

class Reduction:
    def __init__(self, network: CostNetwork, first: ArrayLike, second: ArrayLike) -> None: ...
    @property
    def core(self) -> tuple[Longs, Longs, Longs]: ...
    def expand(self, choices: ArrayLike) -> Ints: ...

def fuse(
    network: CostNetwork,
    firsts: ArrayLike,
    seconds: ArrayLike,
    seed: int,
    deadline: Deadline | None = None,
    effort: int = 3,
) -> Ints: ...
