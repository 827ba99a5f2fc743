from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.proofs._clauses import ClauseStore

class LearningSolver(ClauseStore):
    conflicts: int
    def __init__(
        self, ranges: ArrayLike, pairs: ArrayLike = (), gaps: ArrayLike = (), seed: int = 0
    ) -> None: ...
    def prefer(self, values: ArrayLike) -> None: ...
    @property
    def values(self) -> Ints: ...
    def run(self, work: int = ..., deadline: Deadline | None = None) -> bool | None: ...
