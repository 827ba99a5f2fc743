from collections.abc import Iterable

from numpy.typing import ArrayLike

from fapcore.base._typing import Longs

MAX_TOTAL: int
MAX_POSITION: int

class CostNetwork:
    variables: int
    def __init__(
        self,
        sizes: ArrayLike,
        unary: ArrayLike,
        tables: Iterable[ArrayLike] = (),
        uses: ArrayLike = (),
        positions: ArrayLike = (),
        rules: ArrayLike = (),
        weights: ArrayLike | None = None,
        shapes: ArrayLike | None = None,
    ) -> None: ...
    def cost(self, values: ArrayLike) -> int: ...
    @property
    def edges(self) -> Longs: ...
    def table(self, one: int, other: int) -> Longs: ...
