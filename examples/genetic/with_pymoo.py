"""pyfap's fitness inside pymoo's GA. It needs `pip install pymoo`."""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

import pyfap
from pyfap import ga


class Encoded(Problem):
    def __init__(self, encoding):
        self.encoding = encoding
        super().__init__(n_var=len(encoding.limits), xl=0, xu=encoding.limits - 1, vtype=int)

    def _evaluate(self, genes, out, *args, **kwargs):
        out["F"] = self.encoding.evaluate(genes.astype(int))


problem = pyfap.read("philadelphia:P3")
encoding = ga.encoding(problem)
algorithm = GA(
    pop_size=100,
    sampling=IntegerRandomSampling(),
    crossover=TwoPointCrossover(),
    mutation=PM(eta=3, vtype=float, repair=RoundingRepair()),
)
found = minimize(Encoded(encoding), algorithm, ("n_eval", 5000), seed=1)
report = pyfap.check(problem, encoding.decode(found.X.astype(int)))
print(f"valid: {report.valid}, span {report.objective}")
