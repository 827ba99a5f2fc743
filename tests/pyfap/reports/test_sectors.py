import numpy as np
import pytest
from matplotlib.path import Path

from pyfap.base.problem import data_of
from pyfap.reports.sectors import wedges
from pyfap.rules.data import Places
from tests.oracles.rules import project


def outlines(points, azimuths, is_geographic=False):
    places = Places(
        points=np.array(points, float),
        is_geographic=is_geographic,
        azimuths=np.array(azimuths, float),
    )
    return wedges(data_of(project(dict.fromkeys(range(len(points)), 1), [], [1], places=places)))


@pytest.mark.parametrize(
    "azimuths",
    [
        [0, 0, 0, 120, 120],
        [355, 5, 360, 180],
        [np.nan] * 4,
        [np.nan, 90, np.nan],
        range(0, 360, 30),
    ],
)
def test_no_cell_of_a_site_hides_another(azimuths):
    shapes = outlines([(0, 0)] * len(azimuths), azimuths)
    probes = np.random.default_rng(0).uniform(-1, 1, (5000, 2)) * np.abs(np.vstack(shapes)).max()
    inside = np.array([Path(shape).contains_points(probes) for shape in shapes])
    assert inside.any(axis=1).all()
    assert (inside.sum(axis=0) > 1).sum() <= 2  # an arc is drawn as chords


def test_a_wedge_points_along_its_azimuth_on_the_ground():
    shape, _, nowhere = outlines([(10, 60), (10.02, 60), (np.nan, np.nan)], [45, 0, 0], True)
    east, north = ((shape[1:-1] - (10, 60)) * (0.5, 1)).mean(axis=0)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(45, abs=0.1)
    assert shape[0].tolist() == shape[-1].tolist()
    assert nowhere is None


def test_sites_across_the_date_line_are_neighbours():
    west, east = outlines([(179.99, -17), (-179.99, -17)], [0, 0], True)
    assert np.abs(west - (179.99, -17)).max() < 0.01
    assert np.abs(east - (-179.99, -17)).max() < 0.01
