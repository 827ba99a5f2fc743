"""The FCC's repacking folders: each station's channels, and the pairs that would interfere."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.notes import caution, note
from pyfap.base.numbers import Ints, distinct, frozen
from pyfap.csp.data import ForbiddenPairs
from pyfap.csp.problem import PartialCSP
from pyfap.formats.text.decoding import decode, files_by_name, plain_name, read_bytes
from pyfap.formats.text.left_out import counted, few
from pyfap.formats.text.numbers import Place

FILES = DOMAINS, PAIRS = ("domain.csv", "interference_paired.csv")
MAX_CHANNEL, MAX_STATION = 999, 2**31 - 1
_TYPE = re.compile(r"CO|ADJ[+\-\u2212][12]", re.IGNORECASE)
_DELIMITERS = str.maketrans(';\t"', ",, ")


def is_in(folder: Path) -> bool:
    names = files_by_name(folder).keys()
    return PAIRS in names or names == {DOMAINS}


def is_part(path: Path) -> bool:
    return plain_name(path).name.lower() in FILES and files_by_name(path.parent).keys() >= {*FILES}


def _rows(path: Path) -> Iterator[tuple[Place, list[str]]]:
    """A spreadsheet pads short rows with empty fields."""
    for line, content in enumerate(decode(read_bytes(path), path).split("\n"), 1):
        content = content.translate(_DELIMITERS).rstrip(", \r")
        if content and not content.lstrip().startswith("#"):
            yield Place(path, line), content.split(",")


def _wholes(place: Place, fields: list[str], name: str, high: int) -> list[int]:
    try:
        numbers = list(map(int, fields))
        if numbers and min(numbers) >= 0 and max(numbers) <= high and "_" not in "".join(fields):
            return numbers
    except ValueError:
        pass
    return [place.whole(field.strip(), name, 0, high) for field in fields]


def _domains(path: Path) -> dict[int, list[int]]:
    domains: dict[int, list[int]] = {}
    for place, fields in _rows(path):
        if fields[0].strip().upper() != "DOMAIN" or len(fields) < 3:
            found = shown(",".join(fields)[:60])
            raise place.error(f"expected 'DOMAIN, station, channels...', found {found}")
        station = place.whole(fields[1].strip(), "the station", 0, MAX_STATION)
        channels = sorted(set(_wholes(place, fields[2:], "a channel", MAX_CHANNEL)))
        if domains.setdefault(station, channels) != channels:
            raise place.error(f"station {station} is listed twice, with different channels")
    if not domains:
        raise InputError(f"{path}: it lists no station")
    return domains


def _pairs(path: Path) -> Ints:
    """Rows of (station, channel, station, channel)."""
    heads, counts, peers = [], [], []
    for place, fields in _rows(path):
        kind = fields[0].strip()
        if not _TYPE.fullmatch(kind) or len(fields) < 4:
            found = shown(",".join(fields)[:60])
            raise place.error(
                f"expected 'CO or ADJ+1, channel, channel, station, peers...', found {found}"
            )
        own, other = _wholes(place, fields[1:3], "a channel", MAX_CHANNEL)
        station, *rest = _wholes(place, fields[3:], "a station", MAX_STATION)
        if other - own != int(kind[3:].replace("\u2212", "-") or 0):
            raise place.error(f"the type {kind} does not fit the channels {own} and {other}")
        if station in rest:
            raise place.error(f"station {station} is its own peer")
        heads.append((station, own, 0, other))
        counts.append(len(rest))
        peers.append(np.array(rest, np.int32))
    rows = np.array(heads, np.int32).reshape(-1, 4).repeat(counts, axis=0)
    rows[:, 2] = np.concatenate([np.zeros(0, np.int32), *peers])
    return rows


def _by_position(rows: Ints, domains: dict[int, list[int]]) -> Ints:
    """Each pair once, without those on a station or a channel that the domains lack."""
    stations = np.array(list(domains))
    order = np.argsort(stations, kind="stable")
    place_of = np.full((len(stations), MAX_CHANNEL + 1), -1, np.int16)
    for row, channels in zip(place_of, domains.values(), strict=True):
        row[channels] = np.arange(len(channels))
    at = order[np.searchsorted(stations[order], rows[:, ::2]).clip(0, len(order) - 1)]
    is_known = stations[at] == rows[:, ::2]
    if not is_known.all():
        strangers = distinct(rows[:, ::2][~is_known]).tolist()
        note(f"left out {counted(len(strangers), 'station')} without a domain: {few(strangers)}")
    places = place_of[at, rows[:, 1::2]]
    ends = np.sort((at * (MAX_CHANNEL + 1) + places)[(is_known & (places >= 0)).all(axis=1)])
    keys = distinct(ends[:, 0] << 32 | ends[:, 1])
    parts = (part for end in np.divmod(keys, 2**32) for part in np.divmod(end, MAX_CHANNEL + 1))
    return np.column_stack([part.astype(np.int32) for part in parts])


def read(folder: Path, highest: int | None = None) -> PartialCSP:
    """`highest` is a clearing target: the last channel that may still be used."""
    files = files_by_name(folder)
    for name, usual in zip(FILES, ("Domain.csv", "Interference_Paired.csv"), strict=True):
        if name not in files:
            raise InputError(f"{folder}: an FCC folder needs the file {usual}")
    domains, stuck = _domains(files[DOMAINS]), {}
    if highest is not None:
        for station, channels in domains.items():
            domains[station] = [it for it in channels if it <= highest] or channels[:1]
            if channels[0] > highest:
                stuck[station] = [np.inf]
    if stuck:
        caution(f"no channel up to {highest} is open to the stations {listed(stuck)}")
    rows = _by_position(_pairs(files[PAIRS]), domains)
    note("read as an FCC repacking problem: any plan without a forbidden pair is optimal")
    return PartialCSP(domains, stuck, forbidden=ForbiddenPairs(frozen(rows)) if len(rows) else None)
