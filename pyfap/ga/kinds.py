"""Which encodings suit a problem."""

from pyfap.base.errors import InputError
from pyfap.base.problem import choice
from pyfap.channels.encoding import ChannelCoding, OrderCoding
from pyfap.channels.task import ChannelTask
from pyfap.csp.encoding import ModelCoding
from pyfap.csp.model import CostModel, CostTask
from pyfap.csp.task import MaxSatTask
from pyfap.engine.genetic.coding import Coding
from pyfap.engine.task import Task
from pyfap.links.encoding import link_coding
from pyfap.links.task import LinkTask
from pyfap.rules.encoding import RuleCoding
from pyfap.rules.task import RuleTask
from pyfap.subsets.encoding import EdgeCoding
from pyfap.subsets.task import SubsetTask
from pyfap.trees.encoding import TreeCoding
from pyfap.trees.task import TreeTask

KINDS = {  # and what each is for
    "ordinal": "the span of channels under separations",
    "values": "a fixed spectrum, projects, links, CSPs and MAX-SAT",
    "determinant": "trees",
    "prufer": "trees",
    "edges": "subsets",
}


def _suitable(task: Task) -> tuple[str, ...]:
    if isinstance(task, ChannelTask) and task.objective == "span":
        return ("ordinal", "values") if task.data.restrictions.bounded else ("ordinal",)
    if isinstance(task, TreeTask):
        return "determinant", "prufer"
    return ("edges",) if isinstance(task, SubsetTask) else ("values",)


def suitable_kind(task: Task, kind: object) -> str:
    """The first that suits, if none is given."""
    suitable = _suitable(task)
    name = suitable[0] if kind is None else choice(kind, "the encoding", KINDS)
    if name not in suitable:
        raise InputError(
            f"the encoding {name} does not suit this problem, as it is for {KINDS[name]}: "
            f"use {' or '.join(suitable)}"
        )
    return name


def model_coding(task: CostTask, model: CostModel) -> ModelCoding:
    if isinstance(task, LinkTask):
        return link_coding(task, model)
    return ModelCoding(
        task, model, len(task.data.variables) if isinstance(task, MaxSatTask) else None
    )


def coding_for(task: Task, kind: str) -> Coding:
    """The kind must suit."""
    if isinstance(task, ChannelTask):
        return OrderCoding(task) if kind == "ordinal" else ChannelCoding(task)
    if isinstance(task, RuleTask):
        return RuleCoding(task)
    if isinstance(task, TreeTask):
        return TreeCoding(task, kind)
    if isinstance(task, SubsetTask):
        return EdgeCoding(task)
    assert isinstance(task, CostTask)
    return model_coding(task, task.model)
