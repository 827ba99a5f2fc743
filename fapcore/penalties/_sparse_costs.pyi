from numpy.typing import ArrayLike

from fapcore.base._typing import Ints, Longs
from fapcore.base.deadline import Deadline
from fapcore.penalties.costs import CostNetwork

class SparseCosts:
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
    def survey(self, cap: int) -> tuple[Longs, int, int]: ...
    def in_units(self, cap: int, unit: int) -> tuple[Ints, Longs]: ...
