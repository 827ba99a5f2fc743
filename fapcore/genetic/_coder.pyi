from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fapcore.base._typing import Ints

RECORD: np.dtype[np.void]

class Coder:
    limits: Ints
    effort: int
    def twin(self) -> Self: ...
    def random(self, count: int, seed: int) -> Ints: ...
    def scores(self, genes: ArrayLike) -> NDArray[np.void]: ...
    def changed(self, genes: ArrayLike, improving: bool, seed: int) -> Ints: ...
