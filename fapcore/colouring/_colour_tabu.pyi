from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline

MAX_DEGREE: int

class ColourTabu:
    work: int
    moves: int
    fewest: int
    def __init__(self, nodes: int, edges: ArrayLike, seed: int = 0) -> None: ...
    def reset(self, colouring: ArrayLike, colours: int) -> None: ...
    @property
    def colouring(self) -> Ints: ...
    def run(self, steps: int, deadline: Deadline | None = None) -> bool: ...
