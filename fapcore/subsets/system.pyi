from numpy.typing import ArrayLike

from fapcore.base._typing import Flags, Ints, Reals
from fapcore.base.deadline import Deadline

ORDERS: tuple[str, ...]

class SubsetSystem:
    nodes: int
    edges: int
    subsets: int
    def __init__(self, members: ArrayLike, edges: ArrayLike, costs: ArrayLike) -> None: ...
    def connected(self, graph: ArrayLike) -> Flags: ...
    def repair(
        self, graphs: ArrayLike, order: str, seed: int, deadline: Deadline | None = None
    ) -> tuple[Ints, Reals]: ...
