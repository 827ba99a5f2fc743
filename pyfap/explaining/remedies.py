"""Changes that help. Each is proved: for the whole plan if it can be, or else for a conflict's members."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from pyfap.explaining.deciding import has_plan
from pyfap.explaining.effort import Effort
from pyfap.explaining.puzzle import Puzzle, is_binding, link_domain, puzzle_of_cells
from pyfap.explaining.spare_channels import Spare, spare_channels, with_channels
from pyfap.explaining.whole import among, hard_core, has_whole_plan
from pyfap.links.data import LinkData
from pyfap.rules.bands import WIFI_STEP
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Separation

MOST_OF_A_KIND = 3  # remedies that differ only in their cell, link or rule
# What a remedy is enough for: the whole plan, the conflict's members under all the rules, or those
# under the conflict's own rules.
SCOPES = ("plan", "members", "rules")

Remedy = dict[str, object]  # its "kind", its "text" and its "scope", and what it applies to
Change = Callable[[RuleData], RuleData]


class Amount(NamedTuple):
    least: int  # no smaller one helps
    enough: int


def least_that_helps(helps: Callable[[int], bool | None], first: int, most: int) -> Amount | None:
    """By doubling and then bisection, as a larger amount helps no less. None below `first` helps."""
    least, low, step = first, first - 1, 1
    high: int | None = None
    while (high is None and low < most) or (high is not None and high - low > 1):
        amount = min(low + step, most) if high is None else (low + high) // 2
        if verdict := helps(amount):
            high = amount
        else:
            low, step = amount, 2 * step
            least = amount + 1 if verdict is False else least
    return None if high is None else Amount(least, high)


def _with_rules(name: str, change: dict[str, object] | None, data: RuleData) -> RuleData:
    """Without a change the rule loses its pairs."""
    rules = (
        it
        if it.name != name
        else replace(it, **(change or {"pairs": it.pairs.where(np.zeros(it.pairs.size, bool))}))  # type: ignore[arg-type]
        for it in data.rules
    )
    return replace(data, rules=tuple(rules))


def _freed(cell: int, data: RuleData) -> RuleData:
    return replace(data, planned=data.planned | (np.arange(len(data.cells)) == cell))


def _cleared(cell: int, kind: str, data: RuleData) -> RuleData:
    limits = copy(data.restrictions)
    setattr(limits, kind, {key: it for key, it in getattr(limits, kind).items() if key != cell})
    return replace(data, restrictions=limits)


def _one_fewer(cell: int, data: RuleData) -> RuleData:
    return replace(data, demand=data.demand - (np.arange(len(data.cells)) == cell))


def _narrowed(band: int, most: int, data: RuleData) -> RuleData:
    if (air := data.air) is None:
        return data
    radios = zip(air.lengths, air.bands_of, data.planned.tolist(), strict=True)
    lengths = (
        min(it, most) if is_planned and band in own else it for it, own, is_planned in radios
    )
    return replace(data, air=replace(air, lengths=tuple(lengths)))


def _adding(others: Sequence[Spare], spare: Spare, count: int) -> Change:
    return partial(with_channels, [*others, spare.first(count)])


def _channel_remedy(data: RuleData, added: Sequence[Spare], least: int, scope: str) -> Remedy:
    text, by_role = " and ".join(it.text(data) for it in added), dict[str, list[int]]()
    for role, _, channels in added:
        by_role[role] = sorted({*by_role.get(role, ()), *channels})
    if len(by_role) > 1:
        return {"kind": "channels by role", **by_role, "scope": scope, "text": text}
    [(role, channels)] = by_role.items()
    if 1 < least < len(channels):
        text += f", of which at least {least:,} are needed"
    facts = {"band": role, "channels": channels, "least": least}
    return {"kind": "channels", **facts, "scope": scope, "text": text}


class _CellRemedies:
    def __init__(self, data: RuleData, whole: Puzzle, conflict: Puzzle, effort: Effort) -> None:
        self.data, self.whole, self.members, self.effort = data, whole, conflict.members, effort
        self.rule_names, self.own = conflict.rule_names, among(data, conflict.members)

    @cached_property
    def _core(self) -> tuple[RuleData, np.ndarray]:
        cells = np.union1d(hard_core(self.whole), self.members)
        return among(self.data, cells), cells

    def _helps(self, scope: str, change: Change, may_search: bool = False) -> bool | None:
        if self.effort.is_over:
            return None
        if scope == "plan":
            return has_whole_plan(change(self._core[0]), self._core[1], self.effort, may_search)
        puzzle = puzzle_of_cells(change(self.own)).among(self.members)
        if scope == "rules":
            puzzle = replace(
                puzzle, rules=tuple(it for it in puzzle.rules if it.name in self.rule_names)
            )
        return has_plan(puzzle, self.effort)

    def _scope(self, change: Change) -> str | None:
        reached = None
        for scope in reversed(SCOPES):
            if not self._helps(scope, change):
                break
            reached = scope
        return reached

    def _amount(
        self, change: Callable[[int], Change], most: int, may_search: bool
    ) -> tuple[str, Amount] | None:
        """The least for the widest scope that any amount reaches."""
        found, first = None, 1
        for scope in reversed(SCOPES):

            def helps(amount: int, scope: str = scope) -> bool | None:
                return self._helps(scope, change(amount), may_search)

            if (amount := least_that_helps(helps, first, most)) is None:
                break
            found, first = (scope, amount), amount.least
        return found

    def more_channels(self) -> Iterator[Remedy]:
        is_met = False
        for spare in spare_channels(self.data, self.members):
            if found := self._amount(partial(_adding, (), spare), len(spare.channels), True):
                scope, (least, count) = found
                is_met |= scope == "plan"
                yield _channel_remedy(self.data, [spare.first(count)], least, scope)
        if not is_met:
            yield from self._channels_in_several_bands()

    def _channels_in_several_bands(self) -> Iterator[Remedy]:
        """Each band in turn gives back what it can."""
        spares = [it for it in spare_channels(self.data, self._core[1]) if it.channels]
        if len(spares) < 2 or not self._helps("plan", partial(with_channels, spares), True):
            return
        for at, spare in enumerate(spares):
            change = partial(_adding, [*spares[:at], *spares[at + 1 :]], spare)

            def helps(count: int, change: Callable[[int], Change] = change) -> bool | None:
                return self._helps("plan", change(count), may_search=True)

            if amount := least_that_helps(helps, 0, len(spare.channels)):
                spares[at] = spare.first(amount.enough)
        if needed := [it for it in spares if it.channels]:
            yield _channel_remedy(self.data, needed, 1, "plan")

    def narrower_radios(self) -> Iterator[Remedy]:
        """In Wi-Fi, where the width is the planner's choice."""
        if (air := self.data.air) is None or air.name != "wifi":
            return
        for band in sorted({it for cell in self.members.tolist() for it in air.bands_of[cell]}):
            widest = max(air.lengths[it] for it in self.members if band in air.bands_of[it])

            def change(halvings: int, band: int = band, widest: int = widest) -> Change:
                return partial(_narrowed, band, widest >> halvings)

            if found := self._amount(change, widest.bit_length() - 1, may_search=True):
                width, name = WIFI_STEP * (widest >> found[1].enough), air.table.bands[band].name
                text = f"a width of at most {width} MHz at {name}"
                yield {
                    "kind": "width",
                    "band": name,
                    "width": width,
                    "scope": found[0],
                    "text": text,
                }

    def weaker_rules(self) -> Iterator[Remedy]:
        for rule in self.data.rules:
            if rule.name in self.rule_names and isinstance(rule.test, Separation):

                def change(cut: int, name: str = rule.name, least: int = rule.test.least) -> Change:
                    return partial(_with_rules, name, {"test": Separation(least - cut)})

                if found := self._amount(change, rule.test.least - 1, may_search=False):
                    least = rule.test.least - found[1].enough
                    text = f'a separation of {least} in "{rule.name}"'
                    yield {
                        "kind": "separation",
                        "rule": rule.name,
                        "separation": least,
                        "scope": found[0],
                        "text": text,
                    }
        for name in self.rule_names:
            if scope := self._scope(partial(_with_rules, name, None)):
                yield {
                    "kind": "rule",
                    "rule": name,
                    "scope": scope,
                    "text": f'pricing or dropping "{name}"',
                }

    def _that_help(self, trials: Iterable[tuple[str, int, str, Change]]) -> Iterator[Remedy]:
        found = (
            {
                "kind": kind,
                "cell": self.data.cells[cell],
                "scope": scope,
                "text": f"{text} {self.data.cells[cell]}",
            }
            for kind, cell, text, change in trials
            if (scope := self._scope(change))
        )
        return islice(found, MOST_OF_A_KIND)

    def of_single_cells(self) -> Iterator[Remedy]:
        data, limits = self.data, self.data.restrictions
        kept, planned = (
            self.members[data.planned[self.members] == it].tolist() for it in (False, True)
        )
        yield from self._that_help(
            ("free", it, "planning the kept cell", partial(_freed, it)) for it in kept
        )
        yield from self._that_help(
            (kind, it, f"clearing the {kind} channels of cell", partial(_cleared, it, kind))
            for it in planned
            for kind in ("fixed", "allowed", "blocked")
            if it in getattr(limits, kind)
        )
        yield from self._that_help(
            ("demand", it, "one transmitter fewer in cell", partial(_one_fewer, it))
            for it in planned
            if data.demand[it] > max(len(limits.fixed.get(it, ())), 1)
        )


