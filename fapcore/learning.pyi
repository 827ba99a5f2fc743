from numpy.typing import ArrayLike

from fapcore._clauses import ClauseStore
from fapcore._typing import Ints
from fapcore.deadline import Deadline

class LearningSolver(ClauseStore):
    conflicts: int
    def __init__(
        self, ranges: ArrayLike, pairs: ArrayLike = (), gaps: ArrayLike = (), seed: int = 0
    ) -> None: ...
    def prefer(self, values: ArrayLike) -> None: ...
    @property
    def values(self) -> Ints: ...
    def run(self, work: int = ..., deadline: Deadline | None = None) -> bool | None: ...
