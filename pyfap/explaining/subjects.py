"""What an explanation needs to know of cells, and of links."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from pyfap.base.labels import Labels
from pyfap.base.numbers import Ints
from pyfap.base.pairs import joined
from pyfap.channels.data import ChannelData, Plan
from pyfap.channels.plan_task import PlanTask
from pyfap.channels.replanning import Baseline
from pyfap.engine.task import Task
from pyfap.explaining import easier, remedies
from pyfap.explaining.effort import Effort
from pyfap.explaining.puzzle import Puzzle, link_rule_name, puzzle_of_cells, puzzle_of_links
from pyfap.explaining.whereabouts import carrier_of, place_of
from pyfap.explaining.wording import runs_of
from pyfap.links.data import LinkData, LinkPlan
from pyfap.links.task import LinkTask
from pyfap.rules.audit import Audit, audit
from pyfap.rules.channel_task import task_of_rules
from pyfap.rules.check import check_rules
from pyfap.rules.data import RuleData
from pyfap.rules.from_channels import as_rules
from pyfap.rules.obstacles import common_site

# A search's slices where no time limit is to be filled: a few, and more for a larger problem.
LEAST_SLICES = 30
PAIRS_A_SLICE = 5000
SET_UP_SECONDS_A_PAIR = 4e-7  # of transmitters. A search that cannot start in time is left out.


class NearMiss(NamedTuple):
    plan: Plan | LinkPlan
    breaks: dict[str, int]  # by hard rule
    broken: Ints  # rows of two members


class Subject(ABC):
    noun: ClassVar[str]
    labels: Labels
    puzzle: Puzzle

    @cached_property
    def slices(self) -> int:
        return LEAST_SLICES + self.puzzle.pair_count // PAIRS_A_SLICE

    @cached_property
    def set_up_seconds(self) -> float:
        return SET_UP_SECONDS_A_PAIR * self.puzzle.pair_count

    @abstractmethod
    def near_miss(self, effort: Effort, slices: int | None, least: int) -> NearMiss | None:
        """A plan within demands and restrictions. The search ends at `least` breaks."""

    def improved(self, miss: NearMiss, effort: Effort) -> NearMiss:
        """A plan that breaks no more, and is better in other ways."""
        return miss

    @abstractmethod
    def remedies(self, conflict: Puzzle, effort: Effort) -> Iterator[remedies.Remedy]: ...

    @abstractmethod
    def limits(self, conflict: Puzzle) -> Iterator[str]:
        """What confines these members' channels, in words."""

    def whereabouts(self, conflict: Puzzle) -> dict[str, str | None]:
        return dict.fromkeys(("site", "place", "carrier"))


