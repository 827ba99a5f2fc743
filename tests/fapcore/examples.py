"""Valid arguments for the kernels, by the names of their parameters.

They describe one small world: a triangle, whose three cells or variables have five transmitters
or values. A key may name the function or method, and its class, before the parameter,
or as `for-Class` the class that is being given the one in question.
"""

import numpy as np

EDGES, THREE, ONES, VALUES = [[0, 1], [1, 2], [0, 2]], [1, 2, 2], [1, 1, 1], [0, 1, 0]
PLAN, SQUARE, NINE = [0, 2, 4, 6, 8], np.ones((3, 3), int), np.arange(9)

BY_TYPE = {"int": 1, "float": 0.5, "bool": True, "ArrayLike": THREE, "Ints": np.int32(THREE)}
BY_NAME = {
    names: value
    for several, value in {
        "edges pairs Interference.edges": EDGES,
        "nodes": 3,
        "colours": 2,
        "seconds": 9.0,
        "fuse.seconds": [VALUES],
        "work budget most_entries": 999,
        "cutoff break_cost": 999.0,
        "memory": 2**20,
        "low first one variable root": 0,
        "high": 11,
        "plan owners CostNetwork.unary positions": PLAN,
        "values colouring connected.graph": VALUES,
        "lower": ONES,
        "upper": [2, 2, 2],
        "order": [2, 0, 1],
        "tree clique variables": [0, 1],
        "clashes": [[0, 1]],
        "members genes TreeRules.costs TreeRepair.costs": SQUARE,
        "population firsts graphs": [VALUES],
        "kind crossover": "uniform",
        "scheme": "sus",
        "name": "portable",
        # Channels.
        "Network.channels": 12,
        "masks": np.ones((1, 12), int),
        "mask_of domain_of": [0, 0, 0],
        "keep": np.ones((3, 12), int),
        "conflicts_outside.first": 1,
        "conflicts_outside.end": 3,
        "assign_greedy.orders": [THREE, THREE],
        "ConflictPopulation.size": 4,
        "Enumeration.unary changes": SQUARE,
        "Enumeration.pairs": np.ones((3, 3, 5)),
        "cross_partitions.first cross_partitions.second Reduction.first": VALUES,
        # Genetic algorithms.
        "OrderCoder.sizes": [2, 3],
        "floors": [0, 1, 0],
        "OrderCoder.fitness": [3, 15, 10, 20],
        "OrderCoder.plan.genes": [1, 0, 1, 0, 0, 0, 0, 0],
        "OrderCoder.scores.genes OrderCoder.changed.genes": [[1, 0, 1, 0, 0, 0, 0, 0]],
        "TreeCoder.edges.genes TreeCoder.genes_of.parents": [0, 1],
        "TreeCoder.scores.genes TreeCoder.changed.genes": [[0, 1]],
        "EdgeCoder.order repair.order": "random",
        "ValueCoder.length": 3,
        "scale": (99, 9, 1, 0),
        "marks": [[1]] * 5,
        "reach": (0, 1),
        "ValueCoder.values.genes admit.genes": VALUES,
        "ValueCoder.scores.genes ValueCoder.changed.genes": [VALUES],
        "Breeder.size Population.size": 3,
        "offspring threads": 2,
        "ranks": [1, 0],
        "rows": [0, 4, 4],
        "replace_children.genes": [VALUES, VALUES],
        "mutate.kind mutate_order.kind": "insert",
        "select.parents": 1,
        "encode_ordinal.order": [2, 0, 1],
        "decode_ordinal.genes": [[0, 0, 1, 0, 0]],
        "decode_ordinal.sizes": [2, 1],
        # Penalties.
        "tables": [[[1, 2], [3, 4]]],
        "for-Breakout.tables for-Breakout.uses": [],
        "uses": [[1, 2, 0]],
        "CostNetwork.rules": [[0, 1, 0, 1, 0, 3, 5]],
        "allowed": [1] * 5,
        "delta.variable": 1,
        "Reduction.second": [0, 0, 1],
        "expand.choices": [],
        "cap": 9,
        "ShapedNetwork.unary": np.zeros((1, 3)),
        "shapes": [np.eye(3)] * 2,
        "hard shape_of": [1, 0],
        "ShapedNetwork.edges": EDGES[:2],
        "ShapedNetwork.weights": [1, 2.5],
        "GroupAnnealing.members": [0, 1, 2],
        "GroupAnnealing.sizes": [2, 1],
        "kinds": [0, -1],
        "GroupAnnealing.choices": [[[0, 1], [1, 0], [2, 1]]],
        "homes": [[0], [1], [-1]],
        "linear": [-1, 2, -2],
        # Proofs.
        "ranges": [4, 4, 1],
        "LearningSolver.pairs": [[0, 1]],
        "gaps set_prices.variables set_prices.prices ascend.sizes": [2],
        "clauses": [[1, -2]],
        "columns": [0, 1],
        "ascend.weights ascend.prices ascend.upper centre": [1, 1],
        "ascend.least duals": [1.0],
        "windows": [[1, 1]] * 3,
        # Subsets and trees.
        "graph": ONES,
        "data": np.arange(18).reshape(9, 2),
        "metric": "rounded",
        "spanning_tree.penalties end_costs": np.zeros(9),
        "neighbours": np.ones((9, 2), int),
        "PathSearch.order": NINE,
        "PathPopulation.orders": [NINE, NINE * 2 % 9],
        "groups": None,
        "decode_pruefer.genes": [THREE],
        "repair_determinant.genes": [[1, 2]],
        "repair_degrees.genes": [[0, 0]],
        "evaluate.edges": [EDGES],
    }.items()
    for names in several.split()
}
STAND_INS = {"Coder": "ValueCoder"}  # for the classes that cannot be made themselves
FIRST = {  # calls in the order that they need
    "Population": [
        "draw",
        "develop",
        "survive",
        "admit",
        "select",
        "cross_optimally",
        "select_ranks",
        "cross",
        "mutate",
        "replace_children",
        "children",
        "develop",
        "survive_rows",
    ]
}
