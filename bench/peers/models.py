"""Each peer with its model. Imports are done before the clock starts, and `found` reports."""

import subprocess
import tempfile
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import pyfap
from fapcore.base.deadline import Deadline
from pyfap.base.problem import data_of
from pyfap.csp.model import Costs
from pyfap.lp.highs import LinearProgram, Rows
from pyfap.methods import task_for


def start() -> None:
    print("Start", flush=True)


def found(value: Any) -> None:
    print("New solution:", value, flush=True)


def auto(problem: Any, seed: int, seconds: float) -> None:
    start()
    pyfap.solve(
        problem,
        seed=seed,
        time_limit=seconds,
        callback=lambda now: now.improved and found(now.objective),
    )


def our_clique(problem: Any, seed: int, seconds: float) -> None:
    start()
    found(pyfap.max_clique(problem).objective)


def _graph(problem: Any) -> Any:
    graph = nx.empty_graph(len(problem.cells))
    graph.add_edges_from(data_of(problem).gaps.edges.tolist())
    return graph


def networkx_clique(problem: Any, seed: int, seconds: float) -> None:
    graph = _graph(problem)
    start()
    found(nx.max_weight_clique(graph, None)[1])


def cliquer(problem: Any, seed: int, seconds: float) -> None:
    edges = "".join(f"e {u + 1} {v + 1}\n" for u, v in data_of(problem).gaps.edges.tolist())
    text = f"p edge {len(problem.cells)} {data_of(problem).gaps.size}\n{edges}"
    start()
    done = subprocess.run(
        ["cliquer", "-u", "-q", "-q", "-"], input=text, text=True, capture_output=True, check=True
    )
    found(done.stdout.partition("size=")[2].partition(",")[0])


def gcol(problem: Any, seed: int, seconds: float) -> None:
    """DSATUR, then its hybrid evolutionary algorithm with one colour fewer each time."""
    import random

    import gcol

    random.seed(seed)
    graph = _graph(problem)
    start()
    colours = gcol.node_coloring(graph)
    while True:
        found(span := max(colours.values()))
        colours = gcol.node_k_coloring(graph, span, opt_alg=4, it_limit=10**9)


def _cp_solve(model: Any, seed: int) -> None:
    from ortools.sat.python import cp_model

    class Reporter(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(round(self.objective_value))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.random_seed = 1, seed
    solver.solve(model, Reporter())


def cp_sat_span(problem: Any, seed: int, seconds: float) -> None:
    """An integer a transmitter, hinted by a greedy plan, and a flag for each pair's order."""
    from ortools.sat.python import cp_model

    greedy: Any = pyfap.solve(problem, "greedy", seed=seed)
    start()
    model, top = cp_model.CpModel(), greedy.objective
    span, cells = model.new_int_var(0, top, ""), []
    for channels, gap in zip(
        greedy.solution.values(), data_of(problem).own_gap.tolist(), strict=True
    ):
        cells.append([(model.new_int_var(0, top, ""), channel - 1) for channel in channels])
        for variable, hint in cells[-1]:
            model.add_hint(variable, hint)
            model.add(variable <= span)
        for (one, _), (other, _) in pairwise(cells[-1]):
            model.add(other >= one + gap)
    for u, v, gap in zip(*(part.tolist() for part in data_of(problem).gaps), strict=True):
        for (one, at), (other, there) in product(cells[u], cells[v]):
            model.add_hint(lower := model.new_bool_var(""), at < there)
            model.add(other >= one + gap).only_enforce_if(lower)
            model.add(one >= other + gap).only_enforce_if(~lower)
    model.add_hint(span, top)
    model.minimize(span)
    _cp_solve(model, seed)


def cp_sat_order(problem: Any, seed: int, seconds: float) -> None:
    """A flag for each value of a pair of links, with support clauses, and a flag a frequency."""
    from ortools.sat.python import cp_model

    pairing, network = task_for(problem).pairing, task_for(problem).model.network
    start()
    model = cp_model.CpModel()
    used = {it: model.new_bool_var("") for it in np.unique(pairing.frequencies).tolist()}
    flags = [model.new_bool_var("") for _ in pairing.frequencies]
    for flag, frequencies in zip(flags, pairing.frequencies.tolist(), strict=True):
        model.add_bool_and([used[it] for it in frequencies]).only_enforce_if(flag)
    rows = [
        flags[first : first + size]
        for first, size in zip(pairing.starts, pairing.sizes, strict=True)
    ]
    for row in rows:
        model.add_exactly_one(row)
    for one, other in network.edges.tolist():
        for flag, clashes in zip(rows[one], network.table(one, other), strict=True):
            if clashes.any():
                model.add_at_most_one([flag, *(rows[other][at] for at in np.flatnonzero(clashes))])
    model.minimize(sum(used.values()))
    _cp_solve(model, seed)


def _toulbar2(problem: Any, **options: Any) -> None:
    """It gets Kolen's model, in which a pair of links is one variable."""
    import pytoulbar2

    from pyfap.formats.benchmarks.wcsp import write

    model = task_for(problem).model

    def costs(values: Any) -> Costs:
        return Costs((values >> model.exponent) * (values < model.hard), values >= model.hard)

    unary = dict(enumerate(map(costs, np.split(model.unary, model.starts[1:]))))
    binary = [(u, v, costs(model.network.table(u, v))) for u, v in model.network.edges.tolist()]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "links.wcsp")
        path.write_text(write(pyfap.PartialCSP(model.sizes, unary, binary, constant=model.offset)))
        network = pytoulbar2.CFN(verbose=0, **options)
        network.Read(str(path))
    start()
    network.Solve()