class Cells(Subject):
    noun = "cell"

    def __init__(self, stated: RuleData | ChannelData, task: PlanTask) -> None:
        self.source = stated if isinstance(stated, ChannelData) else None
        self.data = stated if isinstance(stated, RuleData) else _as_hard_rules(stated)
        self.labels, self.puzzle = stated.labels, puzzle_of_cells(self.data)
        self.baseline: Baseline | None = task.baseline
        self.before: Plan | None = None
        if self.baseline:
            self.before = {self.labels[cell]: it for cell, it in self.baseline.plan.items()}

    @cached_property
    def bounded(self) -> RuleData:
        return easier.with_spectrum(self.data, self.before)

    def _audit(self, plan: Plan) -> Audit:
        return audit(self.bounded, [plan[cell] for cell in self.data.cells])

    def judged(self, plan: Plan | None) -> NearMiss | None:
        # Rules without their pairs keep the roles, on which the check of fixed channels depends.
        bare = replace(self.data, rules=easier.emptied(self.data.rules))
        if plan is None or not check_rules(bare, plan).valid:
            return None
        only_hard = replace(self.bounded, rules=tuple(it for it in self.data.rules if it.is_hard))
        audits = audit(only_hard, [plan[cell] for cell in self.data.cells]).rules
        hard = [it for it in audits if it.counted.cells.size]
        breaks: Counter[str] = Counter()
        for found in hard:
            breaks[found.rule.name] += found.counted.cells.size
        return NearMiss(plan, dict(breaks), joined(*(it.counted.cells for it in hard)).edges)

    def near_miss(self, effort: Effort, slices: int | None, least: int) -> NearMiss | None:
        task = easier.counting_breaks(self.bounded, self.source)
        if self.before is not None and self.source is None:
            task = task.replanned(self.before, None, None)
        return self.judged(effort.search(task, self.before, slices, least).solution)

    def improved(self, miss: NearMiss, effort: Effort) -> NearMiss:
        plan: Plan = miss.plan  # type: ignore[assignment]
        excused = easier.excusing(self.bounded, self._audit(plan))
        if self.baseline and self.baseline.binds and self.before:
            task = easier.counting_changes(excused, self.before)
        elif excused.objective == "interference" and not all(it.is_hard for it in excused.rules):
            task = task_of_rules(excused)
        else:
            return miss
        better = self.judged(effort.search(task, plan, self.slices).solution)
        return better if better and len(better.broken) <= len(miss.broken) else miss

    def remedies(self, conflict: Puzzle, effort: Effort) -> Iterator[remedies.Remedy]:
        return remedies.remedies_for_cells(self.data, self.puzzle, conflict, effort)

    def limits(self, conflict: Puzzle) -> Iterator[str]:
        data, limits = self.data, self.data.restrictions
        if data.planned[conflict.members].any():
            if (air := data.air) and air.table.bands[1:] and not limits.has_bands:
                for at in sorted(
                    {it for cell in conflict.members.tolist() for it in air.bands_of[cell]}
                ):
                    band = air.table.bands[at]
                    yield f"the spectrum at {band.name} is {band.text(air.spectra[at]) or 'empty'}"
            elif limits.control is not None and limits.traffic is not None:
                yield f"the control band is {runs_of(limits.control)}"
                yield f"the traffic band is {runs_of(limits.traffic)}"
            elif limits.spectrum is not None:
                yield f"the spectrum is {runs_of(limits.spectrum)}"
        for cell in conflict.members.tolist():
            label = str(data.cells[cell])
            if label[:1].isdigit():  # it would read as one more of the channels before it
                label = f"cell {label}"
            if not data.planned[cell]:
                yield f"{label} is kept on {runs_of(data.current[cell])}"
                continue
            if data.air and data.air.lengths[cell] > 1:
                yield f"{label} takes {data.air.width_text(cell)}"
            if data.demand[cell] > 1:
                yield f"{label} needs {data.demand[cell]} channels"
            if fixed := [it for it in limits.fixed.get(cell, ()) if it is not None]:
                yield f"{label} is fixed on {runs_of(fixed)}"
            if cell in limits.allowed:
                yield f"{label} is allowed {runs_of(limits.allowed[cell])}"
            if limits.blocked.get(cell):
                yield f"{label} is blocked from {runs_of(limits.blocked[cell])}"

    def whereabouts(self, conflict: Puzzle) -> dict[str, str | None]:
        data, cells = self.data, conflict.members.tolist()
        return {
            "site": common_site(data, cells),
            "place": place_of(data, cells),
            "carrier": carrier_of(data, cells),
        }


def _as_hard_rules(data: ChannelData) -> RuleData:
    """Under the objective "violations" a separation has a price, and makes no plan invalid."""
    found = as_rules(data)
    if data.objective != "violations":
        return found
    return replace(found, objective="interference", rules=easier.emptied(found.rules))


class Links(Subject):
    noun = "link"

    def __init__(self, data: LinkData) -> None:
        self.data, self.labels, self.puzzle = data, data.labels, puzzle_of_links(data)

    def near_miss(self, effort: Effort, slices: int | None, least: int) -> NearMiss | None:
        counting = easier.counting_link_breaks(self.data)
        plan = effort.search(LinkTask(counting), None, slices, least).solution
        if plan is None:
            return None
        breaks: Counter[str] = Counter()
        broken = []
        for one, other, operator, wanted, _ in counting.constraints:
            distance = abs(plan[self.labels[one]] - plan[self.labels[other]])
            if not (distance > wanted if operator == ">" else distance == wanted):
                breaks[link_rule_name(operator, wanted)] += 1
                broken.append((one, other))
        return NearMiss(plan, dict(breaks), np.array(broken, int).reshape(-1, 2))

    def remedies(self, conflict: Puzzle, effort: Effort) -> Iterator[remedies.Remedy]:
        return remedies.remedies_for_links(self.data, self.puzzle, conflict, effort)

    def limits(self, conflict: Puzzle) -> Iterator[str]:
        data, held = self.data, remedies.held_links(self.data, conflict)
        for link in held:
            yield f"{data.links[link]} must keep {data.assigned[link][0]}"
        for link in conflict.members.tolist():
            if link not in held or not conflict.domain(link, 0):
                yield f"{data.links[link]} may take {runs_of(data.domains[link])}"


def subject_of(task: Task) -> Subject | None:
    if isinstance(task, LinkTask):
        return Links(task.data)
    if isinstance(task, PlanTask) and isinstance(task.stated, RuleData | ChannelData):
        return Cells(task.stated, task)
    return None
