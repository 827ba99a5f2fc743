import numpy as np
from numpy.typing import ArrayLike, NDArray

from fapcore.base._typing import Ints, Reals

def weakest_blossoms(
    edges: ArrayLike, values: ArrayLike, limits: ArrayLike, slacks: ArrayLike, most: int
) -> tuple[NDArray[np.bool_], Reals, Ints]: ...
