"""What a run returns, and what a callback sees on the way."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple

from pyfap.base.errors import InputError, name_of
from pyfap.base.frames import Frame, new_frame
from pyfap.base.kinds import Solution
from pyfap.base.labels import Label
from pyfap.base.notebook import facts_html, rows_html

if TYPE_CHECKING:
    from networkx import Graph

FORMAT_VERSION = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Stop = Literal[
    "proof",
    "target",
    "time",
    "iterations",
    "evaluations",
    "convergence",
    "callback",
    "interrupt",
    "stop",
    "patience",
]


class Improvement(NamedTuple):
    """A better solution or bound, and when it came."""

    seconds: float
    value: float


class GenerationRow(NamedTuple):
    """The evaluations and seconds up to its end, and its members' least and mean cost."""

    number: int
    evaluations: int
    seconds: float
    best: float
    mean: float


class Change(NamedTuple):
    """A transmitter that differs from the initial plan; None stands for no channel."""

    cell: Label
    before: int | None
    after: int | None


def jsonable(value: object) -> object:
    """The value with text for keys and for labels that JSON cannot hold."""
    if isinstance(value, dict):
        return {str(key): jsonable(entry) for key, entry in value.items()}
    if isinstance(value, Improvement | Change | GenerationRow):
        return jsonable(value._asdict())
    if isinstance(value, list | tuple):
        return [entry if type(entry) is int else jsonable(entry) for entry in value]
    if callable(value):
        return name_of(value)
    return value if value is None or isinstance(value, str | int | float) else str(value)


@dataclass(frozen=True, repr=False, kw_only=True)
class Result(Generic[Solution]):
    """The outcome of a run.

    Attributes
    ----------
    status
        "optimal" (proved), "feasible", "infeasible" (proved), or "unknown" if nothing valid was found.
    objective
        The solution's value, from a check that shares no code with the search.
    bound, gap
        A lower bound, or None; and their difference over the larger magnitude.
    solution
        By your labels, or None.
    reason
        Why there is no solution.
    stopped_by
        "proof", "target", "time", "iterations", "evaluations", "convergence", "callback", "stop",
        "patience" or "interrupt".
    seconds, seconds_to_best
        From the call of `solve`.
    evaluations, iterations
        The work done. The unit of an evaluation depends on the method.
    history, bound_history
        Each gain, as an `Improvement`.
    generations
        For a genetic algorithm, rows with `number`, `evaluations`, `seconds`, `best` and `mean`.
    changes
        With an initial channel plan or a project's live one, each `Change` from it.
    nearest
        With no solution, a plan that breaks few rules.
    details
        What a method has to add. For "auto", ``details["searches"]`` has a row for each search, with
        `name`, `seconds`, `evaluations`, `improvements` and `bounds`. The row "set-up" holds the time
        outside them, and seconds are the mean over the threads. Only the keys that the manual
        names are stable.
    method, parameters, seed, threads
        Enough to repeat the run.
    pyfap
        The version of the file format.

    Examples
    --------
    >>> result = pyfap.solve(pyfap.ChannelProblem({("A", "B"): 2}))
    >>> result.status, result.objective, result.bound
    ('optimal', 2, 2)
    """

    status: Status
    objective: float | None
    bound: float | None
    gap: float | None
    solution: Solution | None
    reason: str | None
    stopped_by: Stop
    seconds: float
    seconds_to_best: float | None
    evaluations: int
    iterations: int
    history: tuple[Improvement, ...]
    bound_history: tuple[Improvement, ...]
    generations: tuple[GenerationRow, ...] = field(default=(), compare=False)
    changes: tuple[Change, ...] | None = None
    nearest: Any = None  # without a valid plan: one that breaks few rules, and is no solution
    details: dict[str, Any]
    method: str
    parameters: dict[str, Any]
    seed: int
    threads: int
    pyfap: int = FORMAT_VERSION
    _network: tuple[tuple[Label, ...], list[float]] | None = None  # the nodes, and the edges' costs
    _columns: tuple[str, ...] = ()  # of the solution as a table, where its shape does not tell

    def _table(self) -> tuple[tuple[str, ...], list[tuple[object, ...]]]:
        solution: Any = self.solution
        if self._network is not None:
            edges = zip(solution, self._network[1], strict=True)
            return ("from", "to", "cost"), [(*edge, cost) for edge, cost in edges]
        if isinstance(solution, list):
            return ("node",), [(node,) for node in solution]
        if not any(isinstance(entry, list) for entry in solution.values()):
            return self._columns or ("variable", "value"), list(solution.items())
        rows = [(cell, channel) for cell, channels in solution.items() for channel in channels]
        if self.changes is None:
            return ("cell", "channel"), [*rows]
        new = {(change.cell, change.after) for change in self.changes}
        return ("cell", "channel", "changed"), [(*row, row in new) for row in rows]

    def to_frame(self) -> Frame:
        """The solution as a pandas frame, with a row for each transmitter, link, variable or edge."""
        if self.solution is None:
            raise InputError(f"there is no solution: the status is {self.status}")
        columns, rows = self._table()
        return new_frame(columns, rows)

    def _repr_html_(self) -> str:
        facts = {
            "objective": self.objective,
            "bound": self.bound,
            "gap": f"{self.gap:.2%}" if self.gap else None,
            "reason": self.reason,
            "changes": None if self.changes is None else len(self.changes),
            "method": f"{self.method}, seed {self.seed}",
            "stopped by": f"{self.stopped_by}, after {self.seconds:.2f} s",
        }
        table = "" if self.solution is None else rows_html(*self._table())
        return facts_html(f"Result: {self.status}", facts.items()) + table

    def to_networkx(self) -> "Graph":
        """A tree or subset solution as a graph over all the nodes, with each cost as "weight"."""
        if self._network is None:
            raise InputError("only a solution of a TreeProblem or a SubsetProblem is a graph")
        import networkx as nx

        graph = nx.empty_graph(self._network[0])
        graph.add_weighted_edges_from(self._table()[1])
        return graph

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data, as `--json` prints them."""
        names = (entry.name for entry in fields(self) if not entry.name.startswith("_"))
        return {name: jsonable(getattr(self, name)) for name in names}

    def __repr__(self) -> str:
        values = self.reason or f"objective {self.objective}, bound {self.bound}"
        ending = f"stopped by {self.stopped_by} after {self.seconds:.2f} s"
        return f"<Result {self.status}: {values}, {self.method} {ending}>"


@dataclass(frozen=True)
class Progress:
    """A snapshot of a run. A callback gets it.

    It has `seconds`, `objective`, `bound` and `evaluations`. `improved` is true if its solution is
    new. `solution` and `result` are built and checked when you ask for them.
    """

    seconds: float
    objective: float | None
    bound: float | None
    evaluations: int
    improved: bool
    _finish: Callable[[], Result] = field(repr=False, compare=False)

    @cached_property
    def result(self) -> Result:
        """The run so far as a checked Result. It is built on first use, as that takes time."""
        return self._finish()

    @property
    def solution(self) -> Any:
        return self.result.solution


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best found so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
