"""Trees and subsets by latitude and longitude."""

import math
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfap
from fapcore.trees.distances import Distances
from pyfap.base.problem import data_of
from pyfap.base.sphere import EARTH_RADIUS_KM, unit_vectors
from tests.oracles.sphere import REGIONS, haversine, scattered

CITIES = pd.DataFrame(
    {"Latitude": [59.91, 48.86, -33.87], "Longitude": [10.75, 2.35, 151.21], "people": [1, 2, 5]},
    index=["Oslo", "Paris", "Sydney"],
)
POINTS = [[10.75, 59.91], [2.35, 48.86], [151.21, -33.87]]
SHORTEST = haversine(*POINTS[:2]) + haversine(*POINTS[::2])


def length(points, edges):
    return sum(haversine(points[one], points[other]) for one, other in edges)


def least_tree(points, penalties):
    graph = nx.Graph()
    for one, other in combinations(range(len(points)), 2):
        cost = haversine(points[one], points[other]) + penalties[one] + penalties[other]
        graph.add_edge(one, other, weight=cost)
    return nx.minimum_spanning_tree(graph).size("weight")


def written(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("degree", [2, 3])
def test_trees_match_brute_force(region, degree):
    points = scattered(region, 6, degree)
    codes = (it for it in np.ndindex(6, 6, 6, 6) if max(map(it.count, it)) < degree)
    best = min(length(points, nx.from_prufer_sequence(code).edges) for code in codes)
    result = pyfap.solve(pyfap.TreeProblem(None, degree, points=points, metric="great-circle"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-9))


@pytest.mark.parametrize("region", REGIONS)
def test_subsets_match_brute_force(region):
    points, subsets = scattered(region, 5), [[0, 1, 2, 3], [1, 3, 4], [0, 2, 4]]
    pairs = list(combinations(range(5), 2))

    def connects(edges):
        graph = nx.Graph(edges)
        graph.add_nodes_from(range(5))
        return all(nx.is_connected(graph.subgraph(subset)) for subset in subsets)

    choices = (list(it) for size in range(4, 8) for it in combinations(pairs, size))
    best = min(length(points, edges) for edges in choices if connects(edges))
    result = pyfap.solve(pyfap.SubsetProblem(None, subsets, points=points, metric="great-circle"))
    assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-9))


@pytest.mark.parametrize("region", REGIONS)
def test_the_kernel_finds_the_least_tree_under_penalties(region):
    points = scattered(region, 60)
    penalties = np.random.default_rng(1).normal(0, haversine(*points[:2]) / 3, 60)
    distances = Distances(unit_vectors(points), "great-circle", EARTH_RADIUS_KM)
    tree = distances.spanning_tree(penalties)
    found = length(points, tree) + penalties[tree].sum()
    assert found == pytest.approx(least_tree(points, penalties), rel=1e-9)


def test_many_points_across_the_date_line_are_solved_without_a_matrix():
    points = scattered("date line", 520)
    problem = pyfap.TreeProblem(points=points, metric="great-circle")
    result = pyfap.solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least_tree(points, [0] * 520), rel=1e-9)
    assert "all_edges" not in vars(data_of(problem))


def test_antipodes_are_half_the_way_round():
    problem = pyfap.TreeProblem(points=[(10, 20), (-170, -20)], metric="great-circle")
    assert pyfap.solve(problem).objective == pytest.approx(math.pi * 6371.0088, rel=1e-14)


@pytest.mark.parametrize("names", [["Latitude", "Longitude"], ["lat", "LNG"], ["Lat (°)", "long"]])
def test_a_frame_of_degrees_implies_the_metric(names):
    problem = pyfap.TreeProblem(points=CITIES.set_axis([*names, "people"], axis=1))
    assert (problem.metric, problem.coordinates.tolist()) == ("great-circle", POINTS)
    assert pyfap.solve(problem).objective == pytest.approx(SHORTEST)


def test_a_plane_stays_a_plane_where_it_is_asked_for():
    both = CITIES.assign(x=[0, 3, 3], y=[0, 4, 5])
    assert pyfap.solve(pyfap.TreeProblem(points=both)).objective == 6
    assert pyfap.TreeProblem(points=both, metric="great-circle").coordinates.tolist() == POINTS
    assert pyfap.TreeProblem(points=CITIES.iloc[:, :2], metric="euclidean").metric == "euclidean"


@pytest.mark.parametrize("point", [(-33.87, 151.21), (0, math.nan)])
def test_a_wrong_latitude_names_its_node(point):
    with pytest.raises(pyfap.InputError, match="latitude of node 'b'"):
        pyfap.TreeProblem(points={"a": (0, 0), "b": point}, metric="great-circle")


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@pytest.mark.parametrize("has_costs", [False, True])
def test_copies_stay_on_the_earth(tmp_path, suffix, has_costs):
    costs = {("Oslo", "Paris"): 2, ("Paris", "Sydney"): 3}
    options = {"costs": costs, "coordinates": CITIES} if has_costs else {"points": CITIES}
    problem = pyfap.TreeProblem(**options)
    pyfap.write(problem, tmp_path / f"net{suffix}")
    stored = pyfap.read(tmp_path / f"net{suffix}"), pickle.loads(pickle.dumps(problem))
    for copy in (*stored, problem.replace(max_degree=2), pyfap.TreeProblem(**problem.to_dict())):
        assert data_of(copy).is_geographic
        assert copy.coordinates.tolist() == POINTS
        assert pyfap.solve(copy).objective == pytest.approx(5 if has_costs else SHORTEST)


def test_an_untidy_table_of_nodes(tmp_path):
    rows = "Oslo;59,91;10,75\nParis; 48,86;2,35\n\nSydney;-33,87;151,21\n"
    written(tmp_path, towns=f"Our towns\nNode;Lat (deg);LONGITUDE\n{rows}")
    assert pyfap.solve(pyfap.read(tmp_path / "towns.csv")).objective == pytest.approx(SHORTEST)


@pytest.mark.parametrize("latitude", ["", "95", "north"])
def test_a_bad_place_matters_only_where_it_gives_costs(tmp_path, latitude):
    written(tmp_path, nodes=f"node,latitude,longitude\na,1,2\nb,{latitude},3\n")
    with pytest.raises(pyfap.InputError, match=r"line 3.*latitude"):
        pyfap.read(tmp_path)
    problem = pyfap.read(written(tmp_path, links="from,to,cost\na,b,4\n"))
    assert problem.coordinates is None
    assert any("only pictures" in note for note in problem.notes)


@settings(max_examples=40, deadline=None)
@given(st.lists(st.text("0123456789.-eN° ", max_size=5), min_size=2, max_size=2))
def test_any_text_gives_a_place_on_earth_or_a_clear_error(tmp_path_factory, texts):
    folder = written(
        tmp_path_factory.mktemp("fuzz"), nodes=f"node,lat,lon\na,1,2\nb,{','.join(texts)}\n"
    )
    try:
        longitude, latitude = pyfap.read(folder).coordinates[1]
    except pyfap.InputError as error:
        message = str(error)
    else:
        message = None
    assert "line 3" in message if message else abs(latitude) <= 90 and -180 <= longitude <= 360
