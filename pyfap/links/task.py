"""A link problem in a run: its states are the values of paired links."""

from collections.abc import Iterator
from functools import cached_property

from pyfap.base.errors import listed
from pyfap.base.numbers import Ints, State, whole
from pyfap.base.report import Report
from pyfap.csp.model import CostModel, CostTask
from pyfap.engine.context import SearchContext
from pyfap.links.check import check_frequencies
from pyfap.links.data import MAX_FREQUENCY, LinkData, LinkPlan
from pyfap.links.pairing import Pairing
from pyfap.links.stages import narrowing_stages

SECONDS_A_CONSTRAINT = 2e-6  # a generous guess for the final check, held back from the time limit


class LinkTask(CostTask):
    def __init__(self, data: LinkData) -> None:
        self.data = data

    @property
    def objective(self) -> str:
        return self.data.objective

    @cached_property
    def pairing(self) -> Pairing:
        return Pairing(self.data)

    @cached_property
    def model(self) -> CostModel:
        return self.pairing.model(self)

    def stages(self, context: SearchContext) -> Iterator[CostModel]:
        if self.objective == "cost":
            return iter([self.model])
        return narrowing_stages(self, self.pairing, context)

    def names(self, variables: Ints) -> str:
        members = self.pairing.members[variables].ravel().tolist()
        return f"the links {listed(self.data.labels.take(dict.fromkeys(members)))}"

    def encode(self, solution: object) -> State:
        data = self.data
        plan = {
            link: whole(it, f"the frequency of link {data.links[link]}", 0, MAX_FREQUENCY)
            for link, it in data.labels.keyed(solution, "the plan").items()
        }
        return self.pairing.encode(plan)

    def decode(self, state: State) -> LinkPlan:
        return dict(zip(self.data.links, self.pairing.decode(state).tolist(), strict=True))

    def extras(self, solution: object) -> dict[str, object]:
        return {"_columns": ("link", "frequency")}

    def check_seconds(self) -> float:
        return SECONDS_A_CONSTRAINT * (len(self.data.constraints) + len(self.data.links))

    def check(self, solution: object) -> Report:
        return check_frequencies(self.data, solution)

    def plain_solution(self) -> LinkPlan:
        data = self.data
        plan = {link: band[0] for link, band in data.frequencies_by_link.items() if band}
        for link, (frequency, _) in data.assigned.items():
            if frequency in data.domains[link]:
                plan[data.links[link]] = frequency
        return plan
