"""How often a mutation that is not the paper's own applies in a published algorithm."""

from pyfap.base.errors import name_of
from pyfap.base.notes import caution
from pyfap.engine.genetic.coding import Coding
from pyfap.ga.steps import Operator


def foreign_rate(mutation: Operator, coding: Coding, share: float = 1.0) -> float:
    """The rate at which it changes this share of the children, "reset" by one gene each."""
    return share / coding.length if mutation == "reset" else share


def warn_of_idle_rate(method: str, mutation: Operator) -> None:
    name = mutation if isinstance(mutation, str) else name_of(mutation)
    caution(f"{method}'s mutation_rate is for its own mutation: {name} gets every child")
