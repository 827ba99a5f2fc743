from numpy.typing import ArrayLike

from fapcore.channels.network import Network

class FirstFit:
    def __init__(self, network: Network, sizes: ArrayLike) -> None: ...
