from numpy.typing import ArrayLike

from fapcore.base._typing import Ints, Reals

def weakest_partitions(
    edges: ArrayLike, values: ArrayLike, members: ArrayLike
) -> tuple[Ints, Reals]: ...