def toulbar2_vns(problem: Any, seed: int, seconds: float) -> None:
    _toulbar2(problem, vns=-1, seed=seed)


def toulbar2_vac(problem: Any, seed: int, seconds: float) -> None:
    _toulbar2(problem, vac=1, seed=seed)


def highs_loop(problem: Any, seed: int, seconds: float) -> None:
    """Solve the MIP, cut off the components of its answer, and repeat until it is connected."""
    size, ends, costs = (
        len(problem.nodes),
        data_of(problem).all_edges.edges,
        data_of(problem).all_edges.values,
    )
    start()
    program = LinearProgram(costs, 1, Deadline())
    program.make_integer(np.arange(len(costs)))
    program.configure(random_seed=seed, simplex_dual_edge_weight_strategy=-1)
    is_tree = problem.kind == "tree"
    groups = [list(range(size))] if is_tree else [sorted(it) for it in data_of(problem).subsets]
    if is_tree:
        halves = np.argsort(ends.ravel(), kind="stable") >> 1
        program.add_rows(
            Rows(
                np.maximum(problem.min_degree, 1),
                problem.max_degree,
                np.bincount(ends.ravel()),
                halves,
            )
        )
        program.add_rows(Rows.of_sums(size - 1, size - 1, [np.arange(len(costs))]))
    while program.solve() == "optimal":
        graph, cuts = nx.empty_graph(size), []
        graph.add_edges_from(ends[program.x > 0.5].tolist())
        for nodes in groups:
            part = np.full(size, -1)
            for at, component in enumerate(nx.connected_components(graph.subgraph(nodes))):
                part[list(component)] = at
            ones, others = part[ends].T
            crossing = (ones != others) & (np.minimum(ones, others) >= 0)
            for at in range(part.max() + 1 if part.max() else 0):
                if is_tree:
                    cuts.append(
                        (0, (part == at).sum() - 1, np.flatnonzero((ones == at) & (others == at)))
                    )
                else:
                    cuts.append(
                        (1, np.inf, np.flatnonzero(crossing & ((ones == at) | (others == at))))
                    )
            if part.max() and not is_tree:
                cuts.append((part.max(), np.inf, np.flatnonzero(crossing)))
        if not cuts:
            found(costs[program.x > 0.5].sum())
            return
        program.add_rows(Rows.of_sums(*zip(*cuts, strict=True)))
