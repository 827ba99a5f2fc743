"""Shares one thread's time among the searches of a table and of its views."""

import math
from collections.abc import Generator, Iterator
from typing import Any

from pyfap.engine.context import SearchContext
from pyfap.engine.entries import Entry, Subject, Table, View
from pyfap.engine.method import Search
from pyfap.engine.tally import SET_UP
from pyfap.engine.work import CALL, STEP, Working

# Time moves to what gains.
BOOST = 3.0  # on a new search, and on one that has just gained: higher starves the others
PATIENCE = 20 * STEP  # of its own without a gain, for half of that: more trusts a success longer
FADED = 0.05  # what an early search keeps of its share: more lets it win late, at the others' cost
# A late search's share is multiplied by the time since the best solution, over that before it.
WARM_UP = 300 * STEP  # added to the time before: more keeps an early best from passing for a stall
STALL_RANGE = (0.2, 3.0)  # higher bounds more, and solves later


def _opening(view: View[Any], subject: Any) -> Working[Any]:
    opened = view.open(subject) if view.open else subject
    return (yield from opened) if isinstance(opened, Generator) else opened


class _Runner:
    """A row in one run. A view runs until it is open, and then holds its table's runners."""

    def __init__(self, row: Entry[Any] | View[Any], subject: Any, context: SearchContext) -> None:
        self.row, self.subject, self.context = row, subject, context
        self.steps: Iterator[float] | None = None
        self.inner: list[_Runner] | None = None
        self.credit = self.idle = 0.0  # work: what it is owed, and its own since it last gained
        self.prospect = 1.0
        is_free = isinstance(row, View) and not row.open
        self.fee: float = 0 if is_free else getattr(subject, "set_up", 0)  # owed before it starts

    def start(self) -> Iterator[float]:
        row = self.row
        return _opening(row, self.subject) if isinstance(row, View) else row.start(self.subject)

    @property
    def share(self) -> float:
        share = self.row.share
        return self.prospect * (share(self.subject) if callable(share) else share)

    def trend(self, stall: float) -> float:
        kind = self.row.trend if isinstance(self.row, Entry) else "steady"
        least = FADED if kind == "early" else 1
        factor = least + (BOOST - least) / (1 + (self.idle / PATIENCE) ** 2)
        return factor * stall if kind == "late" else factor


def _runners(table: Table[Any], subject: Any) -> list[_Runner]:
    """Those that apply. The first goes first, so it should be the one that gives a quick answer."""
    context = subject.context
    rows = (it for it in table if not (isinstance(it, Entry) and it.once and context.index))
    runners = [_Runner(row, subject, context) for row in rows if row.when(subject)]
    for runner in runners[:1]:
        runner.credit, runner.fee = STEP, 0
    return runners


def _divided(runners: list[_Runner]) -> dict[_Runner, float]:
    """The part of their table's time for each runner that is awake, those in views included."""
    parts: dict[_Runner, float] = {}
    for runner in runners:
        if runner.inner == []:
            continue
        if isinstance(runner.row, View) and runner.row.until(runner.subject):
            runner.steps, runner.inner = None, []
        elif (share := runner.share) > 0:
            within = {runner: 1.0} if runner.inner is None else _divided(runner.inner)
            parts |= {it: share * part for it, part in within.items()}
    total = sum(parts.values())
    return {it: part / total for it, part in parts.items()}


class _Portfolio:
    """Gives each turn to the search that is owed the most work."""

    def __init__(self, table: Table[Any], subject: Any) -> None:
        self.context: SearchContext = subject.context
        self.runners = _runners(table, subject)
        self.work = self.found_at = 0.0
        self.upper = math.inf

    def _stall(self) -> float:
        if self.context.upper < self.upper or not self.context.best:
            self.upper, self.found_at = self.context.upper, self.work
        least, most = STALL_RANGE
        return min(max((self.work - self.found_at) / (self.found_at + WARM_UP), least), most)

    def _shares(self) -> dict[_Runner, float]:
        stall = self._stall()
        parts = {it: part * it.trend(stall) for it, part in _divided(self.runners).items()}
        total = sum(parts.values())
        return {it: part / total for it, part in parts.items()}

    def _turn(self, runner: _Runner) -> float:
        """About one step of work, or less if the runner ends."""
        context, since, gains = runner.context, self.context.tally, runner.context.gains
        context.prospect, work, runner.fee = runner.prospect, 0.0, 0
        try:
            runner.steps = runner.steps or runner.start()
            work += CALL + next(runner.steps)
            while work < STEP and not (context.stopped or self.context.stopped):
                work += CALL + next(runner.steps)
            runner.prospect = context.prospect
        except StopIteration as end:
            row, opened = runner.row, end.value
            runner.inner = _runners(row.table, opened) if isinstance(row, View) and opened else []
            runner.steps = None  # which frees its memory
        runner.idle = runner.idle + work if context.gains == gains else 0
        is_search = isinstance(runner.row, Entry) or work
        self.context.credit(runner.row.name if is_search else SET_UP, since)
        return work

    def search(self) -> Search:
        """The first step is the set-up, which ends as soon as there is a solution."""
        done, is_set_up = 0.0, False
        while shares := self._shares():
            runner = max(shares, key=lambda it: it.credit - it.fee + STEP * shares[it])
            if runner.context is not self.context and runner.context.stopped:
                runner.inner = []  # its subproblem is settled
                continue
            work = self._turn(runner)
            for other, share in shares.items():
                other.credit += share * work
            runner.credit -= work
            self.work, done = self.work + work, done + work
            if done >= STEP or self.context.stopped or (self.context.best and not is_set_up):
                done, is_set_up = 0, True
                yield


def search(table: Table[Subject], subject: Subject) -> Search:
    """Run a table's searches, and those of its views, on the subject's `context`."""
    return _Portfolio(table, subject).search()
