"""What a genetic algorithm needs from a problem."""

from abc import ABC, abstractmethod
from copy import copy
from typing import Self

from fapcore.base.deadline import Deadline
from fapcore.genetic._coder import Coder
from pyfap.base.numbers import Ints, State
from pyfap.engine.context import SearchContext
from pyfap.engine.task import Task


class Coding(ABC):
    """Genes for one task: a kernel that works on them, and the ways between genes and states."""

    task: Task

    @property
    @abstractmethod
    def length(self) -> int:
        """The number of genes. Without any, there is no coder."""

    @property
    @abstractmethod
    def coder(self) -> Coder:
        """It holds one thread's buffers."""

    @abstractmethod
    def needs_search(self, context: SearchContext) -> bool:
        """Claim the plain bounds, and settle a problem that is impossible or has no genes."""

    @abstractmethod
    def state(self, genes: Ints) -> State: ...

    @abstractmethod
    def genes(self, state: State) -> Ints:
        """They cost no more than a valid state. One that no genes resemble is an InputError."""

    @abstractmethod
    def offer(self, context: SearchContext, genes: Ints, cost: float) -> None:
        """Hand in genes that break nothing, with their exact objective."""

    def twin(self) -> Self:
        """A copy for another thread."""
        twin = copy(self)
        vars(twin)["coder"] = self.coder.twin()
        return twin

    def decode(self, genes: Ints) -> object:
        return self.task.decode(self.state(genes))

    def encode(self, solution: object) -> Ints:
        return self.genes(self.task.encode(solution))

    def cross_exactly(self, parents: Ints, deadline: Deadline) -> tuple[Ints, str | None]:
        """The child of a crossover that the kernel gave up on, and the stage that settled it."""
        return parents[0], None
