from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline

class CliqueTabu:
    weight: int
    moves: int
    def __init__(
        self, nodes: int, pairs: ArrayLike, weights: ArrayLike, seed: int, complement: bool = False
    ) -> None: ...
    @property
    def clique(self) -> Ints: ...
    def run(self, work: int, deadline: Deadline | None = None) -> None: ...
