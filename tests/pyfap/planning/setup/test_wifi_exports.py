"""Wi-Fi tables as controllers export them: columns for each band, and channels with marks."""

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap.planning.cells.wifi_channels import retyped, wifi_channel
from pyfap.rules.bands import TABLES
from tests.pyfap.planning.setup.running import run, save, save_book, started, written_back

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")

POINTS = [
    ["hall", 0, 0, 1, 20, 36, 80, 5, 160],
    ["lab", 6, 0, 1, 20, 40, 40, 5, 80],
    ["desk", 3, 5, 1, 20, 44, 40, "", ""],
    ["yard", 90, 90, "Disabled", "", 100, 20, "", ""],
]
RADIOS = {
    "hall-2.4 GHz": (1, 1),
    "lab-2.4 GHz": (1, 1),
    "desk-2.4 GHz": (1, 1),
    "hall-5 GHz": (36, 4),
    "lab-5 GHz": (40, 2),
    "desk-5 GHz": (44, 2),
    "yard-5 GHz": (100, 1),
    "hall-6 GHz": (5, 8),
    "lab-6 GHz": (5, 4),
}


def headings(channel="Channel {}", width="Width {}", bands=("2.4", "5", "6")):
    return ["AP Name", "X", "Y", *(it.format(band) for band in bands for it in (channel, width))]


def radios_of(data):
    radios = zip(data.cells, data.current, data.air.lengths, strict=True)
    return {name: (next(iter(own), None), length) for name, own, length in radios}


@pytest.mark.parametrize(
    "names",
    [
        headings(),
        headings("Channel ({} GHz)", "Channel Width ({} GHz)"),
        headings("{}G Channel", "{}G Bandwidth", ("2", "5", "6")),
        headings("ch_{}g", "bw_{}g", ("24", "5", "6")),
        headings("{} GHz", "{} GHz width"),
        headings("Radio {} Channel", "Radio {} Width", ("0", "1", "2")),
    ],
)
def test_each_band_column_is_a_radio_and_is_written_back(names):
    save("aps.csv", [names, *POINTS])
    data, _ = started("aps.csv", "--for", "wifi")
    assert radios_of(data) == RADIOS
    rows = [list(it.values()) for it in written_back()]
    assert sorted(int(it[3]) for it in rows[:3]) == [1, 6, 11]
    for old, new in zip(POINTS, rows, strict=True):
        kept = [at for at, it in enumerate(old) if at not in (3, 5, 7) or not isinstance(it, int)]
        assert [new[at] for at in kept] == [str(old[at]) for at in kept]
    copy, _ = started("new.csv", "--for", "wifi")
    assert radios_of(copy).keys() == RADIOS.keys()
    project = pyfap.read("project.toml")
    assert pyfap.check(project, project.current).objective < 0.01


def test_a_workbook_with_two_sheets_of_band_columns_is_written_back_and_read_again():
    save_book("aps.xlsx", East=[headings(), *POINTS[:2]], West=[headings(), *POINTS[2:]])
    data, _ = started("aps.xlsx", "--for", "wifi")
    assert radios_of(data) == RADIOS
    flags = ["--write-back", "new.xlsx", "--output", "plan.json", "--output", "plan.xlsx"]
    run("solve", "project.toml", "--iterations", "30", *flags)
    project = pyfap.read("project.toml")
    plan = pyfap.read_solution(project, "plan.json")
    assert pyfap.read_solution(project, "new.xlsx") == plan
    assert pyfap.read_solution(project, "plan.xlsx") == plan
    desk = [it.value for it in openpyxl.load_workbook("new.xlsx")["West"][2]]
    assert desk[3:6] == [*plan["desk-2.4 GHz"], 20, *plan["desk-5 GHz"]]


def test_one_width_is_for_the_upper_band_and_a_blank_row_is_a_new_access_point():
    rows = [["a", 0, 0, 1, 36, 80], ["b", 5, 0, "", "", 40], ["Total", "", "", "", "", ""]]
    save("aps.csv", [["Name", "X", "Y", "2G Channel", "5G Channel", "Width"], *rows])
    data, warnings = started("aps.csv", "--for", "wifi")
    assert radios_of(data) == {
        "a-2.4 GHz": (1, 1),
        "b-2.4 GHz": (None, 1),
        "a-5 GHz": (36, 4),
        "b-5 GHz": (None, 2),
    }
    assert "above 2.4 GHz" in warnings
    assert all(it["2G Channel"] and it["5G Channel"] for it in written_back()[:2])


def test_a_second_column_of_one_band_is_named_in_a_warning():
    rows = [["a", 0, 0, 36, 100], ["b", 5, 0, 40, 104]]
    save("aps.csv", [["AP", "X", "Y", "5 GHz Low Channel", "5 GHz High Channel"], *rows])
    assert "5 GHz High Channel is '100'" in started("aps.csv", "--for", "wifi")[1]


def priced_pairs(data):
    pairs = data.rules[0].pairs
    return {(data.cells[a], data.cells[b]) for a, b in zip(pairs.rows, pairs.columns, strict=True)}


