"""Names the parts in which a problem's copy differs from it."""

from typing import Any

import numpy as np

from pyfap.base.numbers import Array
from pyfap.base.pairs import Pairs, PricedGaps
from pyfap.base.problem import Problem, data_of
from pyfap.channels.problem import ChannelProblem
from pyfap.formats.json_problem import LABEL_FIELDS
from pyfap.graphs.problem import GraphProblem
from pyfap.subsets.problem import SubsetProblem

_DIRECTED = ("co", "adjacent", "mixed_separation")
_HARMLESS_IF_ADDED = ("sites", "coordinates", "upper_bound")


def _comparable(name: str, value: Any, problem: Problem, rank: Array) -> object:
    """The value with each label replaced by its rank, and without the entries that say nothing."""
    labels = data_of(problem).labels
    if isinstance(value, Pairs):
        pairs = Pairs(rank[value.rows], rank[value.columns], value.values)
        pairs = (pairs if name in _DIRECTED else pairs.upper()).merged(np.maximum)
        return [part.tolist() for part in pairs] if pairs.size else None
    if isinstance(value, PricedGaps):
        priced = value._replace(rows=rank[value.rows], columns=rank[value.columns])
        return [part.tolist() for part in priced.ordered()]
    if name == "max_degree":
        value = np.minimum(value, max(len(rank) - 1, 0))
    if name == "sites" and value is not None and not any(value):
        return None
    if name in ("demand", "sites", "coordinates", "min_degree", "max_degree") and value is not None:
        return np.array(value)[np.argsort(rank)].tolist()
    if name == "subsets" and isinstance(problem, SubsetProblem):
        data = data_of(problem)
        subsets = zip(data.subset_names, data.subsets, strict=True)
        return [(it, sorted(rank[list(nodes)])) for it, nodes in subsets]
    if name in ("constraints", "binary"):
        ranked = ((*(rank[labels.find(end)] for end in term[:2]), *term[2:]) for term in value)
        return [[_plain(part) for part in term] for term in ranked]
    if isinstance(value, dict):
        if name in ("blocked", "fixed"):
            value = {label: entry for label, entry in value.items() if entry}
        return {rank[labels.find(label)]: _plain(entry) for label, entry in value.items()} or None
    return value


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return [part.tolist() if isinstance(part, np.ndarray) else str(part) for part in value]
    return value


def _parts(problem: Problem, rank: Array, by_costs: bool) -> dict[str, object]:
    arguments = data_of(problem).arguments()
    if isinstance(problem, GraphProblem):
        arguments["coordinates"] = problem.coordinates
        arguments.pop("points", None)
        if by_costs:
            arguments |= {"metric": None, "costs": data_of(problem).all_edges}
    if isinstance(problem, ChannelProblem):
        arguments["spectrum"] = problem.spectrum  # a format may hold it, and lose only the bands
    for name in ("name", *LABEL_FIELDS.values()):
        arguments.pop(name, None)
    return {name: _comparable(name, value, problem, rank) for name, value in arguments.items()}


def differences(problem: Problem, copy: Problem) -> list[str]:
    labels, others = data_of(problem).labels, data_of(copy).labels
    if copy.kind != problem.kind or len(labels) != len(others):
        return [LABEL_FIELDS.get(problem.kind, "variables")]
    found = [labels.find(label) for label in others.names]
    renamed = None in found
    by_costs = (
        getattr(problem, "metric", None) != getattr(copy, "metric", None) and len(labels) <= 5000
    )
    ours = _parts(problem, np.arange(len(labels)), by_costs)
    theirs = _parts(copy, np.arange(len(labels)) if renamed else np.array(found, int), by_costs)
    lost = [
        name
        for name in ours | theirs
        if ours.get(name) != theirs.get(name)
        and not (ours.get(name) is None and name in _HARMLESS_IF_ADDED)
    ]
    return ["labels", *lost] if renamed else lost
