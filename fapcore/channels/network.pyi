from numpy.typing import ArrayLike

from fapcore.base._typing import Ints

MAX_CHANNELS: int
MAX_SEPARATION: int

class Network:
    cells: int
    transmitters: int
    channels: int
    widest: int
    def __init__(
        self,
        demand: ArrayLike,
        own_separation: ArrayLike,
        edges: ArrayLike,
        separation: ArrayLike,
        channels: int,
        masks: ArrayLike | None = None,
        mask_of: ArrayLike | None = None,
    ) -> None: ...
    def expand(self, edges: ArrayLike) -> tuple[Ints, Ints]: ...
    def transmitter_pairs(self) -> tuple[Ints, Ints]: ...
