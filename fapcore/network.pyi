from numpy.typing import ArrayLike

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
