from numpy.typing import ArrayLike

from fapcore.base._typing import Longs
from fapcore.base.deadline import Deadline

MAX_WEIGHT: int

class RoofDual:
    def __init__(self, work: int) -> None: ...

def minimise(
    linear: ArrayLike,
    edges: ArrayLike,
    couplings: ArrayLike,
    work: int,
    deadline: Deadline | None = None,
) -> tuple[Longs | None, int]: ...
