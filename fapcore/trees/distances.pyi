from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline

METRICS: tuple[str, ...]

class Distances:
    nodes: int
    def __init__(self, data: ArrayLike, metric: str = "matrix", radius: float = 1) -> None: ...
    def spanning_tree(
        self, penalties: ArrayLike, deadline: Deadline | None = None
    ) -> Ints | None: ...
