from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.genetic._coder import Coder
from fapcore.penalties.costs import CostNetwork

class ValueCoder(Coder):
    def __init__(
        self,
        network: CostNetwork,
        length: int,
        scale: tuple[int, int, float, float],
        work: int,
        marks: ArrayLike | None = None,
        reach: tuple[int, int] | None = None,
    ) -> None: ...
    def values(self, genes: ArrayLike) -> Ints: ...
