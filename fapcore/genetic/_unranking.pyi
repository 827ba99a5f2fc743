from fapcore.base._typing import Ints

class Decoder:
    def __init__(self, sizes: Ints, ordered: bool) -> None: ...
