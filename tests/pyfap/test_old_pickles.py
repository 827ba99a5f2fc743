"""Pickles in the first release's shape open whole: its module paths, and its attributes."""

import math
import pickle
import sys
from dataclasses import fields
from types import ModuleType
from unittest.mock import patch

import numpy as np
import pytest

import pyfap
from pyfap.base.problem import data_of

OLD_MODULES = {}


def old_class(path, base=object):
    """A stand-in that pickles under the name that the class had."""
    module, _, name = f"pyfap.{path}".rpartition(".")
    home = OLD_MODULES.setdefault(module, ModuleType(module))
    if not hasattr(home, name):
        members = {"__module__": module}
        if base is tuple:  # as a NamedTuple does
            members["__getnewargs__"] = lambda self: tuple(self)
            members["__slots__"] = ()
        setattr(home, name, type(name, (base,), members))
    return getattr(home, name)


def old(path, /, **attributes):
    instance = old_class(path)()
    vars(instance).update(attributes)
    return instance


def old_tuple(path, *parts):
    return old_class(path, tuple)(parts)


def reopened(stand_in):
    with patch.dict(sys.modules, OLD_MODULES):
        stored = pickle.dumps(stand_in)
    return pickle.loads(stored)


def labels(noun, names):
    return old(
        "engine.labels.Labels",
        noun=noun,
        names=tuple(names),
        _by_text={str(name): place for place, name in enumerate(names)},
        _by_name={name: place for place, name in enumerate(names)},
    )


def pairs(rows=(), columns=(), values=()):
    values = np.array(values) if values else np.zeros(0, int)
    return old_tuple("engine.pairs.Pairs", np.array(rows, int), np.array(columns, int), values)


def costs(values):
    return old_tuple("csp.model.Costs", np.array(values), np.zeros(np.shape(values), bool))


def channels():
    points = np.array([[0.0, 0.0], [3.0, 4.0]])
    restrictions = old(
        "channels.restrictions.Restrictions",
        spectrum=tuple(range(1, 9)),
        allowed={},
        blocked={1: (1,)},
        fixed={0: (2,)},
        bounded=True,
        lowest=1,
        highest=8,
    )
    stored = old(
        "channels.problem.ChannelProblem",
        _labels=labels("cell", "ab"),
        name="town",
        cells=("a", "b"),
        demand=np.array([2, 1]),
        _own_gap=np.array([3, 1]),
        _gaps=pairs([0], [1], [2]),
        _control_gaps=pairs(),
        _traffic_gaps=pairs(),
        _mixed_gaps=pairs(),
        _co=pairs([0], [1], [0.5]),
        _adjacent=pairs(),
        _restrictions=restrictions,
        coordinates=points,
        sites=("s", "t"),
        _layout=points,
        objective="interference",
    )
    return stored, pyfap.ChannelProblem(
        {("a", "b"): 2, ("a", "a"): 3},
        demand={"a": 2, "b": 1},
        spectrum=range(1, 9),
        blocked={"b": [1]},
        fixed={"a": [2]},
        co={("a", "b"): 0.5},
        sites=["s", "t"],
        coordinates=points,
        name="town",
    )


def links():
    stored = old(
        "links.problem.LinkProblem",
        _labels=labels("link", "ab"),
        links=("a", "b"),
        _domains=((1, 5), (1, 5)),
        _constraints=(old_tuple("links.problem.Constraint", 0, 1, ">", 2, 7),),
        _assigned={0: (5, 3)},
        objective="cost",
    )
    return stored, pyfap.LinkProblem(
        {"a": [1, 5], "b": [1, 5]},
        [("a", "b", ">", 2, 7)],
        assigned={"a": 5},
        mobility={"a": 3},
        objective="cost",
    )


