"""A network design problem in a run. Its state is a k x 2 array of node positions."""

from pyfap.base.numbers import State
from pyfap.engine.task import Task
from pyfap.graphs.data import Edges, GraphData

CHECK_SECONDS_A_NODE = 1e-5  # decoding, checking and pricing take 7 to 10 microseconds


class GraphTask(Task):
    data: GraphData

    @property
    def objective(self) -> str:
        return self.data.objective

    def encode(self, solution: object) -> State:
        return self.data.positions(solution)

    def decode(self, state: State) -> Edges:
        return self.data.solution_at(state)

    def extras(self, solution: object) -> dict[str, object]:
        costs = self.data.costs(*self.encode(solution).T)
        return {"_network": (self.data.nodes, costs.tolist())}

    def check_seconds(self) -> float:
        return CHECK_SECONDS_A_NODE * len(self.data.nodes)