@pytest.mark.parametrize("has_a_row_for_each_radio", [False, True])
def test_a_survey_of_access_points_holds_in_each_band_or_in_the_one_that_it_names(
    has_a_row_for_each_radio,
):
    rows = [["AP", "Channel 2.4", "Channel 5"], *([it, 1, 36] for it in "abc")]
    if has_a_row_for_each_radio:
        bands = [["2.4 GHz", 1], ["5 GHz", 36]]
        rows = [["AP", "Band", "Channel"], *([it, *own] for own in bands for it in "abc")]
    save("aps.csv", rows)
    save("survey.csv", [["From", "To", "RSSI"], ["a", "b", -60], ["b", "c", -70]])
    data, _ = started("aps.csv", "survey.csv", "--for", "wifi")
    assert priced_pairs(data) == {
        (f"{a}-{band} GHz", f"{b}-{band} GHz") for a, b in ("ab", "bc") for band in (2.4, 5)
    }
    rows = [["a", "b", "5G", -60], ["b", "c", "2.4G", -70]]
    save("survey.csv", [["From", "To", "Band", "RSSI"], *rows])
    data, _ = started("aps.csv", "survey.csv", "--for", "wifi")
    assert priced_pairs(data) == {("a-5 GHz", "b-5 GHz"), ("b-2.4 GHz", "c-2.4 GHz")}


def test_neighbours_listed_beside_band_columns_hold_in_each_band():
    rows = [["a", 1, 36, "b, c"], ["b", 1, 36, "a"], ["c", 1, "", "a"]]
    save("aps.csv", [["AP", "Channel 2.4", "Channel 5", "Neighbours"], *rows])
    assert priced_pairs(started("aps.csv", "--for", "wifi")[0]) == {
        ("a-2.4 GHz", "b-2.4 GHz"),
        ("a-2.4 GHz", "c-2.4 GHz"),
        ("a-5 GHz", "b-5 GHz"),
    }


@pytest.mark.parametrize(
    ("text", "primary", "width", "on_153"),
    [
        ("36*", 36, None, "153*"),
        ("52 (DFS)", 52, None, "153 (DFS)"),
        ("36 (Auto)", 36, None, "153 (Auto)"),
        ("Auto (36)", 36, None, "Auto (153)"),
        ("36,+1", 36, 40, "153,-1"),
        ("44 (80 MHz)", 44, 80, "153 (80 MHz)"),
        ("36E", 36, 80, "153E"),
        ("(36,40)*", 36, 40, "(153,149)*"),
        ("(44, 48, 36, 40)", 44, 80, "(153, 149, 157, 161)"),
        ("36+40", 36, 40, "153+149"),
    ],
)
def test_a_channel_keeps_its_notation(text, primary, width, on_153):
    assert wifi_channel(text)[:2] == (primary, width)
    run_of_153 = TABLES["wifi"].bands[1].run(153, (width or 20) // 20)
    assert retyped(text, 153, run_of_153) == on_153


@pytest.mark.parametrize("text", ["(36,44)", "(36,40,44)", "36 40 44", "1-11", "auto", ""])
def test_what_is_no_channel_or_block_is_not_read_as_one(text):
    assert wifi_channel(text) is None


@given(st.text("0123456789(),+-/* ESauto", max_size=12))
def test_any_text_that_is_read_can_be_retyped(text):
    if channel := wifi_channel(text):
        run_of_44 = TABLES["wifi"].bands[1].run(44, (channel.width or 20) // 20)
        assert wifi_channel(retyped(text, 44, run_of_44))[:2] == (44, channel.width)


def test_unifi_words_and_a_second_channel_on_the_other_side():
    rows = [["a", "ng", "6,-1", 40, 0, 0], ["a", "na", 36, 80, 0, 0], ["b", "6e", 37, 160, 4, 0]]
    save("aps.csv", [["name", "radio", "channel", "ht", "x", "y"], *rows])
    data, warnings = started("aps.csv", "--for", "wifi")
    assert (data.air.bands_of, data.air.lengths) == (((0,), (1,), (2,)), (2, 4, 8))
    assert "other side of 6 (line 2)" in warnings


def test_buildings_with_drawings_of_their_own_can_be_planned_apart():
    rows = [[f"{it}{at}", it, "First", at, at, 1] for it in "AB" for at in (0, 9)]
    save("aps.csv", [["AP", "Building", "Floor", "X", "Y", "Channel"], *rows])
    assert "--column carrier=Building" in started("aps.csv", "--for", "wifi")[1]
    data, warnings = started("aps.csv", "--for", "wifi", "--column", "carrier=Building")
    assert (priced_pairs(data), warnings) == ({("A0", "A9"), ("B0", "B9")}, "")
    assert set(data.places.floors) == {1}


def test_a_width_alone_opens_no_rare_channels():
    save("aps.csv", [["AP", "X", "Y", "Channel"], ["a", 0, 0, 165], ["b", 5, 0, 36]])
    assert max(started("aps.csv", "--for", "wifi", "--width", "80")[0].air.spectra[1]) == 165


def test_a_radio_too_wide_for_the_spectrum_is_told_the_width_that_fits():
    save("aps.csv", [["AP", "X", "Y", "Channel"], ["a", 0, 0, "36/160"], ["b", 5, 0, 36]])
    started("aps.csv", "--for", "wifi", "--no-radar")
    remedies = pyfap.solve(pyfap.read("project.toml")).details["conflict"]["remedies"]
    assert [(it["width"], it["scope"]) for it in remedies if it["kind"] == "width"] == [
        (80, "plan")
    ]
