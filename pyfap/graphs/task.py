"""A network design problem in a run. Its state is a k x 2 array of node positions."""

from typing import Any

from pyfap.base.numbers import Array
from pyfap.engine.task import Task
from pyfap.graphs.data import Edges, GraphData


class GraphTask(Task):
    data: GraphData

    @property
    def objective(self) -> str:
        return self.data.objective

    def encode(self, solution: object) -> Array:
        return self.data.positions(solution)

    def decode(self, state: Array) -> Edges:
        return self.data.solution_at(state)

    def extras(self, solution: object) -> dict[str, Any]:
        costs = self.data.costs(*self.encode(solution).T)
        return {"_network": (self.data.nodes, costs.tolist())}

    def check_seconds(self) -> float:
        """Decoding, checking and pricing a solution take 7 to 10 microseconds a node."""
        return 1e-5 * len(self.data.nodes)
