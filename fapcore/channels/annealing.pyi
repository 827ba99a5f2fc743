from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.channels.interference import Interference

class CellAnnealing:
    visits: int
    ceiling: float
    def __init__(
        self,
        interference: Interference,
        seed: int,
        *,
        counted: bool = False,
        keep: ArrayLike | None = None,
        change_cost: float = 0,
        most_changes: int = ...,
    ) -> None: ...
    def reset(self, plan: ArrayLike, low: int, high: int) -> None: ...
    @property
    def plan(self) -> Ints | None: ...
    @property
    def least(self) -> float: ...
    @property
    def energy(self) -> float: ...
    @property
    def current(self) -> Ints: ...
    def soften(self, factor: float, least: float) -> None: ...
    def run(self, temperature: float, sweeps: int, deadline: Deadline | None = None) -> None: ...
