"""pyfap's own format, for every kind of problem: the constructor's arguments as JSON."""

import inspect
import math
from pathlib import Path
from typing import Any

import numpy as np

from pyfap.base.errors import InputError, shown
from pyfap.base.labels import Labels, items, sequence
from pyfap.base.notes import note
from pyfap.base.numbers import as_array, whole
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.base.problem import Problem, choice, data_of
from pyfap.base.result import FORMAT_VERSION
from pyfap.channels.problem import ChannelProblem
from pyfap.csp.costs import Costs
from pyfap.csp.maxsat import MaxSat
from pyfap.csp.problem import PartialCSP
from pyfap.formats.text import json_text
from pyfap.links.problem import LinkProblem
from pyfap.subsets.problem import SubsetProblem
from pyfap.trees.problem import TreeProblem

KINDS: dict[str, type[Problem]] = {
    kind.kind: kind
    for kind in (ChannelProblem, LinkProblem, PartialCSP, MaxSat, TreeProblem, SubsetProblem)
}
LABEL_FIELDS = {
    "channels": "cells",
    "tree": "nodes",
    "subsets": "nodes",
    "links": "links",
    "csp": "variables",
}
_RELATIONS = {
    "costs",
    "separation",
    "co",
    "adjacent",
    *(f"{it}_separation" for it in ("control", "traffic", "mixed")),
}


def _without_nulls(value: object) -> object:
    """JSON has no infinity, so null stands for it."""
    if isinstance(value, list):
        return list(map(_without_nulls, value))
    return math.inf if value is None else value


def _relation(value: object, labels: Labels, name: str) -> object:
    """A matrix, or {"pairs": [[from, to, value], ...]}."""
    if not isinstance(value, dict):
        return _without_nulls(value) if name == "costs" else value
    if list(value) != ["pairs"]:
        raise InputError(f'{name} must be a matrix, or an object with the one field "pairs"')
    rows = [sequence(row, f"an entry of {name}") for row in sequence(value["pairs"], name)]
    for row in rows:
        if len(row) != 3 or isinstance(row[2], list):
            raise InputError(f"{name} has the entry {shown(row)}, expected [from, to, value]")
    ends = np.array([labels.index(end, name) for row in rows for end in row[:2]], int)
    return Pairs(ends[::2], ends[1::2], as_array([row[2] for row in rows], name))


def _penalties(fields: dict[str, object]) -> None:
    """Tables stand in a list of their own, so that many pairs can share one."""
    tables = [_without_nulls(table) for table in sequence(fields.pop("tables", []), "tables")]
    terms = [
        sequence(term, "an entry of binary")
        for term in sequence(fields.get("binary", []), "binary")
    ]
    fields["unary"] = {
        name: _without_nulls(row) for name, row in items(fields.get("unary", {}), "unary")
    }
    for term in terms:
        at = 2 if len(term) == 4 and not isinstance(term[3], list) else -1  # a weight may follow
        if term and isinstance(term[at], list):
            term[at] = _without_nulls(term[at])
        elif term:
            term[at] = tables[whole(term[at], "a table's number", 0, len(tables) - 1)]
    fields["binary"] = terms


def _default_labels(fields: dict[str, object], name: str) -> range:
    for field in ("costs", "points", "separation"):
        if isinstance(rows := fields.get(field), list):
            return range(1, len(rows) + 1)
    raise InputError(f'the field "{name}" is missing')


def from_fields(kind: str, fields: dict[str, Any]) -> Problem:
    if name := LABEL_FIELDS.get(kind):
        if kind in ("links", "csp") and name in fields:
            names = Labels(sequence(fields.pop(name), f"the {name}"), name[:-1]).names
            domains = sequence(fields.get("domains"), "domains")
            if len(names) != len(domains):
                raise InputError(f"domains has length {len(domains)}, expected {len(names)}")
            fields["domains"] = dict(zip(names, domains, strict=True))
        elif kind not in ("links", "csp"):
            given = fields[name] if name in fields else _default_labels(fields, name)
            labels = Labels(given, name[:-1])
            fields[name] = labels.names
            fields |= {it: _relation(fields[it], labels, it) for it in _RELATIONS & fields.keys()}
    if kind == "csp":
        _penalties(fields)
    if kind == "channels":
        fields.setdefault("separation", {})
    if kind == "maxsat" and "weights" in fields:
        fields["weights"] = _without_nulls(fields["weights"])
    parameters = inspect.signature(KINDS[kind]).parameters
    if unknown := fields.keys() - parameters.keys():
        raise InputError(f"the field {shown(min(unknown))} is not one of {', '.join(parameters)}")
    for field, parameter in parameters.items():
        if field not in fields and parameter.default is parameter.empty:
            raise InputError(f'the field "{field}" is missing')
    return KINDS[kind](**fields)


def read(text: str, path: Path) -> Problem:
    document = json_text.parse(text, path)
    if not isinstance(document, dict) or "kind" not in document:
        raise InputError(
            f'{path}: a problem in JSON starts {{"pyfap": {FORMAT_VERSION}, "kind": ...}}'
        )
    json_text.ensure_version(document)
    fields = {
        name: value for name, value in document.items() if value is not None and name != "pyfap"
    }
    kind = choice(fields.pop("kind", None), "kind", KINDS)
    note(f"read as pyfap's JSON, of the kind {kind}")
    return from_fields(kind, fields)


def _plain(value: object, problem: Problem) -> object:
    if isinstance(value, Pairs):
        return {"pairs": list(map(list, value.labelled(data_of(problem).labels)))}
    if isinstance(value, PricedGaps):
        return list(map(list, value.labelled(data_of(problem).labels)))
    if isinstance(value, Costs):
        return np.where(value.forbidden, None, value.values.astype(object)).tolist()  # type: ignore[call-overload]
    if isinstance(value, dict):
        return {str(key): _plain(entry, problem) for key, entry in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


def to_fields(problem: Problem) -> dict[str, object]:
    fields = data_of(problem).arguments()
    domains = fields.pop("domains", None)
    if isinstance(domains, dict):
        fields = {
            LABEL_FIELDS[problem.kind]: list(domains),
            "domains": list(domains.values()),
        } | fields
    if isinstance(problem, PartialCSP):
        data = data_of(problem)
        fields["tables"] = [_plain(table, problem) for table in data.tables]
        fields["binary"] = data.terms(range(len(data.tables)))
    if isinstance(problem, MaxSat):
        fields["weights"] = [None if weight == math.inf else weight for weight in problem.weights]
    fields = {name: _plain(value, problem) for name, value in fields.items()}
    return {name: value for name, value in fields.items() if value not in (None, "", {})}


def write(problem: Problem) -> str:
    return json_text.dump({"pyfap": FORMAT_VERSION, "kind": problem.kind, **to_fields(problem)})
