import pytest
from matplotlib.figure import Figure

import pyfap


@pytest.mark.parametrize(
    ("source", "titles"),
    [
        ("philadelphia:P5", ["Channel by cell", "Map", "Progress"]),
        ("example:links", ["Frequency by link", "Progress"]),
        ("example:chou-9", ["Tree of 8 edges", "Progress"]),
        ("example:abuali-10", ["Network of 12 edges", "Progress"]),
    ],
)
def test_the_pictures_that_apply(tmp_path, source, titles):
    problem = pyfap.read(source)
    figure = pyfap.plot(problem, pyfap.solve(problem, seed=1), tmp_path / "picture.png")
    assert [ax.get_title() for ax in figure.axes if ax.get_title()] == titles
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


def test_only_the_channels_in_conflict_are_marked(tmp_path):
    problem, ax = pyfap.ChannelProblem({("$\\a$", "B"): 2}, 2), Figure().subplots()
    pyfap.plot(problem, {"$\\a$": [1, 5], "B": [6, 9]}, tmp_path / "chart.svg", ax=ax)
    (conflicts,) = (it for it in ax.collections if it.get_label() == "conflict")
    assert sorted(conflicts.get_offsets().tolist()) == [[5, 0], [6, 1]]


def test_a_map_needs_coordinates():
    with pytest.raises(pyfap.InputError, match="kind is 'map', expected one of chart"):
        pyfap.plot(pyfap.ChannelProblem([[1]]), {0: [1]}, kind="map")
