from numpy.typing import ArrayLike

from fapcore._typing import Ints

class ClauseStore:
    variables: int
    def atom(self, variable: ArrayLike, value: ArrayLike) -> Ints: ...
    def add_clauses(self, clauses: ArrayLike) -> None: ...
