"""A memetic GA of one's own, on cells with blocked and fixed channels."""

import numpy as np

import pyfap
from pyfap import ga

problem = pyfap.hexagonal_network([3, 4, 3], demand=3).replace(blocked={1: [1, 2]}, fixed={5: [9]})
encoding, rng = ga.encoding(problem), np.random.default_rng(1)
genes = encoding.improve(encoding.random(50, rng), rng)
costs = encoding.evaluate(genes)
for _ in range(100):
    first, second = genes[ga.tournament(costs, 100, rng).reshape(2, 50)]
    children = ga.reset(ga.two_point(first, second, rng), encoding.limits, rng)
    children = encoding.improve(encoding.repair(children, rng), rng)
    genes, costs = np.vstack((genes, children)), np.append(costs, encoding.evaluate(children))
    survivors = ga.best(costs, 50, rng)
    genes, costs = genes[survivors], costs[survivors]
report = pyfap.check(problem, encoding.decode(genes[0]))
print(f"valid: {report.valid}, span {report.objective}")
