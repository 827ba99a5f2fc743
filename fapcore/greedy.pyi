from numpy.typing import ArrayLike

from fapcore._typing import Ints
from fapcore.deadline import Deadline
from fapcore.network import Network

def assign_greedy(
    network: Network, orders: ArrayLike, deadline: Deadline | None = None
) -> Ints: ...
def assign_by_saturation(
    network: Network, priority: ArrayLike, deadline: Deadline | None = None
) -> Ints: ...
