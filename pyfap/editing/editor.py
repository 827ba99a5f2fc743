"""The public editor."""

from collections.abc import Mapping
from typing import Any, Generic, NamedTuple, cast

from pyfap.base.errors import InputError, shown
from pyfap.base.kinds import Solution
from pyfap.base.labels import items
from pyfap.base.numbers import exactly
from pyfap.base.problem import Problem, data_of, ensure_problem
from pyfap.channels.data import ChannelData
from pyfap.csp.data import CspData, MaxSatData
from pyfap.editing.cells import CellDraft
from pyfap.editing.draft import Draft
from pyfap.editing.variables import ClauseDraft, CspDraft, LinkDraft
from pyfap.formats.given_solutions import bare_solution
from pyfap.links.data import LinkData
from pyfap.rules.data import RuleData
from pyfap.solving import check

_DRAFTS: dict[type, Any] = {
    ChannelData: CellDraft,
    RuleData: CellDraft,
    LinkData: LinkDraft,
    CspData: CspDraft,
    MaxSatData: ClauseDraft,
}


class Price(NamedTuple):
    """By how much the objective would rise, and whether the whole solution would then be valid.

    `breaks` is the rise in the number of broken hard rules.
    """

    delta: float
    valid: bool
    breaks: int


class Option(NamedTuple):
    """A value, with the price of changing to it."""

    value: Any
    delta: float
    valid: bool
    breaks: int


class Editor(Generic[Solution]):
    """Holds a solution, and prices changes to it by what they touch, without a full check.

    Parameters
    ----------
    problem
        A ChannelProblem, a Project, a LinkProblem, a PartialCSP or a MaxSat.
    solution
        A solution, a Result or a frame. It need not be valid, and a cell may still lack channels.

    Examples
    --------
    >>> problem = pyfap.ChannelProblem({("A", "B"): 2})
    >>> editor = pyfap.Editor(problem, {"A": [1], "B": [5]})
    >>> editor.price({"B": [2]})
    Price(delta=-3, valid=False, breaks=1)
    >>> editor.options("B")[0]
    Option(value=3, delta=-2, valid=True, breaks=0)
    >>> editor.apply({"B": [3]})
    >>> editor.objective
    2
    """

    def __init__(self, problem: Problem[Solution], solution: object) -> None:
        ensure_problem(problem)
        data, given = data_of(problem), bare_solution(problem, solution)
        if type(data) not in _DRAFTS:
            kinds = "channels, projects, links, CSPs and MAX-SAT"
            raise InputError(f"Editor serves {kinds}, but not a {type(problem).__name__}")
        if given is None:
            raise InputError("there is no solution to edit")
        self._draft: Draft = _DRAFTS[type(data)](data, given)
        self._breaks = self._draft.breaks()
        objective = check(problem, self.solution).objective
        assert objective is not None
        self._objective = objective
        self._total = exactly(objective)  # so that many changes leave no drift

    @property
    def solution(self) -> Solution:
        """A copy of the solution as it stands."""
        values = (list(it) if isinstance(it, list) else it for it in self._draft.values)
        return cast(Solution, dict(zip(self._draft.labels.names, values, strict=True)))

    @property
    def objective(self) -> float:
        """Of the solution as it stands."""
        return self._objective

    @property
    def valid(self) -> bool:
        """Whether the solution as it stands is valid."""
        return not self._breaks and self._draft.admits(self._objective)

    def _checked(self, changes: object) -> list[tuple[int, Any]]:
        draft, found = self._draft, []
        for label, value in changes.items() if type(changes) is dict else items(changes, "changes"):
            member = draft.labels.index(label, "the change")
            if type(value) is Option:
                raise InputError(f"the change gives {shown(label)} a whole option: take its value")
            found.append((member, draft.checked(member, value)))
        return found

    def _make(self, changes: list[tuple[int, Any]]) -> tuple[list[float], int]:
        """The terms of the rise in the objective, and the rise in the broken rules."""
        draft, terms, breaks = self._draft, [-self._draft.extent()], 0
        for member, value in changes:
            before = draft.share(member)
            draft.put(member, value)
            after = draft.share(member)
            terms += after.cost, -before.cost
            breaks += after.own_breaks + after.pair_breaks - before.own_breaks - before.pair_breaks
        return [*terms, draft.extent()], breaks

    def _price(self, changes: list[tuple[int, Any]]) -> Price:
        draft = self._draft
        earlier = [(member, draft.values[member]) for member, _ in changes]
        try:
            terms, breaks = self._make(changes)
        finally:
            for member, value in earlier:
                draft.put(member, value)
        delta = _as_plain(sum(terms), self._objective)
        is_valid = not self._breaks + breaks and draft.admits(self._objective + delta)
        return Price(delta, is_valid, breaks)

    def price(self, changes: Mapping[Any, Any]) -> Price:
        """What these new values, by label, would do. Nothing changes.

        A cell takes the list of all its channels. The answer has `delta`, the rise in the objective,
        and `valid`, whether the whole solution would then be valid. `breaks` is the rise in the
        number of broken hard rules, which tells a safe change to a solution that is not valid yet.
        """
        return self._price(self._checked(changes))

    def options(self, label: Any, at: int = 0) -> list[Option]:
        """Each `value` for this label, with its `delta` and `valid`: valid first, then cheapest first.

        For a cell, a value is one channel, for the transmitter at the place `at` in its list.
        """
        draft = self._draft
        member = draft.labels.index(label, "options")
        if at != 0 and not isinstance(draft, CellDraft):
            raise InputError(f"at is {shown(at)}, but only a cell has several transmitters")
        found = [
            Option(value, *self._price([(member, it)])) for value, it in draft.options(member, at)
        ]
        return sorted(found, key=lambda it: (not it.valid, it.delta))

    def apply(self, changes: Mapping[Any, Any]) -> None:
        """Make the changes, valid or not. If one is refused, none is made."""
        terms, breaks = self._make(self._checked(changes))
        self._total += sum(map(exactly, terms))
        self._objective = _as_plain(self._total, self._objective)
        self._breaks += breaks


def _as_plain(value: float, like: float) -> float:
    """An integer where the objective is one."""
    return int(value) if isinstance(like, int) and value == int(value) else float(value)
