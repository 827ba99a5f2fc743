from numpy.typing import ArrayLike

from fapcore._typing import Longs
from fapcore.deadline import Deadline

MAX_WEIGHT: int

def minimise(
    linear: ArrayLike,
    edges: ArrayLike,
    couplings: ArrayLike,
    work: int,
    deadline: Deadline | None = None,
) -> tuple[Longs | None, int]: ...
