from numpy.typing import ArrayLike

from fapcore.base._typing import Reals
from fapcore.base.deadline import Deadline

class DegreeAscent:
    value: float
    step: float
    def __init__(
        self,
        edges: ArrayLike,
        costs: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        penalties: ArrayLike,
        step: float = 1.0,
        groups: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    ) -> None: ...
    @property
    def penalties(self) -> Reals: ...
    @property
    def current(self) -> Reals: ...
    def run(self, steps: int, goal: float, deadline: Deadline | None = None) -> None: ...
