from collections.abc import Sequence

from numpy.typing import ArrayLike

from fapcore.base.deadline import Deadline
from fapcore.penalties._shaped_values import ShapedValues
from fapcore.penalties._shapes import ShapedNetwork

class GroupAnnealing(ShapedValues):
    sweeps: int
    def __init__(
        self,
        network: ShapedNetwork,
        members: ArrayLike,
        sizes: ArrayLike,
        kinds: ArrayLike,
        choices: Sequence[ArrayLike],
        seed: int,
        penalty: float,
        homes: ArrayLike | None = None,
        change_cost: float = 0,
        most_changes: int | None = None,
        chain_rate: float = 0.5,
        redraw_period: int = 16,
        change_weights: ArrayLike | None = None,
    ) -> None: ...
    def run(self, temperature: float, work: int, deadline: Deadline | None = None) -> int: ...
