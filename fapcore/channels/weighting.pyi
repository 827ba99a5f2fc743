from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.channels.network import Network

class WeightingSearch:
    moves: int
    fewest: int
    def __init__(
        self, network: Network, seed: int, by_depth: bool = True, forgetful: bool = False
    ) -> None: ...
    def reset(self, plan: ArrayLike, low: int, high: int) -> None: ...
    @property
    def plan(self) -> Ints: ...
    def run(self, work: int, deadline: Deadline | None = None) -> bool: ...
