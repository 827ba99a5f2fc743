import math
from fractions import Fraction
from itertools import product

import pyfap
from tests.oracles.case import case_of, exact_sum


def csp(rng, prices, objective):
    sizes = [rng.randint(1, 3) for _ in range(rng.randint(0, 5))]
    variables = range(len(sizes))
    unary = {
        it: [prices.or_hard(prices.soft(), 0.08) for _ in range(sizes[it])]
        for it in variables
        if rng.random() < 0.6
    }
    binary = []
    for _ in range(rng.randint(0, 6) if len(sizes) > 1 else 0):
        u, v = rng.sample(variables, 2)
        same = prices.soft() if rng.random() < 0.2 else None
        row = range(sizes[v])
        table = [[same or prices.or_hard(prices.soft()) for _ in row] for _ in range(sizes[u])]
        binary += [(u, v, table)] * rng.choice([1, 1, 2])
    weights = [rng.choice([1, 1, 1, 0, 3, 0.5]) if prices.scale <= 1 else 1 for _ in binary]
    count = len(sizes)
    different = [
        rng.sample(variables, rng.randint(0, min(count, 3)))
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    ends = [rng.sample(variables, 2) for _ in range(rng.choice([0, 0, 4]) if count > 1 else 0)]
    forbidden = [(u, rng.randrange(sizes[u]), v, rng.randrange(sizes[v])) for u, v in ends]
    constant = rng.choice([0, prices.soft()])
    candidates = [dict(enumerate(values)) for values in product(*map(range, sizes))]

    def total(solution):
        terms = [table[solution[u]][solution[v]] for u, v, table in binary]
        terms = [it if it == math.inf else it * by for it, by in zip(terms, weights, strict=True)]
        terms += [math.inf for it in different if len({solution[at] for at in it}) < len(it)]
        terms += [math.inf for u, a, v, b in forbidden if (solution[u], solution[v]) == (a, b)]
        return exact_sum([constant, *terms, *(row[solution[it]] for it, row in unary.items())])

    totals = sorted({total(it) for it in candidates} - {None})
    limit = None
    if totals and rng.random() < 0.4:
        limit = float(rng.choice(totals[:2])) + rng.choice([0, 0.5, -0.5]) * prices.scale

    def value(solution):
        found = total(solution)
        # A real total is the nearest float to the exact one.
        return None if found is None or (limit is not None and float(found) >= limit) else found

    weighted = [(*term, by) for term, by in zip(binary, weights, strict=True)]
    rules = {"different": different, "forbidden": forbidden}
    problem = pyfap.PartialCSP(
        sizes, unary, weighted, **rules, constant=constant, upper_bound=limit
    )
    return case_of(problem, candidates, value, rng)


def maxsat(rng, prices, objective):
    count = rng.randint(0, 5)
    clauses = []
    for _ in range(rng.randint(0, 9)):
        size = rng.choice([0, 1, 2, 2, 2, 3]) if count else 0
        clause = [rng.choice([-1, 1]) * rng.randint(1, count) for _ in range(size)]
        clauses += [clause] * rng.choice([1, 1, 2])
    weights = [
        prices.or_hard(prices.positive(), 0.2)
        if it
        else prices.or_hard(100 * prices.positive(), 0.05)
        for it in clauses
    ]

    def value(truth):
        false = [not any(truth[abs(it)] == (it > 0) for it in clause) for clause in clauses]
        return exact_sum(weight for weight, pays in zip(weights, false, strict=True) if pays)

    candidates = [dict(enumerate(it, 1)) for it in product([False, True], repeat=count)]
    return case_of(pyfap.MaxSat(clauses, weights, variables=count), candidates, value, rng)


def links(rng, prices, objective):
    names = [f"L{it}" for it in range(rng.randint(0, 4))]
    domains = {name: rng.sample(range(0, 60, 10), rng.randint(1, 4)) for name in names}
    constraints = []
    for _ in range(rng.randint(0, 5) if len(names) > 1 else 0):
        rule = rng.choice(">>>="), rng.choice([0, 10, 20]), prices.or_hard(prices.positive(), 0.3)
        constraints += [(*rng.sample(names, 2), *rule)] * rng.choice([1, 1, 2])
    assigned = {it: rng.choice([*domains[it], 20]) for it in names if rng.random() < 0.3}
    mobility = {it: prices.positive() for it in assigned if rng.random() < 0.7}

    def value(plan):
        paid = [mobility.get(it, math.inf) for it in assigned if plan[it] != assigned[it]]
        for one, other, operator, wanted, cost in constraints:
            distance = abs(plan[one] - plan[other])
            if not (distance > wanted if operator == ">" else distance == wanted):
                paid.append(cost)
        if objective == "cost":
            return exact_sum(paid)
        used = set(plan.values())
        found = max(used, default=0) if objective == "span" else len(used)
        return None if any(paid) else Fraction(found)

    problem = pyfap.LinkProblem(
        domains, constraints, assigned=assigned, mobility=mobility, objective=objective
    )
    candidates = [dict(zip(names, it, strict=True)) for it in product(*domains.values())]
    return case_of(problem, candidates, value, rng)