def remedies_for_cells(
    data: RuleData, whole: Puzzle, conflict: Puzzle, effort: Effort
) -> Iterator[Remedy]:
    remedies = _CellRemedies(data, whole, conflict, effort)
    yield from remedies.more_channels()
    yield from remedies.narrower_radios()
    yield from remedies.weaker_rules()
    yield from remedies.of_single_cells()


def held_links(data: LinkData, puzzle: Puzzle) -> list[int]:
    members = puzzle.members.tolist()
    return [it for it in members if it in data.assigned and is_binding(data, data.assigned[it][1])]


def _with_gap(name: str, least: int, puzzle: Puzzle) -> Puzzle:
    rules = (replace(it, test=Separation(least)) if it.name == name else it for it in puzzle.rules)
    return replace(puzzle, rules=tuple(rules))


def remedies_for_links(
    data: LinkData, whole: Puzzle, conflict: Puzzle, effort: Effort
) -> Iterator[Remedy]:
    def scoped(remedy: Remedy, change: Callable[[Puzzle], Puzzle]) -> Iterator[Remedy]:
        if has_plan(change(conflict), effort):
            holds = has_plan(change(whole.among(conflict.members)), effort)
            yield remedy | {"scope": "members" if holds else "rules"}

    for rule in conflict.rules:
        if isinstance(rule.test, Separation):

            def helps(cut: int, name: str = rule.name, least: int = rule.test.least) -> bool | None:
                return has_plan(_with_gap(name, least - cut, conflict), effort)

            if amount := least_that_helps(helps, 1, rule.test.least - 1):
                least = rule.test.least - amount.enough
                text = f'a distance > {least - 1} in place of "{rule.name}"'
                remedy: Remedy = {
                    "kind": "separation",
                    "rule": rule.name,
                    "separation": least,
                    "text": text,
                }
                yield from scoped(remedy, partial(_with_gap, rule.name, least))
    for name in conflict.rule_names:
        remedy = {"kind": "rule", "rule": name, "text": f'pricing or dropping "{name}"'}
        yield from scoped(remedy, partial(Puzzle.without, name=name))
    freed = (
        scoped(
            {
                "kind": "free",
                "link": data.links[it],
                "text": f"letting link {data.links[it]} leave its assigned frequency",
            },
            partial(replace, domain=partial(link_domain, data, (it,))),
        )
        for it in held_links(data, conflict)
    )
    yield from islice((remedy for own in freed for remedy in own), MOST_OF_A_KIND)
