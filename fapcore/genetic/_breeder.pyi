from numpy.typing import ArrayLike

from fapcore.base._job_pool import JobPool
from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.genetic._coder import Coder

MUTATIONS: tuple[str, ...]
STAGES: tuple[str, ...]

class Breeder(JobPool):
    def __init__(
        self, coder: Coder, size: int, offspring: int, seed: int, threads: int = 1
    ) -> None: ...
    def cross(self, kind: str, rate: float) -> None: ...
    def cross_optimally(
        self, rate: float, deadline: Deadline | None = None
    ) -> tuple[dict[str, int], Ints, Ints]: ...
    def mutate(self, kind: str, rate: float) -> None: ...
    def children(self, deadline: Deadline | None = None) -> Ints: ...
    def replace_children(self, genes: ArrayLike) -> None: ...
