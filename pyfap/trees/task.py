"""A tree problem in a run."""

from pyfap.base.report import Report
from pyfap.graphs.task import GraphTask
from pyfap.trees.check import check_tree
from pyfap.trees.data import TreeData


class TreeTask(GraphTask):
    data: TreeData

    def __init__(self, data: TreeData) -> None:
        self.data = data

    def check(self, solution: object) -> Report:
        return check_tree(self.data, solution)
