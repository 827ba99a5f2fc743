from numpy.typing import ArrayLike

from fapcore.channels.network import Network

class Interference:
    network: Network
    def __init__(
        self, network: Network, edges: ArrayLike = (), co: ArrayLike = (), adjacent: ArrayLike = ()
    ) -> None: ...
    def measure(self, plan: ArrayLike) -> tuple[int, float]: ...
