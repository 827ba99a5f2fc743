from numpy.typing import ArrayLike

class TreeRules:
    nodes: int
    def __init__(self, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None: ...

class TreeMender:
    def __init__(self, rules: TreeRules) -> None: ...
