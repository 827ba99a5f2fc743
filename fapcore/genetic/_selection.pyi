from numpy.typing import ArrayLike

from fapcore.base._typing import Ints

SCHEMES: tuple[str, ...]

def select(
    scheme: str,
    costs: ArrayLike,
    count: int,
    seed: int,
    sigma: float = 0,
    rivals: int = 2,
    parents: int = 0,
) -> Ints: ...
