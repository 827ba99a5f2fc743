"""What a check says about a solution."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pyfap.base.errors import InputError, shown
from pyfap.base.frames import Frame, new_frame
from pyfap.base.labels import Label
from pyfap.base.notebook import facts_html, rows_html

MOST_LISTED = 10_000


@dataclass(frozen=True)
class Violation:
    """One broken rule: who breaks it, and by how much or at what cost."""

    rule: str
    subjects: tuple[Label, ...]
    message: str
    amount: float = 1
    channels: tuple[int, ...] = ()  # for cells, the channel at fault in each subject

    def __str__(self) -> str:
        return self.message


class RuleTally(NamedTuple):
    """How a plan stands with one named rule. Breaks between two kept cells count for nothing."""

    name: str
    hard: bool
    breaks: int  # pairs of channels
    cost: float
    kept_breaks: int
    kept_cost: float


@dataclass(frozen=True, repr=False)
class Report:
    """The verdict on a solution.

    `violations` lists the broken rules, and `penalties` the soft rules that add to a cost; each
    list stops at about 10,000. `contributors` gives each cell's share of the interference or the
    violations, largest first. `objective` is None if the solution is too broken to have one.
    For a project, `rules` has a tally for each rule. A report is true if the solution is valid.
    """

    valid: bool
    objective: float | None
    violations: tuple[Violation, ...] = ()
    penalties: tuple[Violation, ...] = ()
    contributors: dict[Label, float] = field(default_factory=dict)
    rules: tuple[RuleTally, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.valid)

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "objective": self.objective,
            "violations": [dict(vars(violation)) for violation in self.violations],
            "penalties": [dict(vars(penalty)) for penalty in self.penalties],
            "contributors": {str(label): share for label, share in self.contributors.items()},
            "rules": [tally._asdict() for tally in self.rules],
        }

    def to_frame(self, by: str = "fault") -> Frame:
        """A pandas frame with a row for each listed "fault", each named "rule" or each "cell"."""
        if by == "rule":
            return new_frame(RuleTally._fields, self.rules or self._tallies())
        if by == "cell":
            return new_frame(("cell", "share"), self.contributors.items())
        if by != "fault":
            raise InputError(f"by is {shown(by)}, expected one of fault, rule, cell")
        rows = [
            (fault.rule, is_hard, *(*fault.subjects, None, None)[:2], fault.amount, fault.message)
            for is_hard, faults in ((True, self.violations), (False, self.penalties))
            for fault in faults
        ]
        return new_frame(("rule", "hard", "first", "second", "amount", "message"), rows)

    def _tallies(self) -> list[RuleTally]:
        """Of the faults that are listed, for a problem whose rules have no names of their own."""
        amounts = defaultdict(list)
        for is_hard, faults in ((True, self.violations), (False, self.penalties)):
            for fault in faults:
                amounts[fault.rule, is_hard].append(0 if is_hard else fault.amount)
        return [RuleTally(*key, len(paid), sum(paid), 0, 0) for key, paid in amounts.items()]

    def _repr_html_(self) -> str:
        verdict = "valid" if self.valid else "not valid"
        if self.valid and self.violations:
            verdict = "complete, with conflicts"
        tallies = [tally[:4] for tally in self.rules or self._tallies()]
        return (
            facts_html(f"Report: {verdict}", [("objective", self.objective)])
            + rows_html(("rule", "hard", "breaks", "cost"), tallies)
            + rows_html(("broken",), [(fault.message,) for fault in self.violations])
        )

    def __repr__(self) -> str:
        first = f", first: {self.violations[0]}" if self.violations else ""
        verdict = "valid" if self.valid else "invalid"
        count = len(self.violations)
        return f"<Report {verdict}, objective {self.objective}, {count} violations{first}>"
