from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline

class Enumeration:
    def __init__(
        self,
        unary: ArrayLike,
        pairs: ArrayLike,
        changes: ArrayLike,
        most_changes: int,
        span_price: float,
    ) -> None: ...
    @property
    def plan(self) -> Ints: ...
    def run(self, cutoff: float, work: int, deadline: Deadline | None = None) -> bool | None: ...