def csp():
    stored = old(
        "csp.problem.PartialCSP",
        objective="cost",
        _labels=labels("variable", "ab"),
        variables=("a", "b"),
        _domains=(labels("value", "xy"), labels("value", "xy")),
        constant=3,
        upper_bound=50,
        _unary={0: costs([1, 2])},
        _tables=(costs([[4, 0], [0, 4]]),),
        _uses=np.array([[0, 1, 0]]),
    )
    return stored, pyfap.PartialCSP(
        {"a": ["x", "y"], "b": ["x", "y"]},
        unary={"a": [1, 2]},
        binary={("a", "b"): [[4, 0], [0, 4]]},
        constant=3,
        upper_bound=50,
    )


def maxsat():
    stored = old(
        "csp.maxsat.MaxSat",
        objective="cost",
        clauses=((1, 2), (-1,), (-2,)),
        weights=(math.inf, 2, 3),
        _labels=labels("variable", [1, 2]),
        variables=(1, 2),
    )
    return stored, pyfap.MaxSat([[1, 2], [-1], [-2]], weights=[math.inf, 2, 3])


def tree():
    stored = old(
        "trees.problem.TreeProblem",
        objective="cost",
        _labels=labels("node", "abc"),
        nodes=("a", "b", "c"),
        metric=None,
        coordinates=None,
        _given=pairs([0, 0, 1], [1, 2, 2], [1, 4, 2]),
        max_degree=np.array([2, 1, 2]),
        min_degree=np.array([0, 0, 0]),
    )
    edges = {("a", "b"): 1, ("b", "c"): 2, ("a", "c"): 4}
    return stored, pyfap.TreeProblem(edges, max_degree={"b": 1})


def subsets():
    stored = old(
        "subsets.problem.SubsetProblem",
        objective="cost",
        _labels=labels("node", "abc"),
        nodes=("a", "b", "c"),
        metric="euclidean",
        coordinates=np.array([[0.0, 0.0], [3.0, 4.0], [3.0, 0.0]]),
        _given=pairs(),
        _subset_names=("left", "all"),
        _subsets=(frozenset({0, 1}), frozenset({0, 1, 2})),
    )
    return stored, pyfap.SubsetProblem(
        subsets={"left": ["a", "b"], "all": ["a", "b", "c"]},
        points={"a": (0, 0), "b": (3, 4), "c": (3, 0)},
    )


def contents(value):
    """Nested plain data with the class of each part, so that == compares it all."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return type(value), [contents(part) for part in value]
    if isinstance(value, dict):
        return {key: contents(entry) for key, entry in value.items()}
    if hasattr(value, "__dict__"):
        return type(value), contents(vars(value))
    return value


@pytest.mark.parametrize("kind", [channels, links, csp, maxsat, tree, subsets])
def test_a_problem_opens_as_the_one_built_today(kind):
    stored, built = kind()
    opened = reopened(stored)
    assert type(opened) is type(built)
    for field in fields(data_of(built)):
        found, wanted = (getattr(data_of(it), field.name) for it in (opened, built))
        assert contents(found) == contents(wanted), field.name
    for name, value in vars(stored).items():
        if not name.startswith("_"):
            assert contents(getattr(opened, name)) == contents(value), name

    expected = pyfap.solve(built, iterations=3, seed=1)
    assert expected.solution is not None
    for problem in (opened, opened.replace(), pickle.loads(pickle.dumps(opened))):
        result = pyfap.solve(problem, iterations=3, seed=1)
        assert (result.objective, result.solution) == (expected.objective, expected.solution)


def test_a_report_opens_with_its_violations():
    fault = {"rule": "separation", "subjects": ("a", "b"), "message": "too close", "amount": 2}
    stored = old(
        "engine.report.Report",
        valid=False,
        objective=4,
        violations=(old("engine.report.Violation", **fault),),
        penalties=(),
        contributors={"a": 2},
    )
    assert reopened(stored) == pyfap.Report(False, 4, (pyfap.Violation(**fault),), (), {"a": 2})
