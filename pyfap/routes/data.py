"""What a problem of routes holds."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from pyfap.base.data import ProblemData
from pyfap.base.errors import InputError
from pyfap.base.labels import Label
from pyfap.base.numbers import Ints
from pyfap.base.problem import Problem

LEVELS = 11  # 0 is the strictest
MAX_FREQUENCY = 10**9
RoutePlan: TypeAlias = dict[Label, list[int]]  # by route, its frequency and its polarisation


class Tie(NamedTuple):
    """A hard rule: the distance of two frequencies, or of two polarisations, is or is not the gap."""

    one: int
    other: int
    on_frequency: bool
    is_equal: bool
    gap: int


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RouteData(ProblemData):
    frequencies: tuple[tuple[int, ...], ...]  # by route
    polarisations: tuple[tuple[int, ...], ...]  # likewise, of -1 and 1
    ties: tuple[Tie, ...]
    pairs: Ints
    least: Ints  # distances: by pair, under equal and then different polarisations, by level

    def facts(self) -> dict[str, int]:
        return {
            "routes": len(self.labels),
            "hard constraints": len(self.ties),
            "pairs with levels": len(self.pairs),
            "frequencies": len(set().union(*set(self.frequencies))),
        }

    def arguments(self) -> dict[str, Any]:
        names = self.labels.names
        return {
            "frequencies": dict(zip(names, self.frequencies, strict=True)),
            "polarisations": dict(zip(names, self.polarisations, strict=True)),
            "ties": [(names[one], names[other], *rest) for one, other, *rest in self.ties],
            "levels": [
                (*self.labels.take(pair), *least)
                for pair, least in zip(self.pairs, self.least.tolist(), strict=True)
            ],
        }


class RouteProblem(Problem[RoutePlan]):
    """What `read` gives for a ROADEF 2001 file. A solution is {route: [frequency, polarisation]}."""

    kind = "routes"
    _data: RouteData

    def replace(self, **changes: object) -> "RouteProblem":
        raise InputError("a ROADEF problem cannot be changed: edit its file")

    @property
    def routes(self) -> tuple[Label, ...]:
        return self._data.labels.names
