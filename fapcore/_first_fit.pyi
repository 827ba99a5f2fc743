from numpy.typing import ArrayLike

from fapcore.network import Network

class FirstFit:
    def __init__(self, network: Network, sizes: ArrayLike) -> None: ...
