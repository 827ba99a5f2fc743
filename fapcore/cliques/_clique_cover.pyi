from numpy.typing import ArrayLike

from fapcore.base._typing import Ints

def covering_cliques(nodes: int, edges: ArrayLike, least: int, work: int) -> tuple[Ints, Ints]: ...
