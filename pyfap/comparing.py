"""Runs several methods on several problems, over several seeds."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from itertools import product
from statistics import fmean, median, stdev
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pyfap.base.errors import InputError, name_of, shown
from pyfap.base.frames import Frame, new_frame
from pyfap.base.kinds import MethodName
from pyfap.base.labels import sequence
from pyfap.base.numbers import is_whole, whole
from pyfap.base.problem import Problem, choice, ensure_problem
from pyfap.base.result import Result
from pyfap.engine.method import Method
from pyfap.formats.text.files import Source
from pyfap.methods import method_named
from pyfap.reading import read
from pyfap.reports.plots.convergence import draw_convergence
from pyfap.solving import solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RESULT_FIELDS = (
    "status",
    "objective",
    "bound",
    "seconds",
    "seconds_to_best",
    "evaluations",
    "stopped_by",
)
RUN_COLUMNS = ("problem", "method", "seed", *RESULT_FIELDS, "error")
SUMMARY_COLUMNS = (
    "problem",
    "method",
    "runs",
    "solved",
    "proved",
    "failed",
    "best",
    "mean",
    "std",
    "worst",
    "seconds",
)


class RunKey(NamedTuple):
    problem: str
    method: str
    seed: int


@dataclass(frozen=True, repr=False)
class Comparison:
    """What `compare` returns.

    Attributes
    ----------
    runs
        Every (problem, method, seed), by their names.
    results
        By such a triple, the `Result` of each run that ended.
    errors
        Likewise, the message of each run that failed.
    """

    runs: tuple[RunKey, ...]
    results: dict[RunKey, Result]
    errors: dict[RunKey, str]

    def _run_rows(self) -> Iterator[tuple[object, ...]]:
        for key in self.runs:
            result = self.results.get(key)
            status, *rest = (getattr(result, it, None) for it in RESULT_FIELDS)
            yield *key, status or "failed", *rest, self.errors.get(key)

    def _groups(self) -> dict[str, dict[str, list[Result]]]:
        groups: dict[str, dict[str, list[Result]]] = {}
        for key in self.runs:
            results = groups.setdefault(key.problem, {}).setdefault(key.method, [])
            results += [self.results[key]] if key in self.results else []
        return groups

    def _summary_rows(self) -> Iterator[tuple[object, ...]]:
        for problem, methods in self._groups().items():
            for method, results in methods.items():
                values = [it.objective for it in results if it.objective is not None]
                failed = sum(key[:2] == (problem, method) for key in self.errors)
                proved = sum(it.status in ("optimal", "infeasible") for it in results)
                spread = stdev(values) if len(values) > 1 else None
                figures = (
                    (min(values), fmean(values), spread, max(values)) if values else [None] * 4
                )
                seconds = median(it.seconds for it in results) if results else None
                yield (
                    problem,
                    method,
                    len(results) + failed,
                    len(values),
                    proved,
                    failed,
                    *figures,
                    seconds,
                )

    def to_frame(self) -> Frame:
        """A pandas frame with a row for each run. One that failed has that status, and an `error`."""
        return new_frame(RUN_COLUMNS, self._run_rows())

    def summary(self) -> Frame:
        """A pandas frame with a row for each problem and method.

        It counts the runs that found a valid solution (`solved`), `proved` their answer, and
        `failed` with an error. `best`, `mean`, `std` and `worst` are
        of the objectives of those that solved, and `seconds` is the median.
        """
        return new_frame(SUMMARY_COLUMNS, self._summary_rows())

    def plot(
        self, file: Source | None = None, *, by: Literal["seconds", "evaluations"] | None = None
    ) -> "Figure":
        """Each method's median, with its range over the seeds: a panel for each problem.

        It goes by evaluations if all runs are of genetic algorithms, and otherwise by seconds.
        A curve starts once all its runs have a value.
        """
        usual = "evaluations" if all(it.generations for it in self.results.values()) else "seconds"
        return draw_convergence(
            self._groups(), file, choice(by or usual, "by", ("seconds", "evaluations"))
        )

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.runs)} runs, {len(self.errors)} failed>"


def _method_name(method: Method) -> str:
    """With the parameters that differ from their defaults."""
    own = ((it.name, getattr(method, it.name), it.default) for it in fields(method))
    changed = [
        f"{name}={name_of(it) if callable(it) else it}" for name, it, usual in own if it != usual
    ]
    return f"{method.name} ({', '.join(changed)})" if changed else method.name


def _named(given: object, what: str, name_for: Callable[[int, Any], str]) -> dict[str, Any]:
    if isinstance(given, Mapping):
        named = {str(name): it for name, it in given.items()}
    else:
        named = {}
        is_one = isinstance(given, str | os.PathLike | Problem | Method)
        for at, item in enumerate([given] if is_one else sequence(given, what), 1):
            name = name_for(at, item)
            named[f"{name} #{at}" if name in named else name] = item
    if not named:
        raise InputError(f"{what} is empty")
    return named


def _as_method(given: object) -> Method:
    return given if isinstance(given, Method) else method_named(given, {})


def _problem_name(at: int, given: object) -> str:
    if isinstance(given, str | os.PathLike):
        return str(given)
    return getattr(given, "name", "") or f"problem {at}"


def _failure(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


def _run(problem: Problem, method: Method, seed: int, limits: dict[str, Any]) -> Result | str:
    try:
        return solve(problem, method, seed=seed, **limits)
    except Exception as error:
        return _failure(error)


class Trials:
    """The arguments of `compare`, checked, and the outcomes so far."""

    def __init__(
        self, problems: object, methods: object, seeds: object, limits: dict[str, Any]
    ) -> None:
        known = [
            it
            for it in inspect.signature(solve).parameters
            if it not in ("problem", "method", "seed")
        ]
        for name in limits:
            choice(name, "a limit's name", known)
        self.limits, self.problems = limits, _named(problems, "problems", _problem_name)
        for name, given in self.problems.items():
            self.problems[name] = read(given) if isinstance(given, str | os.PathLike) else given
            ensure_problem(self.problems[name])
        named = _named(methods, "methods", lambda _, it: _method_name(_as_method(it)))
        self.methods = {name: _as_method(it) for name, it in named.items()}
        listed = (
            range(whole(seeds, "seeds", 1, 10**6)) if is_whole(seeds) else sequence(seeds, "seeds")
        )
        distinct = dict.fromkeys(whole(it, "a seed", 0, 2**64 - 1) for it in listed)
        if not distinct:
            raise InputError("seeds is empty")
        self.runs = tuple(RunKey(*it) for it in product(self.problems, self.methods, distinct))
        self.outcomes: dict[RunKey, Result | str] = {}

    def _arguments(self, key: RunKey) -> tuple[Problem, Method, int, dict[str, Any]]:
        return self.problems[key.problem], self.methods[key.method], key.seed, self.limits

    def steps(self, executor: Executor | None) -> Iterator[None]:
        """It yields after each run. Seeds go outermost, so that a machine's drift hits all alike."""
        order = sorted(self.runs, key=lambda it: it.seed)
        if executor is None:
            for key in order:
                self.outcomes[key] = _run(*self._arguments(key))
                yield
            return
        if not callable(getattr(executor, "submit", None)):
            raise InputError(
                f"executor is {shown(executor)}, expected an Executor or a Dask client"
            )
        futures = {}
        try:
            for key in order:
                try:
                    futures[key] = executor.submit(_run, *self._arguments(key))
                except Exception as error:
                    self.outcomes[key] = _failure(error)
            for key, future in futures.items():
                try:
                    self.outcomes[key] = future.result()
                except Exception as error:
                    self.outcomes[key] = _failure(error)
                yield
        finally:
            for future in futures.values():
                future.cancel()

    def comparison(self) -> Comparison:
        done = {key: self.outcomes[key] for key in self.runs if key in self.outcomes}
        results = {key: it for key, it in done.items() if isinstance(it, Result)}
        return Comparison(
            tuple(done), results, {key: it for key, it in done.items() if isinstance(it, str)}
        )


def compare(
    problems: Iterable[Problem | Source] | Mapping[str, Problem | Source] | Problem,
    methods: Iterable[MethodName | Method] | Mapping[str, MethodName | Method],
    *,
    seeds: Iterable[int] | int = 5,
    executor: Executor | None = None,
    **limits: Any,
) -> Comparison:
    """Run each method on each problem with each seed. A run that fails loses no other.

    Parameters
    ----------
    problems
        A list or a dict by name, of problems or of what `read` takes.
    methods
        A list or a dict by name, of methods or their names.
    seeds
        The seeds, or how many to take from 0.
    executor
        A `concurrent.futures.Executor` or a Dask client, which then does the runs side by side.
    **limits
        Further arguments of `solve`, such as `time_limit` or `evaluations`.

    Examples
    --------
    >>> runs = pyfap.compare(["philadelphia:P3"], ["greedy", "ga"], seeds=2, evaluations=2000)
    >>> runs.summary()["solved"].tolist()
    [2, 2]
    """
    trials = Trials(problems, methods, seeds, limits)
    for _ in trials.steps(executor):
        pass
    return trials.comparison()
