"""No argument can crash the interpreter: each kernel is called with one argument spoilt.

The kernels are found from their sources, and their parameters from their stubs. A new one is
tested at once, and fails here until `examples` has arguments that it accepts.
"""

import ast
import importlib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import fapcore
from fapcore.base import vector
from fapcore.base.deadline import Deadline
from fapcore.penalties._clashes import Clashes
from tests.fapcore.examples import BY_NAME, BY_TYPE, FIRST, STAND_INS

ROOT = Path(fapcore.__file__).parent
KERNELS = {  # by name, the module and the stub's definition
    (source.stem, node.name): (f"fapcore.{source.parent.name}.{source.stem}", node)
    for source in sorted(ROOT.glob("*/*.pyx"))
    for node in ast.parse(source.with_suffix(".pyi").read_text()).body
    if isinstance(node, ast.ClassDef | ast.FunctionDef)
}
CLASSES = {name: it for (_, name), it in KERNELS.items() if isinstance(it[1], ast.ClassDef)}
BASES = {
    base.id for _, node in CLASSES.values() for base in node.bases
}  # tested through their heirs
WAITING = {"assist"}  # for another thread


class Call(NamedTuple):
    function: object  # or a method's name
    arguments: dict  # some of which are calls themselves


def methods_of(node):
    inherited = [it for base in node.bases for it in methods_of(CLASSES[base.id][1])]
    own = [it for it in node.body if isinstance(it, ast.FunctionDef) and not it.decorator_list]
    return own + inherited


def complete(clashes):
    if isinstance(clashes, Clashes):
        clashes.read(10**6)
    return clashes


def example(parameter, scopes):
    kind = ast.unparse(parameter.annotation).removesuffix(" | None")
    if kind == "Deadline":
        return Deadline()
    if kind == "Clashes":
        return Call(complete, {"clashes": script_of(*CLASSES[kind], scopes[0])[0]})
    if kind in CLASSES:
        return script_of(*CLASSES[STAND_INS.get(kind, kind)], scopes[0])[0]
    keys = [*(f"{it}.{parameter.arg}" for it in (".".join(scopes), *scopes[::-1])), parameter.arg]
    return next((BY_NAME[key] for key in keys if key in BY_NAME), BY_TYPE.get(kind))


def call_of(function, node, *scopes):
    parameters = (it for it in node.args.args + node.args.kwonlyargs if it.annotation)
    return Call(function, {it.arg: example(it, scopes) for it in parameters})


def script_of(module, node, *user):
    """A function's call, or a constructor's and then those of the methods."""
    made = getattr(importlib.import_module(module), node.name)
    if isinstance(node, ast.FunctionDef):
        return [call_of(made, node, node.name)]
    methods = {it.name: it for it in methods_of(node)[::-1] if it.name not in WAITING}
    start = call_of(made, methods.pop("__init__"), *(f"for-{it}" for it in user), node.name)
    first = FIRST.get(node.name, [])
    names = first + [name for name in reversed(methods) if name not in first]
    return [start, *(call_of(name, methods[name], node.name, name) for name in names)]


def spoilt(value):
    yield from (None, "text", -1, 0, 1, 70, 2**70, float("nan"), [], [[]], object())
    if isinstance(value, list | np.ndarray) and np.size(value):
        array = np.array(value)
        yield from (
            array[:-1],
            array[..., :-1],
            array[:0],
            array[::-1],
            array[None],
            array * 0,
            -array,
        )
        yield from (array + 1, array * 1000, array.astype(int) + 2**40, array / 3, array * np.nan)


def variations(call):
    """With one argument spoilt, be it of the call or of one that makes its arguments."""
    for name, value in call.arguments.items():
        for other in (*spoilt(value), *(variations(value) if isinstance(value, Call) else ())):
            yield Call(call.function, call.arguments | {name: other})


def play(script):
    made = {}  # so that two arguments can share a network

    def result_of(call, owner=None):
        function = call.function if owner is None else getattr(owner, call.function)
        return function(**{name: argument(it) for name, it in call.arguments.items()})

    def argument(value):
        if isinstance(value, Call) and repr(value) not in made:
            made[repr(value)] = result_of(value)
        return made[repr(value)] if isinstance(value, Call) else value

    owner = result_of(script[0])
    for call in script[1:]:
        result_of(call, owner)


@pytest.fixture(autouse=True)
def with_the_same_instructions_afterwards():
    before = vector.current()
    yield
    vector.select(before)


@pytest.mark.parametrize("kernel", [it for it in KERNELS if it[1] not in BASES], ids=".".join)
def test_a_spoilt_argument_raises_or_works(kernel):
    script = script_of(*KERNELS[kernel])
    play(script)
    for step, call in enumerate(script):
        for changed in variations(call):
            with suppress(ValueError, TypeError, OverflowError, IndexError):
                play([*script[:step], changed, *script[step + 1 :]])


@pytest.mark.parametrize("source", sorted(ROOT.glob("*/*.pyx")), ids=lambda it: it.stem)
def test_the_stub_names_all_that_a_kernel_defines(source):
    module = importlib.import_module(f"fapcore.{source.parent.name}.{source.stem}")
    own = {
        name
        for name, it in vars(module).items()
        if getattr(it, "__module__", "") == module.__name__
    }
    stubbed = {name for stem, name in KERNELS if stem == source.stem}
    assert {name for name in own if not name.startswith("_")} <= stubbed
