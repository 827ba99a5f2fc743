from collections.abc import Sequence

from numpy.typing import ArrayLike

class PlanCosts:
    def __init__(
        self,
        demand: ArrayLike,
        tests: ArrayLike,
        shares: ArrayLike,
        terms: ArrayLike,
        prices: ArrayLike,
    ) -> None: ...
    def put(self, cell: int, channels: Sequence[int]) -> None: ...
    def measure(self, cell: int) -> tuple[float, int, int]: ...
