import json
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import pyfap
from tests.pyfap.reports.planned import PLAN, network


def features(problem, solution, folder):
    pyfap.write_solution(problem, solution, folder / "map.geojson")
    return json.loads((folder / "map.geojson").read_text())["features"]


def area(ring):
    assert ring[0] == ring[-1]
    return sum((a[0] - b[0]) * (a[1] + b[1]) for a, b in pairwise(ring)) / 2


def test_geojson_has_a_wedge_for_each_sector(tmp_path):
    north, east, _, unplaced = features(network(), PLAN, tmp_path)
    rings = [it["geometry"]["coordinates"][0] for it in (north, east)]
    assert all(area(ring) > 0 for ring in rings)
    assert (np.min(rings[0], axis=0)[1], np.min(rings[1], axis=0)[0]) == (59.9, 10.7)
    assert unplaced["geometry"] is None
    wanted = {"cell": "=1+1", "site": "S1", "old_channels": "1 7", "new_channels": "2 7"}
    assert east["properties"].items() >= (wanted | {"changed": True, "cost": 0}).items()
    assert north["properties"]["cost"] == 1_266_784_882 / 2


def test_a_wedge_is_cut_at_the_180th_meridian(tmp_path):
    def geometry(east):
        points = [[east, -17], [east, -17], [east - 0.02, -17], [east - 0.04, -17]]
        return features(network(points=points), PLAN, tmp_path)[1]["geometry"]

    cut, whole = geometry(179.999), geometry(10)
    rings = [part[0] for part in cut["coordinates"]]
    assert cut["type"] == "MultiPolygon"
    assert np.abs(np.vstack(rings)[:, 0]).max() == 180
    assert sum(map(area, rings)) == pytest.approx(area(whole["coordinates"][0]), rel=1e-3)


def test_text_stays_text_in_kml(tmp_path):
    pyfap.write_solution(network(), PLAN, tmp_path / "map.kml")
    marks = {
        it.findtext("{*}name"): it
        for it in ElementTree.parse(tmp_path / "map.kml").iterfind(".//{*}Placemark")
    }
    assert marks.keys() == PLAN.keys()
    description = marks["<b>&$[name]"].findtext("{*}description")
    assert "$[" not in description
    table = {row[0].text: row[1].text for row in ElementTree.fromstring(description)}
    assert (table["cell"], table["site"], table["new channels"]) == ("<b>&$[name]", r"S\x012", "3")


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (network(is_geographic=False), "have x and y"),
        (network(places=None), "have no places"),
        (pyfap.random_tree_problem(5, 3, seed=1), "nodes have x and y"),
    ],
)
def test_a_map_needs_degrees(tmp_path, problem, cause):
    with pytest.raises(pyfap.InputError, match=cause):
        pyfap.write_solution(problem, PLAN, tmp_path / "map.kml")


def test_a_tree_is_nodes_and_lines(tmp_path):
    (tmp_path / "nodes.csv").write_text("node,latitude,longitude\na,60,10\nb,61,10\nc,62,10\n")
    problem = pyfap.read(tmp_path / "nodes.csv", max_degree=2)
    first, _, *nodes = features(problem, [["a", "b"], ["b", "c"]], tmp_path)
    assert first["geometry"] == {"type": "LineString", "coordinates": [[10, 60], [10, 61]]}
    assert first["properties"]["cost"] == pytest.approx(111.195, abs=0.01)
    assert [it["properties"]["degree"] for it in nodes] == [1, 2, 1]
