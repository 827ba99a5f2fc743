import math

import numpy as np
import pytest

from pyfap.base.pairs import Pairs
from pyfap.planning.estimate import estimated_prices
from pyfap.rules.data import Places
from tests.oracles.sphere import REGIONS, scattered


def places(points, azimuths=np.nan, is_geographic=False):
    points = np.array(points, float).reshape(-1, 2)
    azimuths = np.broadcast_to(np.array(azimuths, float), len(points))
    return Places(points=points, is_geographic=is_geographic, azimuths=azimuths)


def prices(*arguments, **options):
    found = estimated_prices(*arguments, **options)
    return dict(zip(map(tuple, found.edges.tolist()), found.values.tolist(), strict=True))


def sectors(sites):
    return np.repeat(sites, 3, axis=0), np.tile([0.0, 120, 240], len(sites))


def hexagons(side):
    return [(x + y % 2 / 2, y * 0.75**0.5) for x in range(side) for y in range(side)]


def test_prices_agree_with_a_simulation_of_normal_shadowing():
    points, azimuths = sectors(1000 * np.array(hexagons(7)))
    rng, victim = np.random.default_rng(0), 3 * 24
    users = points[victim] + rng.uniform(-1500, 1500, (30_000, 1, 2))
    east, north = np.moveaxis(users - points, 2, 0)
    off_beam = (np.degrees(np.arctan2(east, north)) - azimuths + 180) % 360 - 180
    levels = -np.minimum(12 * (off_beam / 65) ** 2, 25) - 35 * np.log10(np.hypot(east, north))
    levels += rng.normal(0, 8 / math.sqrt(2), levels.shape)
    served = levels[levels.argmax(axis=1) == victim]
    shares = (served > served[:, [victim]] - 9).mean(axis=0)
    # In a regular layout, what a cell suffers from all others is what it does to them.
    suffered = shares.sum() - 1
    found = {
        sum(pair) - victim: it for pair, it in prices(places(points, azimuths)).items()
        if victim in pair
    }  # fmt: skip
    assert sum(found.values()) / 2 == pytest.approx(suffered, rel=0.25)
    shares[victim] = 0
    assert set(np.argsort(-shares)[:4]) <= set(sorted(found, key=found.get)[-10:])


def test_facing_cells_cost_more_than_cells_back_to_back():
    ends = [(0, 0), (1000, 0)]
    facing, along, away = (
        prices(places(ends, it))[0, 1] for it in ([90, 270], [90, 90], [270, 90])
    )
    assert facing > along > away > 0


def test_prices_fall_with_distance_and_ignore_the_scale():
    row = np.array([(x, 0) for x in range(8)])
    indoors, outdoors = prices(places(12 * row)), prices(places(5000 * row + 4e6))
    from_first = [indoors[0, other] for other in range(1, 8)]
    assert from_first == sorted(from_first, reverse=True)
    assert indoors == pytest.approx(outdoors, rel=1e-4)


@pytest.mark.parametrize("longitude", [20, 180])
def test_degrees_give_what_metres_give(longitude):
    points, azimuths = sectors(np.random.default_rng(1).uniform(-2000, 2000, (10, 2)))
    degrees = np.degrees(points / 6371008.8) * (2, 1) + (longitude, 60)
    degrees[:, 0] = (degrees[:, 0] + 180) % 360 - 180
    flat = prices(places(points, azimuths))
    assert prices(places(degrees, azimuths, True)) == pytest.approx(flat, rel=0.02)


def test_cells_face_each_other_across_the_pole():
    polar = prices(places([(0, 89.99), (180, 89.99)], [0, 0], True))
    assert polar == pytest.approx(prices(places([(0, 0), (0, 2224)], [0, 180])), rel=1e-3)


@pytest.mark.parametrize("region", [*REGIONS, "lattice"])
def test_the_order_of_cells_does_not_matter(region):
    sites = np.array(hexagons(8)) / 64 if region == "lattice" else scattered(region, 64)
    points, azimuths = sectors(sites)
    azimuths[::5] = np.nan
    points, azimuths = np.vstack([points, points[:20]]), np.append(azimuths, azimuths[:20])
    order = np.random.default_rng(2).permutation(len(points))
    shuffled = prices(places(points[order], azimuths[order], True))
    restored = {tuple(sorted(order[list(pair)])): it for pair, it in shuffled.items()}
    assert restored == prices(places(points, azimuths, True))
    assert all(0 < price <= 2 for price in restored.values())


def test_each_cell_has_a_tail_of_weak_interferers():
    found = estimated_prices(places(*sectors(10_000 * scattered("town", 200))))
    assert np.bincount(found.edges.ravel()).min() >= 40
    assert found.size < 41 * 600
    assert (found.rows < found.columns).all()


def test_a_crowd_at_one_place_gives_few_pairs_and_hides_no_neighbour():
    points = [(0, 0)] * 2000 + [(100, 0), (400, 0)]
    found = prices(places(points))
    assert len(found) < 20 * len(points)
    assert {cell for pair in found for cell in pair} == set(range(len(points)))
    assert found[2000, 2001] > 0


def test_groups_are_estimated_apart():
    points = 10_000 * scattered("town", 30)
    first, second = prices(places(points[::2])), prices(places(points[1::2]))
    expected = {(2 * a, 2 * b): it for (a, b), it in first.items()}
    expected |= {(2 * a + 1, 2 * b + 1): it for (a, b), it in second.items()}
    assert prices(places(points), groups=np.arange(30) % 2) == expected


def test_given_pairs_get_the_same_prices_and_keep_their_order():
    points, azimuths = sectors(10_000 * scattered("town", 12))
    points[4] = np.nan
    groups = np.arange(36) % 2
    ones, others = np.tril_indices(36, -1)
    given = estimated_prices(places(points, azimuths), Pairs(ones, others, ones), groups)
    chosen = prices(places(points, azimuths), groups=groups)
    assert not any(4 in pair for pair in chosen)
    expected = [chosen.get(pair, 0) for pair in zip(others, ones, strict=True)]
    assert given.values == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("points", [[], [(1, 1)], [(np.nan, 1), (2, 2)]])
def test_too_few_places_give_no_pair(points):
    assert prices(places(points)) == {}
