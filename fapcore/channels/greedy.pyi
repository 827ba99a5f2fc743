from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.channels.network import Network

def assign_greedy(
    network: Network, orders: ArrayLike, deadline: Deadline | None = None
) -> Ints: ...
def assign_by_saturation(
    network: Network, priority: ArrayLike, deadline: Deadline | None = None
) -> Ints: ...
