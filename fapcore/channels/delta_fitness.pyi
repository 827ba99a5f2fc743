from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.channels.network import Network

class DeltaFitness:
    network: Network
    def __init__(self, network: Network) -> None: ...
    def conflicts(self, plan: ArrayLike) -> Ints: ...
    def deltas(
        self, plan: ArrayLike, transmitters: ArrayLike, channels: ArrayLike, apply: bool = True
    ) -> Ints: ...
