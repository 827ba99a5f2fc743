from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.channels.network import Network
from fapcore.genetic._coder import Coder

class OrderCoder(Coder):
    def __init__(
        self,
        network: Network,
        sizes: ArrayLike,
        floors: ArrayLike = (0,),
        fitness: ArrayLike | None = None,
    ) -> None: ...
    def plan(self, genes: ArrayLike) -> Ints: ...
