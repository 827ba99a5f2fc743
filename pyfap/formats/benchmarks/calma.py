"""CALMA folders of radio links: var.txt, dom.txt, ctr.txt and cst.txt."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from pyfap.base.errors import InputError, listed
from pyfap.base.labels import Label
from pyfap.base.notes import caution, note
from pyfap.base.problem import data_of
from pyfap.formats.text.decoding import files_by_name, plain_name, read_text
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import Place, label_from, words_by_line
from pyfap.links.data import MAX_FREQUENCY
from pyfap.links.problem import LinkProblem

FILES = ("var.txt", "dom.txt", "ctr.txt", "cst.txt")
# A copy may tag the names of its files, as in var11.txt or ctr2-f24.txt.
_FILE_NAME = re.compile(r"(?P<part>var|dom|ctr|cst)(?P<tag>.*)\.txt")
_NEEDED = ("var", "dom", "ctr")
DEFAULT_COSTS = (1000, 100, 10, 1)
# The objective is named in free prose, misspellings included; the first mention counts.
_OBJECTIVES = re.compile(
    r"(?P<span>span|largest|highest)|(?P<order>\border\b|number\s+of\s+(\w+\s+){0,2}(values|freq))"
    r"|(?P<cost>violation|cost)",
    re.IGNORECASE,
)


def _instances(folder: Path) -> dict[str, dict[str, Path]]:
    """By tag, the files of each problem, be it whole or not."""
    found: dict[str, dict[str, Path]] = {}
    for name, path in files_by_name(folder).items():
        if match := _FILE_NAME.fullmatch(name):
            found.setdefault(match["tag"], {})[match["part"]] = path
    return {
        tag: files
        for tag, files in found.items()
        if not tag or files.keys() >= set(_NEEDED) or (len(files) > 1 and tag[0].isdigit())
    }


def _tag(path: Path) -> str | None:
    match = _FILE_NAME.fullmatch(plain_name(path).name.lower())
    return match["tag"] if match else None


def is_in(folder: Path) -> bool:
    return bool(_instances(folder))


def is_part(path: Path) -> bool:
    """Whether a file of this name belongs to a whole problem in its folder."""
    if (tag := _tag(path)) is None:
        return False
    try:
        return _instances(path.parent).get(tag, {}).keys() >= set(_NEEDED)
    except InputError:  # a folder that cannot be listed may still hold a readable file
        return False


def _files(source: Path) -> dict[str, Path]:
    """Of a folder, or of the problem that one file belongs to."""
    if not source.is_dir():
        return _instances(source.parent)[_tag(source) or ""]
    instances = _instances(source)
    if len(instances) > 1 and not instances.get("", {}).keys() >= set(_NEEDED):
        names = [min(files.values()).name for files in instances.values()]
        raise InputError(
            f"{source}: it holds several CALMA problems: name a file of one ({listed(names)})"
        )
    tag = min(instances, default="")
    files = instances.get(tag, {})
    for part in _NEEDED:
        if part not in files:
            raise InputError(f"{source}: a CALMA folder needs {part}{tag}.txt, which is missing")
    others = [it.name for it in files_by_name(source).values() if it not in files.values()]
    if visible := [name for name in others if not name.startswith(".")]:
        note(f"left out of the folder: {listed(visible, 8)}")
    return files


def _rows(path: Path) -> Iterator[tuple[Place, list[str]]]:
    return words_by_line(read_text(path), path)


def _counted_rows(path: Path) -> tuple[int | None, Iterator[tuple[Place, list[str]]]]:
    """The count of entries, if the file opens with one, and the other rows."""
    rows = _rows(path)
    if (first := next(rows, None)) is None:
        return None, rows
    place, words = first
    if len(words) == 1:
        return place.whole(words[0], "the count of rows"), rows
    return None, chain([first], rows)


def _compare_counts(path: Path, stated: int | None, found: int) -> None:
    mismatch = f"its first line promises {stated} rows, but there are {found}"
    if stated is not None and stated > found:
        raise InputError(f"{path}: {mismatch}: is the file cut off?")
    if stated is not None and stated < found:
        caution(f"{path.name}: {mismatch}: all were read")


class _Prices:
    """The cost of each level, of constraints (a) and of moving a link (b)."""

    def __init__(self, text: str, path: Path) -> None:
        self.stated: dict[str, float] = {}
        self.assumed: dict[str, float] = {}
        for match in re.finditer(r"\b([ab][1-4])\s*[=:]\s*(\S*[^\s,;.])", text, re.IGNORECASE):
            place = Place(path, text.count("\n", 0, match.start()) + 1)
            self.stated[match[1].lower()] = place.number(match[2], match[1])

    def of(self, letter: str, level: int) -> float:
        if level == 0:
            return math.inf
        if (name := f"{letter}{level}") in self.stated:
            return self.stated[name]
        return self.assumed.setdefault(name, DEFAULT_COSTS[level - 1])


def _domains(path: Path) -> dict[int | str, list[int]]:
    domains: dict[int | str, list[int]] = {}
    stated, rows = _counted_rows(path)
    for place, words in rows:
        if len(words) < 2:
            raise place.error("expected a domain, its size and its frequencies")
        size = place.whole(words[1], "the size")
        while len(words) < size + 2 and (more := next(rows, None)):
            words += more[1]
        if len(words) != size + 2:
            raise place.error(f"domain {words[0]} does not have its {size} frequencies")
        if label_from(words[0]) in domains:
            raise place.error(f"domain {words[0]} is listed twice")
        domains[label_from(words[0])] = [
            place.whole(it, "a frequency", 0, MAX_FREQUENCY) for it in words[2:]
        ]
    _compare_counts(path, stated, len(domains))
    return domains


class _Links(NamedTuple):
    domains: dict[Label, list[int]]
    assigned: dict[Label, int]
    mobility: dict[Label, float]


def _links(path: Path, domains: dict[int | str, list[int]], prices: _Prices) -> _Links:
    links = _Links({}, {}, {})
    stated, rows = _counted_rows(path)
    for place, words in rows:
        if not 2 <= len(words) <= 4:
            raise place.error(
                "expected a link and a domain, then optionally a frequency and a level"
            )
        link = label_from(words[0])
        if link in links.domains:
            raise place.error(f"link {link} is listed twice")
        if label_from(words[1]) not in domains:
            raise place.error(f"link {link} has the unknown domain {words[1]}")
        links.domains[link] = domains[label_from(words[1])]
        if words[2:]:
            links.assigned[link] = place.whole(words[2], "the frequency", 0, MAX_FREQUENCY)
        if words[3:]:
            links.mobility[link] = prices.of("b", place.whole(words[3], "the mobility level", 0, 4))
    _compare_counts(path, stated, len(links.domains))
    return links


def _constraints(
    path: Path, links: dict[Label, list[int]], prices: _Prices
) -> list[tuple[int | str, int | str, str, int, float]]:
    stated, rows = _counted_rows(path)
    constraints = []
    for place, words in rows:
        rule = words[2:] if words[2:3] in (["="], [">"]) else words[3:]
        if len(rule) not in (2, 3) or rule[0] not in ("=", ">"):
            raise place.error(
                "expected link, link, optionally a type, = or >, distance, then optionally a level"
            )
        ends = label_from(words[0]), label_from(words[1])
        for link in ends:
            if link not in links:
                raise place.error(f"the link {link} is unknown")
        if ends[0] == ends[1]:
            raise place.error(f"link {ends[0]} is related to itself")
        level = place.whole(rule[2], "the level", 0, 4) if rule[2:] else 0
        distance = place.whole(rule[1], "the distance", 0, MAX_FREQUENCY)
        constraints.append((*ends, rule[0], distance, prices.of("a", level)))
    _compare_counts(path, stated, len(constraints))
    return constraints


def _objective(prose: str, costs: list[float]) -> tuple[Any, str]:
    """The objective, and the reason for it."""
    if any(0 < cost < math.inf for cost in costs):
        return "cost", "some rules are soft"
    if (named := _OBJECTIVES.search(prose)) and named.lastgroup:
        return named.lastgroup, "cst.txt says"
    return "order", "the files name none"


def read(source: Path) -> LinkProblem:
    files = _files(source)
    prose = read_text(files["cst"]) if "cst" in files else ""
    prices = _Prices(prose, files.get("cst", source))
    links = _links(files["var"], _domains(files["dom"]), prices)
    constraints = _constraints(files["ctr"], links.domains, prices)
    stated = re.search(r"constraints in the ctr-file is\s*:\s*([0-9]{1,9})", prose)
    costs = [constraint[4] for constraint in constraints] + list(links.mobility.values())
    objective, reason = _objective(prose, costs)
    note(f"read as CALMA links; the default objective is {objective}, as {reason}")
    if stated and int(stated[1]) != len(constraints):
        mismatch = f"it has {counted(len(constraints), 'constraint')}, but cst.txt says {stated[1]}"
        if int(stated[1]) > len(constraints):
            raise InputError(f"{files['ctr']}: {mismatch}: is it cut off?")
        note(f"{files['ctr'].name}: {mismatch}: all were read")
    if prices.assumed:
        assumed = listed(f"{name} = {cost}" for name, cost in sorted(prices.assumed.items()))
        if "cst" in files:
            note(f"assumed the costs that cst.txt does not give: {assumed}")
        else:
            caution(f"there is no cst.txt, so these costs were assumed: {assumed}")
    return LinkProblem(constraints=constraints, objective=objective, **links._asdict())


def write(problem: LinkProblem) -> dict[str, str]:
    data = data_of(problem)
    levels = {
        "a": sorted({it.cost for it in data.constraints} | {math.inf}, reverse=True),
        "b": sorted({cost for _, cost in data.assigned.values()} | {math.inf}, reverse=True),
    }
    if max(map(len, levels.values())) > 5:
        raise InputError("CALMA has only four costs for constraints, and four for mobility")
    domains = {domain: at for at, domain in enumerate(dict.fromkeys(data.domains))}
    links, rows = problem.links, []
    for link, domain in enumerate(data.domains):
        assigned = data.assigned.get(link)
        rest = (assigned[0], levels["b"].index(assigned[1])) if assigned else ()
        rows.append((links[link], domains[domain], *rest))
    files: dict[str, Sequence[Sequence[object]]] = {
        "var.txt": rows,
        "dom.txt": [(at, len(domain), *domain) for domain, at in domains.items()],
        "ctr.txt": [
            (
                links[one],
                links[other],
                "D" if operator == "=" else "C",
                operator,
                distance,
                levels["a"].index(cost),
            )
            for one, other, operator, distance, cost in data.constraints
        ],
        "cst.txt": [
            ("Objective: minimise the", problem.objective),
            *(
                (f"{letter}{at} =", cost)
                for letter, costs in levels.items()
                for at, cost in enumerate(costs[1:], 1)
            ),
        ],
    }
    return {
        name: "".join(" ".join(map(str, row)) + "\n" for row in lines)
        for name, lines in files.items()
    }
