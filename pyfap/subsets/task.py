"""A subset problem in a run."""

from functools import cached_property

from pyfap.base.report import Report
from pyfap.graphs.task import GraphTask
from pyfap.subsets.check import check_subsets
from pyfap.subsets.data import SubsetData
from pyfap.subsets.model import SubsetModel


class SubsetTask(GraphTask):
    data: SubsetData

    def __init__(self, data: SubsetData) -> None:
        self.data = data

    def check(self, solution: object) -> Report:
        return check_subsets(self.data, solution)

    def check_seconds(self) -> float:
        return super().check_seconds() + 1e-6 * sum(map(len, self.data.subsets))

    @cached_property
    def model(self) -> SubsetModel:
        return SubsetModel(self.data)
