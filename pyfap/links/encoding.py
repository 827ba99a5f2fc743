"""The encoding `values` for links. A pair of links that are an exact distance apart has one gene."""

from pyfap.csp.encoding import ModelCoding
from pyfap.csp.model import CostModel
from pyfap.links.task import LinkTask


def link_coding(task: LinkTask, model: CostModel) -> ModelCoding:
    if task.objective == "cost":
        return ModelCoding(task, model)
    reach = (0, 0) if task.objective == "span" else None  # the span of links counts from 0
    return ModelCoding(task, model, spread=(task.pairing.frequencies.clip(0), reach))
