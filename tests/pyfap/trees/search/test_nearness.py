import networkx as nx
import numpy as np
import pytest

from pyfap import TreeProblem
from pyfap.base.problem import data_of
from pyfap.engine.context import SearchContext
from pyfap.engine.ledger import Ledger
from pyfap.trees.model import Candidates
from pyfap.trees.search.construction import Builder
from pyfap.trees.search.nearness import Nearness


def test_nearness_is_what_an_edge_costs_above_the_dearest_that_it_could_replace():
    rng = np.random.default_rng(1)
    points, penalties = rng.random((80, 2)), rng.random(80) / 3
    candidates = Candidates(data_of(TreeProblem(points=points)))
    builder = Builder(candidates, SearchContext(Ledger(0, np.inf, None), 1))
    nearness = Nearness(builder, penalties, candidates.spanning_tree(penalties))
    weights = np.linalg.norm(points[:, None] - points, axis=2) + penalties + penalties[:, None]
    tree = nx.minimum_spanning_tree(nx.from_numpy_array(weights))
    expected = np.full((80, 80), np.inf)
    for one, paths in nx.all_pairs_shortest_path(tree):
        for other, path in paths.items():
            if one != other:
                expected[one, other] = weights[one, other] - weights[path[1:], path[:-1]].max()
    edges = candidates.all_edges
    assert nearness.of(edges) == pytest.approx(expected[edges.rows, edges.columns])
    nearest = nx.Graph(nearness.nearest(4).tolist())
    for node in range(80):
        found = np.sort(expected[node, list(nearest[node])])
        assert found[:4] == pytest.approx(np.sort(expected[node])[:4])
