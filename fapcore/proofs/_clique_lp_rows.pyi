import numpy as np
from numpy.typing import ArrayLike, NDArray

class CliqueRowSearch:
    def __init__(
        self, sizes: ArrayLike, edges: ArrayLike, windows: ArrayLike, repeats: int, seed: int = 0
    ) -> None: ...
    def find(
        self, savings: ArrayLike, own_savings: ArrayLike, root: int, patience: int
    ) -> tuple[float, NDArray[np.bool_], int]: ...
