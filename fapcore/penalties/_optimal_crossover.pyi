from fapcore.penalties.costs import CostNetwork

class OptimalCrossover:
    def __init__(self, network: CostNetwork, work: int) -> None: ...
