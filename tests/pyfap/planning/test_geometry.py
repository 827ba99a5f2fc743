from itertools import combinations

import numpy as np
import pytest

from pyfap.planning.geometry import count_within, pairs_within
from pyfap.rules.data import Places
from tests.oracles.sphere import REGIONS, haversine, scattered


def places(points, is_geographic=True):
    points = np.array(points, float).reshape(-1, 2)
    return Places(points=points, is_geographic=is_geographic, azimuths=np.zeros(len(points)))


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("km", [0, 2, 9000, 50_000])
def test_pairs_match_the_haversine(region, km):
    points = scattered(region, 50)
    points[7] = points[30]
    points[3, 0] = points[11, 1] = np.nan
    placed = [cell for cell in range(50) if cell not in (3, 11)]
    near = [[a, b] for a, b in combinations(placed, 2) if haversine(points[a], points[b]) <= km]
    assert pairs_within(places(points), km).edges.tolist() == near
    assert count_within(places(points), km) == len(near)


def test_one_place_under_two_names_is_no_distance_apart():
    found = pairs_within(places([(180, 5), (-180, 5), (10, 90), (-77, 90)]), 0)
    assert found.edges.tolist() == [[0, 1], [2, 3]]


def test_metres_include_the_limit():
    found = pairs_within(places([(0, 0), (0, 1001), (0, -1001.01)], False), 1.001)
    assert found.edges.tolist() == [[0, 1]]


@pytest.mark.parametrize("points", [[], [(1, 1)], [(np.nan, np.nan)] * 3])
def test_too_few_places_give_no_pair(points):
    assert pairs_within(places(points), 5).size == count_within(places(points), 5) == 0


def test_counting_is_exact_up_to_the_limit_and_stops_above_it():
    many = places(scattered("town", 5000))
    count = pairs_within(many, 0.3).size
    assert count_within(many, 0.3) == count_within(many, 0.3, count) == count
    assert 100 < count_within(many, 0.3, 100) < count
