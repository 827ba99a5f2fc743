"""What `auto` reports of its searches."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import pytest

import pyfap
from bench.instances import cellular, radio_links
from pyfap.auto.graphs import CLIQUES
from pyfap.auto.shapes import SHAPES
from pyfap.engine.entries import Entry, rows_of

PROBLEMS = {
    "span": lambda: cellular(60, 3, 20),
    "interference": lambda: cellular(60, 1, 20, 8),
    "links": lambda: radio_links(60),
    "path": lambda: pyfap.random_tree_problem(300, 2, seed=1),
    "subsets": lambda: pyfap.random_subset_problem(30, 60, seed=1),
}
ROWS = list(rows_of((*SHAPES, *CLIQUES)))
NAMES = {row.name for row in ROWS if isinstance(row, Entry)}
FIELDS = ["seconds", "evaluations", "improvements", "bounds"]


def total(result, field, name=None):
    return sum(row[field] for row in result.details["searches"] if name in (None, row["name"]))


@pytest.mark.parametrize("make", PROBLEMS.values(), ids=PROBLEMS)
def test_the_rows_account_for_the_run(make):
    result = pyfap.solve(make(), iterations=25, seed=1)
    first, *others = result.details["searches"]
    assert (list(first), first["name"]) == (["name", *FIELDS], "set-up")
    assert NAMES & {row["name"] for row in others}
    counts = result.evaluations, len(result.history), len(result.bound_history)
    assert [total(result, it) for it in FIELDS] == [pytest.approx(result.seconds), *counts]


def test_islands_report_theirs():
    with ThreadPoolExecutor(2) as pool:
        result = pyfap.solve(radio_links(60), iterations=20, seed=1, executor=pool)
    assert total(result, "evaluations") == result.evaluations
    assert len(result.details["searches"]) > 3


def test_cliques_have_rows_and_published_methods_none():
    result = pyfap.max_clique(nx.petersen_graph())
    assert [row["name"] for row in result.details["searches"]] == ["set-up", "cliques/exact"]
    assert "searches" not in pyfap.solve(PROBLEMS["span"](), "greedy").details


def test_one_cell_of_demand_two_changes_little():
    graph, visits = nx.gnp_random_graph(200, 0.3, 1), []
    for demand in (1, 2):
        problem = pyfap.ChannelProblem(
            {},
            demand={0: demand},
            cells=range(200),
            spectrum=range(6),
            co=dict.fromkeys(graph.edges, 1),
        )
        result = pyfap.solve(problem, iterations=100, seed=1)
        visits.append(total(result, "evaluations", "channels/annealing"))
    assert 0 < visits[0] / 2 < visits[1] < 2 * visits[0]


def test_the_manual_has_a_row_for_each_search():
    manual = (Path(__file__).parents[3] / "docs" / "methods.md").read_text()
    listed = {line.split("`")[1] for line in manual.splitlines() if line.startswith("| `")}
    assert {re.sub("^residues/(?=.*/)", "", name) for name in NAMES} <= listed
    assert {name for name in listed if "/" in name} <= {row.name for row in ROWS}


def test_the_command_shows_them_on_request(cli):
    arguments = "solve", "philadelphia:P3", "--iterations", 3
    assert "channels/" not in cli(*arguments)[1]
    table = cli(*arguments, "--verbose")[1].split("\n\n")[-1].splitlines()
    assert table[0].split() == ["search", *FIELDS]
    assert len({len(line) for line in table}) == 1
    assert json.loads(cli(*arguments, "--json")[1])["details"]["searches"][0]["name"] == "set-up"
