from fapcore.genetic._coder import Coder
from fapcore.subsets.system import SubsetSystem

class EdgeCoder(Coder):
    def __init__(self, system: SubsetSystem, order: str = "sequential") -> None: ...
