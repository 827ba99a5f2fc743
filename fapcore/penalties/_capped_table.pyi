from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.penalties._sparse_costs import SparseCosts

class CappedTableSearch:
    unit: int
    least_cost: int
    work: int
    chunks_a_move: float
    def __init__(self, bands: SparseCosts, cap: int, seed: int = 0) -> None: ...
    @property
    def cost(self) -> int: ...
    @property
    def best_cost(self) -> int: ...
    @property
    def best_values(self) -> Ints: ...
    @property
    def values(self) -> Ints: ...
    @values.setter
    def values(self, values: ArrayLike) -> None: ...
    def anneal(
        self,
        hot: float,
        cold: float,
        work: int,
        swaps: float = 0,
        pace: float = 1,
        chains: bool = False,
    ) -> None: ...
    def matched(self, values: ArrayLike) -> Ints: ...
    def relink(self, values: ArrayLike, share: float) -> None: ...
