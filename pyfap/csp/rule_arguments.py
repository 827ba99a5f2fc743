"""Reads a CSP's hard rules that need no table."""

import numpy as np

from pyfap.base import frames
from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Labels, sequence
from pyfap.base.numbers import frozen
from pyfap.csp.data import ForbiddenPairs

MAX_PAIRS = 10_000_000  # of variables in groups, which take about 3 GB


def read_different(labels: Labels, given: object) -> tuple[tuple[int, ...], ...]:
    groups = []
    for at, group in enumerate(sequence([] if given is None else given, "different")):
        name = f"different[{at}]"
        groups.append(tuple(labels.places(sequence(group, name), name)))
    if sum(len(group) * (len(group) - 1) // 2 for group in groups) > MAX_PAIRS:
        raise InputError(f"the groups in different join more than {MAX_PAIRS:,} pairs of variables")
    return tuple(groups)


def read_forbidden(
    labels: Labels, domains: tuple[Labels, ...], given: object
) -> ForbiddenPairs | None:
    if given is None or isinstance(given, ForbiddenPairs):
        return given
    rows = []
    entries = frames.rows_of(given) if frames.is_frame(given) else sequence(given, "forbidden")
    for at, entry in enumerate(entries):
        name = f"forbidden[{at}]"
        if len(parts := sequence(entry, name)) != 4:
            raise InputError(
                f"{name} is {shown(entry)}, expected (variable, value, variable, value)"
            )
        one, other = labels.index(parts[0], name), labels.index(parts[2], name)
        if one == other:
            raise InputError(f"{name} must join two different variables")
        rows.append(
            (one, domains[one].index(parts[1], name), other, domains[other].index(parts[3], name))
        )
    return ForbiddenPairs(frozen(np.array(rows, np.int32))) if rows else None
