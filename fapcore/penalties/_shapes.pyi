from numpy.typing import ArrayLike

class ShapedNetwork:
    variables: int
    width: int
    def __init__(
        self,
        unary: ArrayLike,
        domain_of: ArrayLike,
        shapes: ArrayLike,
        hard: ArrayLike,
        edges: ArrayLike,
        shape_of: ArrayLike,
        weights: ArrayLike,
    ) -> None: ...
    def measure(self, values: ArrayLike) -> tuple[int, float]: ...
