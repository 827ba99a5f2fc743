from numpy.typing import ArrayLike

from fapcore.base._typing import Ints
from fapcore.base.deadline import Deadline
from fapcore.subsets.system import SubsetSystem

def sharing(system: SubsetSystem, deadline: Deadline | None = None) -> Ints: ...
def add_by_benefit(
    system: SubsetSystem, costs: ArrayLike | None = None, deadline: Deadline | None = None
) -> Ints: ...
def complete_in_turn(system: SubsetSystem, deadline: Deadline | None = None) -> Ints: ...
