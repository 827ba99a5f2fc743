"""Turns the result of a run without a solution into one that says why."""

from contextlib import suppress
from dataclasses import replace

from pyfap.base.errors import InputError
from pyfap.base.pacing import given_up_at
from pyfap.base.result import Result
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.replanning import count_retuned
from pyfap.engine.task import Task
from pyfap.explaining import wording
from pyfap.explaining.changes import changes_needed
from pyfap.explaining.conflicts import Conflict, counted_conflict, grown_conflict, shrunk
from pyfap.explaining.effort import Effort
from pyfap.explaining.mending import fewest_changes
from pyfap.explaining.remedies import Remedy
from pyfap.explaining.subjects import Cells, NearMiss, Subject

NO_ROOM = "the hard rules cannot all hold in the spectrum of each band, at the cells' widths"
NO_LIMIT_HELPS = "the hard rules cannot all hold, however many transmitters change"
# A proof should reach the user soon, so under a time limit each search after it is brief.
BRIEF_SECONDS = 0.5
BRIEF_SET_UPS = 5  # more time for a large problem, in times its set-up


class Explanation:
    """Gathers its findings in steps, so that `result` is true at any moment, as after Ctrl-C."""

    def __init__(
        self, task: Task, subject: Subject, plain: Result, effort: Effort, fills_time: bool
    ) -> None:
        self.task, self.subject, self.plain, self.effort = task, subject, plain, effort
        self.slices = None if fills_time else subject.slices
        if fills_time and plain.status == "infeasible":
            effort.longest_search = BRIEF_SECONDS + BRIEF_SET_UPS * subject.set_up_seconds
        self.limit: int | None = None
        if isinstance(subject, Cells) and subject.baseline:
            self.limit = subject.baseline.max_changes
        self.rules_fail = plain.status == "infeasible" and self.limit is None
        self.least_changes = 0
        self.conflict: Conflict | None = None
        self.remedies: list[Remedy] = []
        self.miss: NearMiss | None = None

    def gather(self) -> None:
        subject, effort = self.subject, self.effort
        if isinstance(subject, Cells) and subject.baseline and self.limit is not None:
            self.least_changes = changes_needed(subject.data, subject.baseline).least
            if self.plain.status == "infeasible":
                self.least_changes = max(self.least_changes, self.limit + 1)
        part = None
        with given_up_at(effort.deadline):
            part = counted_conflict(subject.puzzle, effort)
        if part is not None:
            self._take(Conflict(part, is_minimal=False))
        # A model may be refused as too large, which must not cost the user the run's result.
        with suppress(InputError):
            if isinstance(subject, Cells) and self.limit is not None and not self.rules_fail:
                self._seek_fewest_changes(subject)
            if self.miss is None and self._has_time():
                slices = subject.slices if self.rules_fail else self.slices
                self.miss = subject.near_miss(effort, slices, least=int(self.rules_fail))
        if self.miss is not None and not self.miss.breaks:
            return
        if self.conflict is None:
            with given_up_at(effort.deadline):
                part = grown_conflict(
                    subject.puzzle, self.miss.broken if self.miss else None, effort
                )
            if part is not None:
                self._take(Conflict(part, is_minimal=False))
        with suppress(InputError):
            if self.miss is not None and self._has_time():
                self.miss = subject.improved(self.miss, effort)

    def _has_time(self) -> bool:
        return self.effort.deadline.remaining > self.subject.set_up_seconds

    def _take(self, conflict: Conflict) -> None:
        self.rules_fail, self.conflict = True, conflict
        self.conflict = shrunk(conflict.puzzle, self.effort)
        self.remedies.extend(self.subject.remedies(self.conflict.puzzle, self.effort))

    def _seek_fewest_changes(self, cells: Cells) -> None:
        if cells.before is None or cells.baseline is None or not self._has_time():
            return
        slices = cells.slices if self.plain.status == "infeasible" else self.slices
        found = fewest_changes(cells, self.effort, slices, max(self.least_changes, self.limit or 0))
        self.miss, self.rules_fail = cells.judged(found.plan), found.rules_fail
        self.least_changes = max(self.least_changes, found.least)

    @property
    def _changes(self) -> int | None:
        if self.miss is None or self.limit is None or not isinstance(self.task, PlanTask):
            return None
        return count_retuned(self.task.changes(self.miss.plan))

    @property
    def valid_plan(self) -> object:
        """The search for a near miss may hit."""
        if self.miss is None or self.miss.breaks or not self.task.check(self.miss.plan).valid:
            return None
        return self.miss.plan

    def _of_conflict(self, conflict: Conflict) -> tuple[list[str], dict[str, object]]:
        subject, (puzzle, is_minimal) = self.subject, conflict
        names, where = subject.labels.take(puzzle.members), subject.whereabouts(puzzle)
        rules, limits = puzzle.rule_names, list(subject.limits(puzzle))
        lines = wording.conflict_lines(
            subject.noun, names, where, rules, limits, is_minimal, self.remedies
        )
        facts = {**where, "rules": rules, "minimal": is_minimal, "remedies": self.remedies}
        return list(lines), {f"{subject.noun}s": names, **facts}

    def result(self) -> Result:
        plain, miss, changes = self.plain, self.miss, self._changes
        if (
            self.subject.puzzle.runs and plain.reason
        ):  # it would speak of places, and not of channels
            plain = replace(plain, reason=None if self.conflict else NO_ROOM)
        lines: list[str] = []
        details = dict(plain.details)
        is_proved = self.rules_fail or plain.status == "infeasible"
        if self.conflict is not None:
            lines, details["conflict"] = self._of_conflict(self.conflict)
            if plain.reason and self.limit is None:
                lines.append(f"the first proof was: {plain.reason}")
        elif self.rules_fail:
            lines.append(plain.reason if self.limit is None and plain.reason else NO_LIMIT_HELPS)
        elif self.limit is not None:
            most = changes if miss and not miss.breaks else None
            lines.append(wording.changes_line(self.limit, self.least_changes, most))
            details["changes_needed"] = {"least": self.least_changes, "most": most}
            is_proved = is_proved or self.least_changes > self.limit
        else:
            lines.append("no valid plan was found within the limit, though one may exist")
        if miss is not None:
            lines.append(wording.nearest_line(miss.breaks, changes))
            details["nearest_breaks"] = miss.breaks
        nearest = None if miss is None else miss.plan
        result = replace(plain, reason="\n".join(lines), details=details, nearest=nearest)
        if is_proved:
            return replace(result, status="infeasible", bound=None, stopped_by="proof")
        return result
