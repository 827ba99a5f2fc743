"""A subset problem in a run."""

import math
from functools import cached_property

from pyfap.base.report import Report
from pyfap.graphs.data import Edges
from pyfap.graphs.task import GraphTask
from pyfap.subsets.check import check_subsets
from pyfap.subsets.data import SubsetData
from pyfap.subsets.first_graphs import stars
from pyfap.subsets.model import SubsetModel

CHECK_SECONDS_A_MEMBER = 1e-6
CHECK_SECONDS_AN_EDGE = 2e-5


def likely_edges(data: SubsetData) -> float:
    """About how many edges a solution has, if the subsets overlap as random ones do.

    Smallest first, each subset needs an edge for each member that the edges so far leave alone.
    """
    pairs = math.comb(len(data.nodes), 2)
    edges = 0.0
    for others in sorted(len(subset) - 1 for subset in data.subsets if len(subset) > 1):
        edges += others * math.exp(-others * edges / pairs)
    return min(edges, data.edge_count)


class SubsetTask(GraphTask):
    data: SubsetData

    def __init__(self, data: SubsetData) -> None:
        self.data = data

    def check(self, solution: object) -> Report:
        return check_subsets(self.data, solution)

    def check_seconds(self) -> float:
        for_members = CHECK_SECONDS_A_MEMBER * sum(map(len, self.data.subsets))
        for_edges = CHECK_SECONDS_AN_EDGE * likely_edges(self.data)
        return super().check_seconds() + for_members + for_edges

    def plain_solution(self) -> Edges | None:
        return self.decode(stars(self.data)) if self.data.is_complete else None

    @cached_property
    def model(self) -> SubsetModel:
        return SubsetModel(self.data)
