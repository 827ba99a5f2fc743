"""`pyfap init` on invented networks, judged by what its project then reads as."""

import math
import random
import tomllib
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import pyfap
from pyfap.base.problem import data_of
from pyfap.cli.app import app
from pyfap.planning.setup.scanning.code_pages import guessed_encoding
from pyfap.planning.setup.scanning.headings import means
from tests.pyfap.planning.setup.running import save, save_book

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")


def init(*arguments):
    result = CliRunner().invoke(app, ["init", *arguments], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return tomllib.loads(Path("project.toml").read_text("utf-8")), result.output


def rules_of(project):
    return {rule["name"]: rule for rule in project["rules"]}


def read():
    assert sorted(it.name for it in Path().glob("project*")) == ["project.toml"]
    return data_of(pyfap.read("project.toml"))


def prices_of(name):
    data = read()
    rule = next(it for it in data.rules if it.name == name)
    return {
        frozenset((one, other)): price for one, other, price in rule.pairs.labelled(data.labels)
    }


def solved():
    problem = pyfap.read("project.toml")
    result = pyfap.solve(problem, iterations=30, seed=1)
    assert pyfap.check(problem, result.solution).valid
    return result.solution


def network(sizes=(3,) * 12):
    """Rows of cell, site, latitude, longitude and azimuth."""
    rng = random.Random(1)
    rows = []
    for at, size in enumerate(sizes):
        place = [round(middle + rng.uniform(-0.03, 0.03), 5) for middle in (48.1, 11.5)]
        for sector in range(size):
            azimuth = 360 // size * sector if size > 1 else ""
            rows.append([f"S{at}_{sector}", f"S{at}", *place, azimuth])
    return rows


HEADINGS = ["Cell", "Site", "Lat", "Lon", "Azimuth"]
CELLS = network()
PAIRS = [(CELLS[at][0], CELLS[(at + step) % 36][0]) for at in range(36) for step in (1, 4)]
GSM = [[*HEADINGS, "TRX", "BCCH", "TCH1"]] + [
    [*row, 2, 1 + at % 12, 30 + at % 20] for at, row in enumerate(CELLS)
]


@pytest.mark.parametrize(
    ("heading", "meaning"),
    [
        ("AZIMUTH (°)", "azimuth"),
        ("Antenna Azimut [deg]", "azimuth"),
        ("Lattitude", "latitude"),
        ("Längengrad", "longitude"),
        ("Широта", "latitude"),
        ("eNodeB ID", "node"),
        ("经度\nLongitude\ndouble:[-180..180]", "longitude"),
        ("目标小区名称", "to"),
        ("EUtranCellFDD", "cell"),
        ("physCellId", "identity"),
        ("earfcnDL", "earfcn"),
        ("Number of required TRXs", "demand"),
        ("TCH_2", "traffic"),
        ("N_SECTOR_ID", "to"),
        ("ServingCell", "from"),
    ],
)
def test_headings(heading, meaning):
    assert means(heading, meaning)


def test_alike_headings_are_told_apart():
    assert not means("Altitude", "latitude")
    assert not means("Longitude", "latitude")


def test_a_gsm_workbook_is_planned_within_its_bands():
    spectrum = [["Layer", "ARFCN"], ["BCCH", "1-20"], ["TCH", "22-62"], ["Reserved", 40]]
    neighbours = [["Target", "Source"], *PAIRS]
    save_book("net.xlsx", Cells=GSM, Neighbours=neighbours, Spectrum=spectrum, Notes=[["Hi"]])
    project, said = init("net.xlsx", "--for", "gsm")
    assert project["control_spectrum"] == "1-20"
    assert project["traffic_spectrum"] == "22-39 41-62"
    assert project["cells"]["columns"]["current"] == ["BCCH", "TCH1"]
    assert project["tables"]["neighbours"]["columns"] == {"from": "Source", "to": "Target"}
    assert "sheet Notes" in said
    assert said.splitlines()[-1].startswith("Next: pyfap solve project.toml")
    plan = solved()
    assert all(control <= 20 < traffic != 40 for control, traffic in plan.values())
    assert all(abs(plan[one][0] - plan[other][0]) >= 2 for one, other in PAIRS)


@pytest.mark.parametrize(
    "rows",
    [
        [["BCCH", "TCH"], ["1-3", "7-9"]],
        [["BCCH", "1-3"], ["TCH", "7-9"]],
        [["Use", "First", "Last"], ["Control", 1, 3], ["Traffic", 7, 9]],
        [["No", "Type", "ARFCN"], [11, "BCCH", "1, 2"], [12, "BCCH", 3], [13, "TCH", "7-9"]],
    ],
)
def test_forms_of_a_spectrum_sheet(rows):
    save_book("net.xlsx", Cells=GSM, Spectrum=rows)
    project, _ = init("net.xlsx", "--for", "gsm")
    assert (project["control_spectrum"], project["traffic_spectrum"]) == ("1-3", "7-9")


def test_bands_come_from_the_live_plan_or_the_flags():
    save("cells.csv", GSM)
    project, said = init("cells.csv", "--for", "gsm")
    assert (project["control_spectrum"], project["traffic_spectrum"]) == ("1-12", "30-49")
    assert "live plan uses" in said
    project, _ = init("cells.csv", "--for=gsm", "--spectrum=1-60", "--reserved=5-9", "--force")
    assert project["spectrum"] == "1-4 10-60"


def test_measured_columns_are_the_prices():
    save("cells.csv", GSM)
    headings = ["Victim", "Interferer", "Distance (km)", "Co-channel (%)", "Adjacent (%)"]
    save("im.csv", [headings, *([*pair, 3, 2.5, 0.5] for pair in PAIRS)])
    rules = rules_of(init("cells.csv", "im.csv", "--for", "gsm")[0])
    assert rules["co-channel"]["cost"] == "Co-channel (%)"
    assert rules["adjacent channel"]["cost"] == "Adjacent (%)"
    assert rules["adjacent channel"]["overlap"] == [0, 1]
    assert "neighbours" not in rules


def test_a_high_ratio_is_cheap():
    save("cells.csv", GSM)
    save("mr.csv", [["From", "To", "C/I (dB)"], [*PAIRS[0], 9], [*PAIRS[1], 29], [*PAIRS[2], -1]])
    init("cells.csv", "mr.csv", "--for", "gsm")
    prices = prices_of("co-channel")
    assert [prices[frozenset(it)] for it in PAIRS[:3]] == pytest.approx([1 / 2, 1 / 101, 10 / 11])


def test_a_share_below_a_ratio_is_a_price():
    save("cells.csv", GSM)
    headings = ["Server", "Interferer", "C/I < 9 dB (%)", "C/A < -9 dB (%)"]
    save("icdm.csv", [headings, *([*pair, 12.5, 0.5] for pair in PAIRS)])
    rules = rules_of(init(".", "--for", "gsm")[0])
    assert [rules[name]["cost"] for name in ("co-channel", "adjacent channel")] == headings[2:]


def test_positions_come_from_a_table_of_sites():
    sites = [["Name", "Latitude", "Longitude"], *(row[1:4] for row in CELLS[::3])]
    cells = [["Transmitter", "Site", "BCCH", "Channels"], *([*it[:2], 5, "30 5"] for it in CELLS)]
    save_book("net.xlsx", Sites=sites, Transmitters=cells)
    init("net.xlsx", "--for", "gsm", "--spectrum", "1-60")
    assert read().places.points[:, 1].tolist() == [row[2] for row in CELLS]
    assert set(read().current) == {(5, 30)}


def test_millionths_of_a_degree_and_identities_in_two_parts():
    parts = ["physicalLayerCellIdGroup", "physicalLayerSubCellId"]
    rows = [[it[0], round(it[2] * 1e6), round(it[3] * 1e6), 10, 2] for it in CELLS]
    save("cells.csv", [["EUtranCellFDD", "latitude", "longitude", *parts], *rows])
    init("cells.csv", "--for", "lte")
    assert read().places.points[:, 0].tolist() == [row[3] for row in CELLS]
    assert set(read().current) == {(32,)}


def test_a_survey_may_name_what_it_hears_by_address():
    save("aps.csv", [["AP Name", "BSSID", "Ch"], *([it, f"0A:0{it}", 1] for it in "ABC")])
    save("scan.csv", [["AP", "BSSID", "RSSI"], ["A", "0a:0b", "-50 dBm"], ["C", "0a:0a", -60]])
    init(".", "--for", "wifi")
    assert prices_of("interference") == pytest.approx(
        {frozenset("AB"): 1e-5, frozenset("AC"): 1e-6}
    )


def test_neighbours_may_stand_in_the_cell_table():
    save("cells.csv", [["Cell", "Neighbours"], ["A", "B; C"], ["B", "A"], ["C", ""]])
    init("cells.csv", "--for", "lte")
    assert set(prices_of("collision")) == {frozenset("AB"), frozenset("AC")}
    assert set(prices_of("confusion")) == {frozenset("BC")}


def test_unknown_headings_are_judged_by_their_values():
    rng = random.Random(2)
    rows = [[row[0], 7000 + at, *row[1:], rng.randrange(504)] for at, row in enumerate(CELLS)]
    save("a.csv", [[f"Q{letter}" for letter in "abcdefg"], *rows])
    save("b.csv", [["Qu", "Qv"], *([7000 + at, 7000 + (at + 5) % 36] for at in range(36))])
    project, _ = init("b.csv", "a.csv", "--for", "lte")
    names = ["cell", "site", "latitude", "longitude", "azimuth", "current"]
    assert [project["cells"]["columns"][name] for name in names] == [f"Q{it}" for it in "bcdefg"]
    assert project["tables"]["neighbours"]["columns"] == {"from": "Qu", "to": "Qv"}


@pytest.mark.parametrize(("technology", "count"), [("lte", 504), ("nr", 1008)])
def test_an_untidy_network_gets_identities(technology, count):
    cells = network([1, 4, 6, 3, 3, 1, 2, 3])
    rows = [
        [f"{row[0]}_{carrier}", *row[1:], carrier, "" if at % 2 else 100]
        for carrier in (1300, 6200)
        for at, row in enumerate(cells)
    ]
    save("cells.csv", [["Export of cells"], [*HEADINGS, "EARFCN", "PCI"], *rows], delimiter=";")
    project, _ = init("cells.csv", "--for", technology, "--reserved", "0-29")
    assert project["spectrum"] == f"30-{count - 1}"
    assert project["cells"]["columns"]["carrier"] == "EARFCN"
    plan = solved()
    for site, carrier in {(row[1], row[5]) for row in rows}:
        own = [plan[row[0]][0] for row in rows if (row[1], row[5]) == (site, carrier)]
        assert len(set(own)) == len(own)
        assert max(Counter(it % 3 for it in own).values()) == math.ceil(len(own) / 3)


def test_the_reuse_distance_leaves_room_in_a_small_spectrum():
    rng = random.Random(3)
    points = [(rng.randrange(5000), rng.randrange(5000)) for _ in range(150)]
    save("cells.csv", [["Cell", "X", "Y"], *([f"c{at}", *it] for at, it in enumerate(points))])
    project, _ = init("cells.csv", "--for", "lte", "--spectrum", "0-29")
    metres = 1000 * rules_of(project)["reuse distance"]["within_km"]
    assert metres >= 300
    plan = solved()
    for one, other in combinations(range(150), 2):
        if math.dist(points[one], points[other]) <= metres:
            assert plan[f"c{one}"] != plan[f"c{other}"]


def test_only_the_listed_cells_are_planned():
    save("cells.csv", [[*HEADINGS, "PCI"], *([*row, at] for at, row in enumerate(CELLS))])
    save("to-plan.csv", [["Cell"], ["S0_0"], ["S0_1"]])
    _, said = init(".", "--for", "lte")
    assert "2 of 36 cells" in said


def test_a_survey_alone_gives_a_wifi_plan():
    pairs = list(combinations("ABCD", 2))
    rows = [[*pair, -90 if pair == ("B", "D") else -50] for pair in pairs]
    save("survey.csv", [["AP", "Heard AP", "RSSI (dBm)"], *rows])
    project, _ = init("survey.csv", "--for", "wifi")
    assert project["spectrum"] == "1 6 11"
    plan = solved()
    assert [pair for pair in pairs if plan[pair[0]] == plan[pair[1]]] == [("B", "D")]


def test_a_labelled_matrix_of_levels():
    save("aps.csv", [["AP Name", "Channel"], ["A", 1], ["B", 1], ["C", 6]])
    save("heard.csv", [["", *"ABC"], ["A", "", -60, -70], ["B", -61, "", ""], ["C", -72, "", ""]])
    project, _ = init("aps.csv", "heard.csv", "--for", "wifi")
    assert project["tables"]["measured"]["matrix"] is True
    assert rules_of(project)["interference"]["unit"] == "dBm"


def test_radios_stay_in_their_band():
    rows = [
        [f"ap{at}-{band}", 10 * at, 5, band, channel]
        for at in range(4)
        for band, channel in (("2.4 GHz", 6), ("5 GHz", 36))
    ]
    save("aps.csv", [["Name", "X (m)", "Y (m)", "Band", "Channel"], *rows])
    project, _ = init("aps.csv", "--for", "wifi", "--spectrum", "36 40 44 48")
    assert rules_of(project)["interference"]["separation"] == 1
    plan = solved()
    assert sorted(plan[f"ap{at}-5 GHz"] for at in range(4)) == [[36], [40], [44], [48]]
    assert {plan[f"ap{at}-2.4 GHz"][0] for at in range(4)} == {1, 6, 11}


def test_a_rules_sheet_replaces_the_usual_rules():
    rules = [["name", "listed", "separation"], ["mine", "NB list", 2]]
    save_book("net.xlsx", Cells=GSM, Rules=rules, **{"NB list": [["Source", "Target"], *PAIRS]})
    init("net.xlsx", "--for", "gsm")
    problem = pyfap.read("project.toml")
    assert [it.name for it in pyfap.check(problem, solved()).rules] == ["mine"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Москва Центр,Тверская улица,Арбат", "cp1251"),
        ("北京朝阳,海淀区中关村,宏站", "gb18030"),
        ("東京タワー,しんじゅく,渋谷", "cp932"),
        ("Łódź,Wrocław,Gdańsk,Częstochowa", "cp1250"),
        ("München,Köln,Gießen", "cp1252"),
    ],
)
def test_code_pages_are_guessed_aloud(text, encoding):
    guesses = []
    assert guessed_encoding(text.encode(encoding), Path("a.csv"), None, guesses) == encoding
    assert encoding in guesses[0]


