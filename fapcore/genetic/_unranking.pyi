from numpy.typing import ArrayLike

from fapcore.base._typing import Ints

class Decoder:
    def __init__(self, sizes: Ints, ordered: bool) -> None: ...

def encode_ordinal(order: ArrayLike) -> Ints: ...
