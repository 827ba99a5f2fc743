import numpy as np
from numpy.typing import ArrayLike, NDArray

def ascend(
    sizes: ArrayLike,
    columns: ArrayLike,
    weights: ArrayLike,
    least: ArrayLike,
    prices: ArrayLike,
    upper: ArrayLike,
    centre: ArrayLike,
    duals: ArrayLike,
    stride: float,
    sweeps: int,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
