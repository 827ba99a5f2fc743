from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.genetic._coder import Coder
from fapcore.trees._tree_repair import TreeRules

class TreeCoder(Coder):
    def __init__(
        self,
        rules: TreeRules,
        determinant: bool,
        break_cost: float,
        heuristic: bool = False,
        weight: float | None = None,
    ) -> None: ...
    def edges(self, genes: ArrayLike) -> Ints: ...
    def genes_of(self, parents: ArrayLike) -> Ints: ...
