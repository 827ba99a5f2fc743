"""The steps of a generation. A name runs in the kernel; a callable gets arrays, and is checked."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fapcore.genetic._selection import SCHEMES
from fapcore.genetic.operators import CROSSOVERS
from pyfap.base.errors import name_of
from pyfap.base.numbers import Flags, Ints
from pyfap.engine.genetic.breeding import Breeding
from pyfap.ga.arguments import checked_genes, checked_picks

Operator = str | Callable[..., Any]
SURVIVALS = SCHEMES
SELECTIONS = tuple(name for name in SCHEMES if name != "children")
MUTATIONS = ("reset", "exchange", "insert")
__all__ = ["CROSSOVERS", "MUTATIONS", "SELECTIONS", "SURVIVALS", "Operator", "Settings", "Steps"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    population: int
    offspring: int
    selection: Operator
    crossover: Operator
    crossover_rate: float  # of pairs
    mutation: Operator
    mutation_rate: float  # of genes for "reset", and otherwise of children
    survival: Operator = "best"
    elite: int = 0
    repair: bool = True
    improve: bool = False
    sigma: float = 0  # of a wheel with sigma truncation
    children_win: bool = True  # ties with parents, under "best"


class Steps:
    def __init__(self, settings: Settings, breeding: Breeding) -> None:
        self.settings, self.breeding = settings, breeding
        self.population, self.rng = breeding.population, breeding.context.rng
        self.limits = breeding.coding.coder.limits.copy()
        self.limits.flags.writeable = False
        self.elite = min(settings.elite, settings.population)
        self.settled: Counter[str] = Counter()

    def select(self) -> None:
        selection = self.settings.selection
        if isinstance(selection, str):
            self.population.select(selection, self.settings.sigma)
        else:
            self.population.select_ranks(
                self._picks("selection", selection, self.settings.offspring)
            )

    def cross(self) -> None:
        crossover, rate = self.settings.crossover, self.settings.crossover_rate
        if crossover == "optimal":
            self.breeding.cross_optimally(rate, self.settled)
        elif isinstance(crossover, str):
            self.population.cross(crossover, rate)
        else:
            self.population.cross("uniform", 0)  # so each child starts as its first parent
            genes = self.population.children()
            rows = np.flatnonzero(self._drawn(len(genes) // 2, rate).repeat(2))
            self._apply("crossover", crossover, genes, rows, genes[rows ^ 1])

    def mutate(self) -> None:
        mutation, rate = self.settings.mutation, self.settings.mutation_rate
        if isinstance(mutation, str):
            self.population.mutate(mutation, rate)
        else:
            genes = self.population.children()
            rows = np.flatnonzero(self._drawn(len(genes), rate))
            self._apply("mutation", mutation, genes, rows, self.limits)

    def survive(self) -> None:
        survival = self.settings.survival
        if isinstance(survival, str):
            self.population.survive(survival, self.elite, self.settings.children_win)
        else:
            picks = self._picks("survival", survival, self.settings.population)
            self.population.survive_rows(picks, self.elite)

    def _drawn(self, count: int, rate: float) -> Flags:
        return np.full(count, True) if rate == 1 else self.rng.random(count) < rate

    def _picks(self, step: str, operator: Callable[..., Any], count: int) -> Ints:
        costs = self.population.rival_keys()
        size, name = len(costs), f"what the {step} {name_of(operator)} returned"
        return checked_picks(operator(costs, count, self.rng), name, count, size)

    def _apply(
        self, step: str, operator: Callable[..., Any], genes: Ints, rows: Ints, second: Ints
    ) -> None:
        """Replace these rows of the children by what the operator makes of them."""
        if not len(rows):
            return
        is_whole = len(rows) == len(genes)
        made = operator(genes if is_whole else genes[rows], second, self.rng)
        name = f"what the {step} {name_of(operator)} returned"
        made = checked_genes(made, name, self.limits, len(rows))
        if not is_whole:
            genes[rows] = made
        self.population.replace_children(made if is_whole else genes)
