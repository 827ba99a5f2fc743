"""CALMA folders of radio links: var.txt, dom.txt, ctr.txt and cst.txt."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pyfap.engine.errors import InputError
from pyfap.formats.text import files_by_name, read_text
from pyfap.formats.tokens import Place, label_from, words_by_line
from pyfap.links.problem import MAX_FREQUENCY, LinkProblem

FILES = ("var.txt", "dom.txt", "ctr.txt", "cst.txt")
DEFAULT_COSTS = (1000, 100, 10, 1)
# The objective is named in free prose, misspellings included; the first mention counts.
_OBJECTIVES = re.compile(
    r"(?P<span>span|largest|highest)|(?P<order>\border\b|number\s+of\s+(\w+\s+){0,2}(values|freq))"
    r"|(?P<cost>violation|cost)",
    re.IGNORECASE,
)


def _rows(path: Path) -> Iterator[tuple[Place, list[str]]]:
    return words_by_line(read_text(path), path)


def _coefficients(text: str, path: Path) -> dict[str, list[float]]:
    costs = {letter: [math.inf, *DEFAULT_COSTS] for letter in "ab"}
    for match in re.finditer(r"\b([ab])([1-4])\s*[=:]\s*(\S*[^\s,;.])", text, re.IGNORECASE):
        place = Place(path, text.count("\n", 0, match.start()) + 1)
        costs[match[1].lower()][int(match[2])] = place.number(match[3], match[1] + match[2])
    return costs


def _domains(path: Path) -> dict[int | str, list[int]]:
    domains: dict[int | str, list[int]] = {}
    rows = _rows(path)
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
    return domains


def _links(path: Path, domains: dict[Any, list[int]], costs: list[float]) -> dict[str, Any]:
    links: dict[str, Any] = {"domains": {}, "assigned": {}, "mobility": {}}
    for place, words in _rows(path):
        if not 2 <= len(words) <= 4:
            raise place.error(
                "expected a link and a domain, then optionally a frequency and a level"
            )
        link = label_from(words[0])
        if link in links["domains"]:
            raise place.error(f"link {link} is listed twice")
        if label_from(words[1]) not in domains:
            raise place.error(f"link {link} has the unknown domain {words[1]}")
        links["domains"][link] = domains[label_from(words[1])]
        if words[2:]:
            links["assigned"][link] = place.whole(words[2], "the frequency", 0, MAX_FREQUENCY)
        if words[3:]:
            links["mobility"][link] = costs[place.whole(words[3], "the mobility level", 0, 4)]
    return links


def _constraints(
    path: Path, links: dict[Any, Any], costs: list[float]
) -> Iterator[tuple[Any, ...]]:
    for place, words in _rows(path):
        if len(words) not in (5, 6) or words[3] not in ("=", ">"):
            raise place.error(
                "expected link, link, type, = or >, distance, then optionally a level"
            )
        ends = label_from(words[0]), label_from(words[1])
        for link in ends:
            if link not in links:
                raise place.error(f"the link {link} is unknown")
        if ends[0] == ends[1]:
            raise place.error(f"link {ends[0]} is related to itself")
        level = place.whole(words[5], "the level", 0, 4) if words[5:] else 0
        yield *ends, words[3], place.whole(words[4], "the distance", 0, MAX_FREQUENCY), costs[level]


def read(folder: Path) -> LinkProblem:
    files = files_by_name(folder)
    for name in FILES:
        if name not in files:
            raise InputError(f"{folder}: a CALMA folder needs {name}, which is missing")
    prose = read_text(files["cst.txt"])
    costs = _coefficients(prose, files["cst.txt"])
    links = _links(files["var.txt"], _domains(files["dom.txt"]), costs["b"])
    constraints = list(_constraints(files["ctr.txt"], links["domains"], costs["a"]))
    stated = re.search(r"constraints in the ctr-file is\s*:\s*([0-9]{1,9})", prose)
    if stated and int(stated[1]) > len(constraints):
        raise InputError(
            f"{files['ctr.txt']}: it has {len(constraints)} constraints, "
            f"but cst.txt says {stated[1]}: is it cut off?"
        )
    prices = [constraint[4] for constraint in constraints] + list(links["mobility"].values())
    objective = None
    if not any(0 < price < math.inf for price in prices):
        named = _OBJECTIVES.search(prose)
        objective = named.lastgroup if named else None
    return LinkProblem(constraints=constraints, objective=objective, **links)


def write(problem: LinkProblem) -> dict[str, str]:
    levels = {
        "a": sorted({it.cost for it in problem._constraints} | {math.inf}, reverse=True),
        "b": sorted({cost for _, cost in problem._assigned.values()} | {math.inf}, reverse=True),
    }
    if max(map(len, levels.values())) > 5:
        raise InputError("CALMA has only four costs for constraints, and four for mobility")
    domains = {domain: at for at, domain in enumerate(dict.fromkeys(problem._domains))}
    links, rows = problem.links, []
    for link, domain in enumerate(problem._domains):
        assigned = problem._assigned.get(link)
        rest = (assigned[0], levels["b"].index(assigned[1])) if assigned else ()
        rows.append((links[link], domains[domain], *rest))
    files: dict[str, list[Any]] = {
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
            for one, other, operator, distance, cost in problem._constraints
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
