import numpy as np
from numpy.typing import ArrayLike, NDArray

from fapcore.base._job_pool import JobPool
from fapcore.base.deadline import Deadline
from fapcore.channels.network import Network

class OrderPopulation(JobPool):
    members: int
    least_span: int
    mean_span: float
    def __init__(
        self,
        network: Network,
        sizes: ArrayLike,
        size: int,
        offspring: int,
        crossover_rate: float,
        mutation_rate: float,
        goal: float,
        weights: ArrayLike,
        lanes: int = 1,
    ) -> None: ...
    def draw(self, seed: int) -> None: ...
    def select(self, seed: int) -> None: ...
    def breed(self, deadline: Deadline | None = None) -> None: ...
    def adopt(self, genes: ArrayLike, deadline: Deadline | None = None) -> None: ...
    def survive(self) -> int: ...
    def best_child(self) -> tuple[int, NDArray[np.int32]]: ...
    def snapshot(self) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]: ...
