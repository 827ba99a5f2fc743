from numpy.typing import ArrayLike

from fapcore.base._typing import Ints, Longs
from fapcore.base.deadline import Deadline

def kruskal(nodes: int, edges: ArrayLike) -> tuple[Ints, Ints, Ints, Ints]: ...
def bounded_forest(edges: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Ints: ...
def exchange_edges(
    edges: ArrayLike,
    costs: ArrayLike,
    tree: ArrayLike,
    lower: ArrayLike,
    upper: ArrayLike,
    deadline: Deadline | None = None,
    work: int = ...,
) -> Longs: ...
