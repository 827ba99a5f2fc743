"""Changes that give a conflict's members a plan. Each is proved for those members alone."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from itertools import islice

from pyfap.explaining.deciding import has_plan
from pyfap.explaining.effort import Effort
from pyfap.explaining.puzzle import Puzzle, cell_domain, is_binding, link_domain
from pyfap.links.data import LinkData
from pyfap.rules.data import RuleData
from pyfap.rules.rule import Separation

MOST_MORE_CHANNELS = 16
MOST_OF_A_KIND = 3  # remedies that differ only in their cell, link or rule

Remedy = dict[str, object]  # its "kind" and its "text", and what it applies to
Trial = tuple[Remedy, Puzzle]


def _least_that_helps(trial: Callable[[int], Trial], most: int, effort: Effort) -> Iterator[Remedy]:
    """By bisection over amounts from 1, as a larger one helps no less."""
    if most < 1 or not has_plan(trial(most)[1], effort):
        return
    fails, helps = 0, most
    while helps - fails > 1:
        middle = (fails + helps) // 2
        if has_plan(trial(middle)[1], effort):
            helps = middle
        else:
            fails = middle
    yield trial(helps)[0]


def _that_help(trials: Iterable[Trial], effort: Effort) -> Iterator[Remedy]:
    return islice((remedy for remedy, it in trials if has_plan(it, effort)), MOST_OF_A_KIND)


def _more_channels(data: RuleData, puzzle: Puzzle, band: str, count: int) -> Trial:
    limits = copy(data.restrictions)
    channels = getattr(limits, band)
    first = max(channels, default=0) + 1
    added = list(range(first, first + count))
    setattr(limits, band, (*channels, *added))
    where = "the spectrum" if band == "spectrum" else f"the {band} band"
    text = f"{count} more channels in {where} ({first}-{added[-1]})"
    if count == 1:
        text = f"one more channel in {where} ({first})"
    domain = partial(cell_domain, replace(data, restrictions=limits))
    remedy: Remedy = {"kind": "channels", "band": band, "channels": added, "text": text}
    return remedy, replace(puzzle, domain=domain)


def _smaller_separation(puzzle: Puzzle, at: int, least: int, for_links: bool, cut: int) -> Trial:
    rules, least = list(puzzle.rules), least - cut
    name = rules[at].name
    rules[at] = replace(rules[at], test=Separation(least))
    text = f'a separation of {least} in "{name}"'
    if for_links:
        text = f'a distance > {least - 1} in place of "{name}"'
    remedy: Remedy = {"kind": "separation", "rule": name, "separation": least, "text": text}
    return remedy, replace(puzzle, rules=tuple(rules))


def _weaker_rules(puzzle: Puzzle, for_links: bool, effort: Effort) -> Iterator[Remedy]:
    for at, rule in enumerate(puzzle.rules):
        if isinstance(rule.test, Separation):
            trial = partial(_smaller_separation, puzzle, at, rule.test.least, for_links)
            yield from _least_that_helps(trial, rule.test.least - 1, effort)
    for name in puzzle.rule_names:
        if has_plan(puzzle.without(name), effort):
            yield {"kind": "rule", "rule": name, "text": f'pricing or dropping "{name}"'}


def _freed_cells(data: RuleData, puzzle: Puzzle) -> Iterator[Trial]:
    for cell in puzzle.members[~data.planned[puzzle.members]].tolist():
        planned, label = data.planned.copy(), data.cells[cell]
        planned[cell] = True
        domain = partial(cell_domain, replace(data, planned=planned))
        remedy: Remedy = {"kind": "free", "cell": label, "text": f"planning the kept cell {label}"}
        yield remedy, replace(puzzle, planned=planned, domain=domain)


def _lifted_limits(data: RuleData, puzzle: Puzzle) -> Iterator[Trial]:
    for cell in puzzle.members[data.planned[puzzle.members]].tolist():
        for kind in ("fixed", "allowed", "blocked"):
            entries = getattr(data.restrictions, kind)
            if cell in entries:
                limits, label = copy(data.restrictions), data.cells[cell]
                setattr(limits, kind, {key: it for key, it in entries.items() if key != cell})
                domain = partial(cell_domain, replace(data, restrictions=limits))
                text = f"clearing the {kind} channels of cell {label}"
                yield {"kind": kind, "cell": label, "text": text}, replace(puzzle, domain=domain)


def _lower_demands(data: RuleData, puzzle: Puzzle) -> Iterator[Trial]:
    for cell in puzzle.members.tolist():
        fixed = data.restrictions.fixed.get(cell, ())
        if data.planned[cell] and data.demand[cell] > max(len(fixed), 1):
            demand, label = data.demand.copy(), data.cells[cell]
            demand[cell] -= 1
            text = f"one transmitter fewer in cell {label}"
            yield {"kind": "demand", "cell": label, "text": text}, replace(puzzle, demand=demand)


def remedies_for_cells(data: RuleData, puzzle: Puzzle, effort: Effort) -> Iterator[Remedy]:
    if data.restrictions.spectrum is not None:
        for band in ("control", "traffic") if data.restrictions.has_bands else ("spectrum",):
            trial = partial(_more_channels, data, puzzle, band)
            yield from _least_that_helps(trial, MOST_MORE_CHANNELS, effort)
    yield from _weaker_rules(puzzle, False, effort)
    for trials in (_freed_cells, _lifted_limits, _lower_demands):
        yield from _that_help(trials(data, puzzle), effort)


def held_links(data: LinkData, puzzle: Puzzle) -> list[int]:
    members = puzzle.members.tolist()
    return [it for it in members if it in data.assigned and is_binding(data, data.assigned[it][1])]


def _freed_links(data: LinkData, puzzle: Puzzle) -> Iterator[Trial]:
    for link in held_links(data, puzzle):
        label = data.links[link]
        text = f"letting link {label} leave its assigned frequency"
        remedy: Remedy = {"kind": "free", "link": label, "text": text}
        yield remedy, replace(puzzle, domain=partial(link_domain, data, (link,)))


def remedies_for_links(data: LinkData, puzzle: Puzzle, effort: Effort) -> Iterator[Remedy]:
    yield from _weaker_rules(puzzle, True, effort)
    yield from _that_help(_freed_links(data, puzzle), effort)
