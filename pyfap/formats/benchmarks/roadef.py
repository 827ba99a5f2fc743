"""The files of the ROADEF challenge of 2001: routes with a frequency and a polarisation."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Labels
from pyfap.base.notes import note
from pyfap.base.problem import holding
from pyfap.formats.text.numbers import Place, words_by_line
from pyfap.routes.data import LEVELS, MAX_FREQUENCY, RouteData, RouteProblem, Tie

_LEVELS = f"ROUTE ROUTE and {LEVELS} distances"
_LINES = {  # what follows each keyword, and how many words that is
    "DM": ("DOMAIN FREQUENCY", 2),
    "TR": ("ROUTE DOMAIN POLARISATION", 3),
    "CI": ("ROUTE ROUTE F|P E|I GAP", 5),
    "CE": (_LEVELS, 2 + LEVELS),
    "CD": (_LEVELS, 2 + LEVELS),
}
Line = tuple[Place, list[str]]


def _lines(text: str, path: Path) -> dict[str, list[Line]]:
    found: dict[str, list[Line]] = {keyword: [] for keyword in _LINES}
    for place, (keyword, *words) in words_by_line(text, path):
        if keyword.startswith("#"):
            continue
        if keyword.upper() not in _LINES:
            raise place.error(f"it starts with {shown(keyword)}, expected {', '.join(_LINES)}")
        expected, count = _LINES[keyword.upper()]
        if len(words) != count:
            raise place.error(f"expected {keyword} {expected}, but {len(words)} words follow it")
        found[keyword.upper()].append((place, words))
    return found


def _ends(place: Place, words: list[str], routes: dict[int, int]) -> tuple[int, int]:
    one, other = (place.whole(word, "a route") for word in words[:2])
    for route in (one, other):
        if route not in routes:
            raise place.error(f"route {route} has no TR line")
    if one == other:
        raise place.error(f"route {one} is related to itself")
    return routes[one], routes[other]


def _tie(place: Place, words: list[str], routes: dict[int, int]) -> Tie:
    part, relation = words[2].upper(), words[3].upper()
    if part not in ("F", "P") or relation not in ("E", "I"):
        raise place.error(f"expected F or P and then E or I, found {shown(' '.join(words[2:4]))}")
    gap = place.whole(words[4], "the gap", 0, MAX_FREQUENCY if part == "F" else 0)
    return Tie(*_ends(place, words, routes), part == "F", relation == "E", gap)


def _levels(
    lines: dict[str, list[Line]], routes: dict[int, int]
) -> tuple[list[tuple[int, int]], list[list[list[int]]]]:
    """Each CE line with its CD line, wherever that stands."""
    found: dict[tuple[int, int], dict[str, list[tuple[Place, list[int]]]]] = {}
    for keyword in ("CE", "CD"):
        for place, words in lines[keyword]:
            one, other = sorted(_ends(place, words, routes))
            least = [place.whole(word, "a distance", 0, MAX_FREQUENCY) for word in words[2:]]
            found.setdefault((one, other), {"CE": [], "CD": []})[keyword].append((place, least))
    pairs, distances = [], []
    for pair, both in found.items():
        for keyword, lacking in (("CE", "CD"), ("CD", "CE")):
            if len(both[keyword]) > len(both[lacking]):
                raise both[keyword][-1][0].error(f"this {keyword} line has no {lacking} line")
        for (_, equal), (_, different) in zip(both["CE"], both["CD"], strict=True):
            pairs.append(pair)
            distances.append([equal, different])
    return pairs, distances


def read(text: str, path: Path) -> RouteProblem:
    lines, listed = _lines(text, path), defaultdict(set)
    for place, (domain, frequency) in lines["DM"]:
        listed[place.whole(domain, "the domain")].add(
            place.whole(frequency, "the frequency", 0, MAX_FREQUENCY)
        )
    domains = {domain: tuple(sorted(band)) for domain, band in listed.items()}
    routes: dict[int, int] = {}
    frequencies, polarisations = [], []
    for place, words in lines["TR"]:
        route, number = place.whole(words[0], "the route"), place.whole(words[1], "the domain")
        if route in routes:
            raise place.error(f"route {route} is listed twice")
        if number not in domains:
            raise place.error(f"domain {number} has no DM line")
        side = place.whole(words[2], "the polarisation", -1, 1)
        routes[route] = len(routes)
        frequencies.append(domains[number])
        polarisations.append((side,) if side else (-1, 1))
    if not routes:
        raise InputError(f"{path}: there is no TR line, and so no route")
    pairs, least = _levels(lines, routes)
    data = RouteData(
        labels=Labels(list(routes), "route"),
        objective="cost",
        frequencies=tuple(frequencies),
        polarisations=tuple(polarisations),
        ties=tuple(_tie(place, words, routes) for place, words in lines["CI"]),
        pairs=np.array(pairs, np.int64).reshape(-1, 2),
        least=np.array(least, np.int64).reshape(-1, 2, LEVELS),
    )
    note(
        "read as a ROADEF 2001 file: the cost is the challenge's score, in which the level counts most"
    )
    return holding(RouteProblem, data)
