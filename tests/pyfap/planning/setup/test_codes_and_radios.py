"""BSIC, PRACH, Wi-Fi and dual-band GSM, from `init` to the copy, judged by the radio facts."""

from itertools import combinations

import openpyxl
import pytest

import pyfap
from tests.pyfap.planning.setup.running import loaded, run, save, started, written_back

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")


def save_star(count):
    """Cell c0 lists all the others."""
    save("neighbours.csv", [["Source", "Target"], *(["c0", f"c{at}"] for at in range(1, count))])


def test_two_neighbours_of_a_cell_do_not_share_both_bcch_and_bsic():
    rows = [["c0", 1, 10], ["c1", 5, 20], ["c2", 5, 20], ["c3", 5, 21]]
    save("cells.csv", [["Cell", "BCCH", "BSIC"], *rows])
    save_star(4)
    started("cells.csv", "neighbours.csv", "--for", "gsm", "--spectrum", "1-9")
    problem = pyfap.read("project.toml")
    assert not pyfap.check(problem, problem.current).valid
    assert pyfap.check(problem, {"c0": [1], "c1": [5], "c2": [7], "c3": [5]}).valid


@pytest.mark.parametrize(
    ("headings", "codes", "read"),
    [
        (["BSIC"], [[59], [59], [59], [58], [58]], lambda it: int(it["BSIC"])),
        (["BSIC"], [[73], [73], [73], [72], [72]], lambda it: int(it["BSIC"], 8)),
        (["BSIC"], [["7-3"]] * 3 + [["7-2"]] * 2, lambda it: int(it["BSIC"].replace("-", ""), 8)),
        (
            ["NCC", "BCC"],
            [[7, 3]] * 3 + [[7, 2]] * 2,
            lambda it: 8 * int(it["NCC"]) + int(it["BCC"]),
        ),
    ],
)
def test_a_bsic_goes_back_in_the_notation_that_it_came_in(headings, codes, read):
    save(
        "cells.csv",
        [["Cell", "BCCH", *headings], *([f"c{at}", 9, *it] for at, it in enumerate(codes))],
    )
    save_star(5)
    data, _ = started("cells.csv", "neighbours.csv", "--for", "bsic")
    assert data.current == ((59,), (59,), (59,), (58,), (58,))
    new = list(map(read, written_back()))
    assert len(set(new)) == 5
    assert {it // 8 for it in new} == {7}
    run(
        "solve",
        "project.toml",
        "--iterations",
        "30",
        "--output",
        "plan.csv",
        "--output",
        "plan.json",
    )
    problem = pyfap.read("project.toml")
    plan = pyfap.read_solution(problem, "plan.json")
    shown = {it["Cell"]: {key: it[f"New {key}"] for key in headings} for it in loaded("plan.csv")}
    assert {cell: [read(it)] for cell, it in shown.items()} == plan
    assert pyfap.read_solution(problem, "plan.csv") == plan


def test_a_two_digit_bsic_keeps_its_zero_and_the_changes_can_be_loaded():
    save("cells.csv", [["Cell", "BCCH", "BSIC"], ["c0", 9, 77], ["c1", 9, 77]])
    save_star(2)
    started("cells.csv", "neighbours.csv", "--for", "bsic", "--spectrum", "0 63")
    assert sorted(it["BSIC"] for it in written_back("--output", "plan.xlsx")) == ["00", "77"]
    assert [it[1:] for it in openpyxl.load_workbook("plan.xlsx")["Changes"].values][1:] == [(77, 0)]


@pytest.mark.parametrize("flags", [(), ("--fewest-changes",)])
@pytest.mark.parametrize(("control", "count"), [(125, 3), ("", 2)])
def test_a_cell_without_a_real_bcch_gets_one_in_its_column(control, count, flags):
    rows = [["a", control, 5, 9], ["b", 1, 20, 30], ["c", 2, 21, 31], ["d", 3, 22, 32]]
    save("cells.csv", [["Cell", "BCCH", "TCH1", "TCH2"], *rows])
    save("neighbours.csv", [["Source", "Target"], "ab", "cd"])
    started("cells.csv", "neighbours.csv", "--for", "gsm", "--spectrum", "1-40")
    row = written_back(*flags, "--output", "plan.json")[0]
    plan = pyfap.read_solution(pyfap.read("project.toml"), "plan.json")["a"]
    assert len(plan) == count
    assert int(row["BCCH"]) == plan[0]
    assert sorted(int(row[it]) for it in ("TCH1", "TCH2") if row[it]) == sorted(plan[1:])


def test_a_bcch_of_1_in_every_cell_is_a_channel():
    save("cells.csv", [["Cell", "BCCH", "TCH1"], ["a", 1, 5], ["b", 1, 9]])
    assert started("cells.csv", "--for", "gsm")[0].current == ((1, 5), (1, 9))


def test_a_remedy_covers_both_bands_where_both_are_short():
    rows = [[f"{band}-{at}", "S", band] for band in (1, 512) for at in range(4)]
    save("cells.csv", [["Cell", "Site", "BCCH"], *rows])
    started("cells.csv", "--for", "gsm", "--spectrum", "1-3 512-516")
    result = pyfap.solve(pyfap.read("project.toml"), time_limit=20, seed=1)
    remedies = [it for it in result.details["conflict"]["remedies"] if it["scope"] == "plan"]
    assert [it["channels"] for it in remedies if it["kind"] == "channels"] == [
        [4, 5, 6, 7, 517, 518]
    ]


def test_prach_roots_do_not_overlap_on_their_circle():
    configs, counts = [0, 12, 15, 8, 1], [64, 10, 32, 4, 1]
    rows = [[f"c{at}", "S", 830 if at < 4 else 3, it] for at, it in enumerate(configs)]
    save("cells.csv", [["Cell", "Site", "rootSequenceIndex", "zeroCorrelationZoneConfig"], *rows])
    started("cells.csv", "--for", "prach")
    problem = pyfap.read("project.toml")
    apart = {"c0": [830], "c1": [100], "c2": [200], "c3": [300]}
    assert not pyfap.check(problem, apart | {"c4": [55]}).valid  # 830 + 63 is 55
    assert pyfap.check(problem, apart | {"c4": [56]}).valid
    firsts = [int(it["rootSequenceIndex"]) for it in written_back()]
    roots = [
        (first + at) % 838
        for first, count in zip(firsts, counts, strict=True)
        for at in range(count)
    ]
    assert len(set(roots)) == sum(counts)


def test_bonded_channels_go_back_with_the_side_that_their_block_has():
    save(
        "aps.csv",
        [["AP", "X", "Y", "Channel"], *([f"a{at}", 5 * at, 0, "40,-1"] for at in range(2))],
    )
    started("aps.csv", "--for", "wifi", "--no-radar")
    assert {it["Channel"] for it in written_back()} == {"40,-1", "44,+1"}


def test_a_ceiling_shields_more_than_the_height_of_a_floor():
    def price(floor, x):
        rows = [["a", 0, 0, 1, 6], ["b", x, 0, floor, 6], ["c", 0, 12, 1, 1]]
        save("aps.csv", [["AP", "X", "Y", "Floor", "Channel"], *rows])
        started("aps.csv", "--for", "wifi")
        problem = pyfap.read("project.toml")
        return pyfap.check(problem, problem.current).objective

    assert price(1, 10) > price(2, 9) > price(3, 9)


def test_each_radio_of_a_dual_band_cell_stays_in_its_band():
    rows = [[f"c{at}", "S", 1023 if at else 0, 600] for at in range(3)]
    save("cells.csv", [["Cell", "Site", "BCCH", "TCH"], *rows])
    started("cells.csv", "--for", "gsm", "--spectrum", "0-2 1022-1023 600-604")
    new = written_back()
    assert sorted(int(it["BCCH"]) for it in new) == [0, 2, 1022]
    assert sorted(int(it["TCH"]) for it in new) == [600, 602, 604]


def test_spare_identities_are_used_beyond_the_hard_distance():
    rows = [[f"c{x}_{y}", 1000 * x, 1000 * y] for x in range(15) for y in range(15)]
    save("cells.csv", [["Cell", "X (m)", "Y (m)"], *rows])
    started("cells.csv", "--for", "lte")
    plan = pyfap.solve(pyfap.read("project.toml"), iterations=60, seed=1).solution
    assert [it for it in combinations(plan, 2) if plan[it[0]] == plan[it[1]]] == []


def test_the_table_counts_the_cells_on_lost_spectrum():
    save("cells.csv", [["Cell", "Site", "BCCH"], *([f"c{at}", at, 10 * at + 1] for at in range(5))])
    started("cells.csv", "--for", "gsm", "--spectrum", "1-25")
    lines = run(
        "solve", "project.toml", "--fewest-changes", "--time-limit", "5"
    ).stdout.splitlines()
    row = next(it for it in lines if it.startswith("cells outside the spectrum"))
    assert row.split()[4:7] == ["hard", "2", "0"]


def test_a_sector_keeps_one_identity_and_each_of_its_cells_counts_as_a_change():
    rows = [
        [f"c{sector}_{carrier}", "S", 50.1, 8.1, 120 * sector, carrier, pci]
        for sector, pci in enumerate([30, 31, 31])
        for carrier in (1300, 6300)
    ]
    save(
        "cells.csv", [["Cell", "Site", "Latitude", "Longitude", "Azimuth", "EARFCN", "PCI"], *rows]
    )
    started("cells.csv", "--for", "lte")
    problem = pyfap.read("project.toml")
    assert pyfap.solve(problem, max_changes=1, iterations=20, seed=1).solution is None
    result = pyfap.solve(problem, fewest_changes=True, time_limit=5, seed=1)
    assert len(result.changes) == 2
    assert all(result.solution[f"c{it}_1300"] == result.solution[f"c{it}_6300"] for it in range(3))
