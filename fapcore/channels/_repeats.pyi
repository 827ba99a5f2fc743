from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.channels.network import Network

def conflicts_outside(network: Network, plan: ArrayLike, first: int, end: int) -> Ints: ...
def spread(
    network: Network, plan: ArrayLike, owners: ArrayLike, movers: ArrayLike
) -> tuple[Ints, Ints]: ...
