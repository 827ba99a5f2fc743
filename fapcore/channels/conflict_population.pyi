from numpy.typing import ArrayLike

from fapcore.base._typing import Ints, Longs, Reals
from fapcore.base.deadline import Deadline
from fapcore.channels.delta_fitness import DeltaFitness
from fapcore.channels.interference import Interference

CROSSOVERS: tuple[str, ...]

class ConflictPopulation:
    evaluations: int
    generations: int
    least: float
    def __init__(
        self,
        fitness: DeltaFitness,
        interference: Interference,
        low: int,
        high: int,
        seed: int,
        *,
        size: int = 50,
        crossover: str = "none",
        crossover_rate: float = 0.4,
        mutation_rate: float = 0.1,
        acceptance: float = 1.0,
        elitist: bool = False,
        windowed: bool = False,
        co_cell_safe: bool = False,
        owners: ArrayLike | None = None,
    ) -> None: ...
    @property
    def plan(self) -> Ints: ...
    @property
    def members(self) -> tuple[Ints, Longs]: ...
    def adopt(self, plan: ArrayLike) -> None: ...
    def evolve(self, generations: int, deadline: Deadline | None = None) -> None: ...
    def _trace(
        self, generations: int, evaluations: int, deadline: Deadline | None = None
    ) -> Reals: ...
    def _costs(self) -> Reals: ...