def test_paths_are_relative_and_text_is_quoted():
    Path("out").mkdir()
    heading = 'Site ("a" \\ b\n[[rules]])'
    save("зона #1.csv", [["Сота", heading], *(row[:2] for row in CELLS)], "cp1251")
    arguments = ["init", "зона #1.csv", "--for=lte", "--encoding=cp1251", "-o", "out/p.toml"]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    cells = tomllib.loads(Path("out/p.toml").read_text("utf-8"))["cells"]
    assert (cells["file"], cells["encoding"]) == ("../зона #1.csv", "cp1251")
    assert cells["columns"] == {"cell": "Сота", "site": heading}


def test_nothing_is_overwritten_unasked():
    save("cells.csv", GSM)
    Path("project.toml").write_text("mine")
    with pytest.raises(pyfap.InputError, match="--force"):
        init("cells.csv", "--for", "gsm")
    assert Path("project.toml").read_text() == "mine"


def test_a_project_that_does_not_read_is_no_success():
    save("cells.csv", [*GSM, [CELLS[0][0], "S0", *CELLS[0][2:], 1, 7, ""]])
    with pytest.raises(pyfap.InputError, match=r"cannot be used.*line 38.*listed twice"):
        init("cells.csv", "--for", "gsm")


WORDS = [*HEADINGS, "From", "To", "PCI", "BCCH", "RSSI", "C/I", "x", "y", "", "a", "b", "c"]
VALUES = st.sampled_from([*WORDS, "1", "2", "36", "-60", "1-5", "0.12345"]) | st.text(max_size=3)


@settings(deadline=None)
@given(
    st.lists(st.lists(st.lists(VALUES, max_size=5), max_size=5), min_size=1, max_size=2),
    st.sampled_from(["gsm", "lte", "wifi"]),
)
def test_any_tables_give_a_project_or_an_input_error(tmp_path_factory, tables, technology):
    folder = tmp_path_factory.mktemp("fuzz")
    for name, rows in zip(("cells", "spectrum"), tables, strict=False):
        save(folder / f"{name}.csv", rows)
    output = folder / "p.toml"
    result = CliRunner().invoke(app, ["init", str(folder), "--for", technology, "-o", str(output)])
    if not isinstance(result.exception, pyfap.InputError):
        assert result.exception is None, result.exc_info
        assert tomllib.loads(output.read_text("utf-8"))["pyfap"] == 1
