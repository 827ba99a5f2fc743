"""The greedy method: one pass of sequential assignment."""

from dataclasses import dataclass
from typing import ClassVar, Literal

from pyfap.channels.bounds.span import quick_bounds
from pyfap.channels.search.sequential import greedy_plan, span_of
from pyfap.channels.task import ChannelTask
from pyfap.engine.context import SearchContext
from pyfap.engine.method import Method, Search, option

ORDERS = ("best", "saturation", "most-left", "largest-first", "smallest-last", "random", "input")


@dataclass(frozen=True, kw_only=True)
class Greedy(Method):
    """Gives each transmitter in turn the lowest channel that breaks no separation.

    `order` is "saturation" (DSATUR), "most-left", "largest-first", "smallest-last", "random" or
    "input". "most-left" serves the cell with the most load still unserved, which suits cells of
    many transmitters. The default, "best", keeps the narrower plan of the first two.
    """

    name: ClassVar[str] = "greedy"
    _solves = (ChannelTask,)
    _objectives = ("span",)

    order: Literal[
        "best", "saturation", "most-left", "largest-first", "smallest-last", "random", "input"
    ] = option(*ORDERS)

    def _search(self, task: ChannelTask, context: SearchContext) -> Search:
        if quick_bounds(task.model, context):
            for order in ORDERS[1:3] if self.order == "best" else (self.order,):
                plan = greedy_plan(task.model, order, context)
                if (plan >= 0).all():
                    context.offer(plan, span_of(plan))
        yield from ()
