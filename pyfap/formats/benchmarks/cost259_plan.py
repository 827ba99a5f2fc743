"""COST 259 plans (.ass)."""

import re
from pathlib import Path

from pyfap.base.errors import InputError, listed, shown
from pyfap.base.notes import caution, note
from pyfap.base.problem import Problem, data_of
from pyfap.channels.problem import ChannelProblem
from pyfap.channels.replanning import MarkedPlan
from pyfap.formats.benchmarks.cost259_blocks import Blocks, field_words
from pyfap.formats.text.left_out import counted
from pyfap.formats.text.numbers import label_from

_RESERVED = re.compile(r"[\s;{}#|(),]")


def read(text: str, path: Path, problem: Problem | None = None) -> MarkedPlan:
    """A transmitter without a channel, written `(-, +)`, is left out of its cell's list."""
    blocks = Blocks(text, path, "ASSIGNMENT", ("CELLS",))
    for place, (name, *_) in blocks.fields("GENERAL_INFORMATION"):
        if name not in ("SCENARIO_ID", "NAME", "ANNOTATION"):
            raise place.error(f"the field {name} is not understood")
    plan = MarkedPlan()
    plan.fixed = {}
    unassigned, without_control = [], []
    for position, names, body in blocks.entries("CELLS"):
        place, words = blocks.place(position), [it for field in field_words(body) for it in field]
        marks = words[1::2]
        if len(names) != 1 or len(words) % 2 or not set(marks) <= {"+", "0"}:
            raise place.error("expected a cell as: id { (channel, +) (channel, 0); }")
        cell = label_from(names[0])
        if cell in plan:
            raise place.error(f"cell {cell} is listed twice")
        channels = [
            None if word == "-" else place.whole(word, "a channel", 0, 2**31 - 1)
            for word in words[::2]
        ]
        plan[cell] = [channel for channel in channels if channel is not None]
        if None in channels:
            unassigned.append(cell)
        if plan[cell] and channels[0] is None:
            without_control.append(cell)
        if "0" in marks:
            plan.fixed[cell] = [
                it if mark == "0" else None for it, mark in zip(channels, marks, strict=True)
            ]
    if unassigned:
        cells = counted(len(unassigned), "cell")
        note(f"the plan gives a transmitter no channel in {cells}: {listed(unassigned, 8)}")
    if without_control:
        caution(
            "the plan has no control channel for these cells, so their next channel was taken "
            f"for it: {listed(without_control, 8)}"
        )
    if isinstance(problem, ChannelProblem):
        _drop_other_cells(plan, problem)
    return plan


def _drop_other_cells(plan: MarkedPlan, problem: ChannelProblem) -> None:
    """A plan may cover more than the scenario. One with no cell in common is the wrong file."""
    known = set(map(str, problem.cells))
    others = [cell for cell in plan if str(cell) not in known]
    if not 0 < len(others) < len(plan):
        return
    for cell in others:
        del plan[cell]
        plan.fixed.pop(cell, None)
    caution(
        f"left out {counted(len(others), 'cell')} of the plan that the scenario lacks: "
        f"{listed(others, 8)}"
    )


def write(problem: ChannelProblem, plan: object) -> str:
    data = data_of(problem)
    lines = [
        "FORMAT {\n  TYPE ASSIGNMENT;\n  VERSION 1.0;\n}\nGENERAL_INFORMATION {",
        f"  SCENARIO_ID {_RESERVED.sub('_', problem.name) or 'unnamed'};",
        "  NAME |pyfap|;\n}\nCELLS {",
    ]
    for cell, channels in data.listed_channels(plan).items():
        fixed = data.restrictions.fixed.get(cell, ())
        entries = " ".join(f"({it}, {'0' if it in fixed else '+'})" for it in channels)
        lines.append(f"  {problem.cells[cell]} {{ {entries}; }}")
    return "\n".join([*lines, "}\n"])


def ensure_holds(problem: Problem) -> None:
    if not isinstance(problem, ChannelProblem):
        raise InputError("a COST 259 plan holds only the channels of cells")
    for cell in problem.cells:
        if _RESERVED.search(str(cell)) or not str(cell):
            raise InputError(f"a COST 259 plan cannot hold the label {shown(cell)}")
