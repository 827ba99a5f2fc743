from collections.abc import Sequence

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
        tables: Sequence[ArrayLike] = (),
        uses: ArrayLike = (),
        positions: ArrayLike = (),
        rules: ArrayLike = (),
    ) -> None: ...
    def cost(self, values: ArrayLike) -> int: ...
    @property
    def edges(self) -> Longs: ...
    def table(self, one: int, other: int) -> Longs: ...
