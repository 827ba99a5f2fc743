from numpy.typing import ArrayLike

from fapcore._typing import Ints
from fapcore.costs import CostNetwork
from fapcore.deadline import Deadline

class Bands:
    complete: bool
    banded_arcs: int
    reach: int
    slots: Ints
    lengths: Ints
    def __init__(
        self,
        network: CostNetwork,
        most_entries: int,
        positions: ArrayLike | None = None,
        deadline: Deadline | None = None,
    ) -> None: ...
