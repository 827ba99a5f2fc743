from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import pyfap
from tests.pyfap.reports.samples import BROKEN, PLAN, town


@pytest.mark.parametrize(
    ("source", "titles"),
    [
        ("philadelphia:P5", ["Channel by cell", "Map", "Progress"]),
        ("example:links", ["Frequency by link", "Progress"]),
        ("example:chou-9", ["Tree of 8 edges", "Progress"]),
        ("example:abuali-10", ["Network of 12 edges", "Subsets", "Progress"]),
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


def test_a_project_is_a_map_of_sectors_by_residue():
    ax = Figure().subplots()
    pyfap.plot(town(), BROKEN, ax=ax)
    drawn = {it.get_label(): it for it in ax.collections}
    (shapes,) = (it for it in ax.collections if type(it).__name__ == "PolyCollection")
    colours = shapes.get_facecolors().tolist()
    assert len(colours) == 6
    assert colours[0] == colours[3] != colours[1]  # channels 1, 4 and 2
    assert colours[4][3] < 1  # kept
    assert (len(drawn["changed"].get_offsets()), len(drawn["conflict"].get_segments())) == (3, 1)
    assert ax.get_aspect() == 1
    assert "North 1" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize("colour", ["channel", "cost", "modulo 3"])
def test_a_projects_colourings(tmp_path, colour):
    figure = pyfap.plot(town(), PLAN, tmp_path / "map.png", colour=colour)
    assert colour in figure.axes[0].get_legend().get_title().get_text()


def test_each_subset_has_a_panel():
    problem = pyfap.SubsetProblem(
        points=[(0, 0), (3, 4), (3, 0)], subsets={"a": [0, 1], "b": [1, 2]}
    )
    ax = Figure().subplots()
    pyfap.plot(problem, [(0, 1), (1, 2)], kind="subsets", ax=ax)
    assert [panel.get_title() for panel in ax.child_axes] == ["a", "b"]
    assert ax.child_axes[1].collections[-1].get_offsets().tolist() == [[3, 4], [3, 0]]


def test_a_change_stands_out_from_the_channels_that_pay():
    ax = Figure().subplots()
    pyfap.plot(town(), PLAN, kind="chart", ax=ax)
    drawn = {it.get_label(): it for it in ax.collections}
    changed, paying = drawn["changed"], drawn["pays a cost"]
    assert changed.get_facecolors().tolist() != paying.get_facecolors().tolist()
    assert ax.collections.index(changed) > ax.collections.index(paying)


def test_the_dot_of_a_change_shows_on_dark_and_light_sectors():
    ax = Figure().subplots()
    pyfap.plot(town(), PLAN, kind="map", ax=ax)
    (dots,) = (it for it in ax.collections if it.get_label() == "changed")
    assert dots.get_facecolors()[0, :3].max() < 0.3 and dots.get_edgecolors().min() > 0.9
    assert dots.get_linewidths()[0] > 0


def test_a_steep_fall_is_labelled_in_plain_numbers(tmp_path):
    problem, ax = pyfap.ChannelProblem([[1]]), Figure().subplots()
    fall = (pyfap.Improvement(0, 24), pyfap.Improvement(1, 3))
    result = replace(pyfap.solve(problem), history=fall, bound_history=(), seconds=2)
    pyfap.plot(problem, result, tmp_path / "fall.png", kind="progress", ax=ax)
    labels = [it for it in ax.get_yticklabels(which="both") if 3 <= it.get_position()[1] <= 24]
    assert [it.get_text() for it in labels if it.get_text()] == ["5", "10", "20"]


@pytest.mark.parametrize(
    ("channels", "flaw"),
    [(3, "has too many changes"), (2, "is NOT VALID")],
    ids=["valid", "broken"],
)
def test_the_title_says_what_is_wrong_with_the_nearest_plan(tmp_path, channels, flaw):
    problem = pyfap.ChannelProblem({("A", "B"): 2}, spectrum=range(channels), objective="span")
    result = pyfap.solve(problem, initial={"A": [0], "B": [0]}, max_changes=0, seed=1)
    figure = pyfap.plot(problem, result, tmp_path / "nearest.png")
    assert figure.get_suptitle().endswith(f"the nearest plan, which {flaw}")
