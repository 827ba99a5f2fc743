"""A tree problem in a run."""

from pyfap.base.report import Report
from pyfap.graphs.data import Edges
from pyfap.graphs.task import GraphTask
from pyfap.trees.bounds import obstacle
from pyfap.trees.caterpillar import caterpillar
from pyfap.trees.check import check_tree
from pyfap.trees.data import TreeData


class TreeTask(GraphTask):
    data: TreeData

    def __init__(self, data: TreeData) -> None:
        self.data = data

    def check(self, solution: object) -> Report:
        return check_tree(self.data, solution)

    def plain_solution(self) -> Edges | None:
        data = self.data
        if not data.is_complete or obstacle(data):
            return None
        return self.decode(data.all_edges.edges if len(data.nodes) < 3 else caterpillar(data))
