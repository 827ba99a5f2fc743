"""Headings and layouts in the manner of each vendor's parameter dumps."""

import pytest

from pyfap import InputError
from tests.pyfap.planning.setup.running import save, save_book, started, written_back

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")

CELLS = [(node, number) for node in range(4101, 4105) for number in (1, 2, 3)]
LINKS = [(CELLS[at], CELLS[(at + step) % 12]) for at in range(12) for step in (2, 4)]


def name(cell):
    return f"N{cell[0]}_{cell[1]}"


def pairs_of(data, rule):
    pairs = next(it.pairs for it in data.rules if it.name == rule)
    names = ((data.cells[a], data.cells[b]) for a, b in zip(pairs.rows, pairs.columns, strict=True))
    return dict(zip(map(frozenset, names), pairs.values.tolist(), strict=True))


LINKED = {frozenset(map(name, it)) for it in LINKS}


def save_lte_cells():
    rows = ([*it, name(it), 7 * at] for at, it in enumerate(CELLS))
    save("cells.csv", [["LNBTS", "LNCEL", "name", "PCI"], *rows])


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        (
            ["MRBTS", "LNBTS", "LNCEL", "LNREL", "ecgiAdjEnbId", "ecgiLcrId"],
            lambda at, a, b: [a[0], *a, 1 + at % 2, *b],
        ),
        (["srcENBId", "srcCellId", "eNBId", "NCellId"], lambda at, a, b: [*a, *b]),
        (
            ["EUtranCellFDDId", "neighborCellRef"],
            lambda at, a, b: [
                name(a),
                f"MeContext={b[0]},ENodeBFunction=1,EUtranCellFDD={name(b)}",
            ],
        ),
    ],
)
def test_the_ends_of_a_relation(headings, row):
    save_lte_cells()
    save("dump.csv", [headings, *(row(at, *it) for at, it in enumerate(LINKS))])
    data, _ = started("cells.csv", "dump.csv", "--for", "lte")
    assert pairs_of(data, "collision").keys() == LINKED


@pytest.mark.parametrize(
    ("other", "attempts"),
    [
        ("HO Success Rate (%)", "HO Att"),
        ("L.HHO.NCell.PingPongHo", "L.HHO.NCell.ExecAttOut"),
        ("pmHoExeSuccLteIntraF", "pmHoExeAttLteIntraF"),
        ("切换成功率", "切换请求次数"),
        ("hoMarginPbgt", None),
        ("PBGT HO Threshold", None),
        ("handoverAllowed", None),
    ],
)
def test_only_attempts_price_a_relation(other, attempts):
    save_lte_cells()
    rows = [[name(a), name(b), 90 + at % 7, 500 + at] for at, (a, b) in enumerate(LINKS)]
    table = [["Source", "Target", other, attempts], *rows]
    save("neighbours.csv", [it[: 4 if attempts else 3] for it in table])
    data, _ = started("cells.csv", "neighbours.csv", "--for", "lte")
    assert pairs_of(data, "mod 3") == {frozenset(it[:2]): it[3] if attempts else 1 for it in rows}


@pytest.mark.parametrize("heading", ["n_cell_{}", "N{}"])
def test_a_cell_table_with_a_column_for_each_neighbour(heading):
    rows = [
        [name(it), 1 + at, *(name(b) for a, b in LINKS if a == it)] for at, it in enumerate(CELLS)
    ]
    save("cells.csv", [["CELL", "bcchno", heading.format(1), heading.format(2)], *rows])
    data, _ = started("cells.csv", "--for", "gsm")
    assert data.current == tuple((it[1],) for it in rows)
    assert pairs_of(data, "neighbours").keys() == LINKED


def test_a_dump_of_bts_trx_and_adce_plans_the_radios():
    bts = [[7, node - 4100, at + 1, name((node, it))] for at, (node, it) in enumerate(CELLS)]
    radios = [[*it[:3], trx, it[3], it[2] + 20 * trx, trx - 1] for it in bts for trx in (1, 2)]
    adjacent = [[*it[:3], at, 9000 + at + it[2], 5] for it in bts for at in (0, 1)]
    save_book(
        "dump.xlsx",
        BTS=[["BSC", "BCF", "BTS", "name"], *bts],
        TRX=[
            ["BSC", "BCF", "BTS", "TRX", "name", "initialFrequency", "preferredBcchMark"],
            *radios,
        ],
        ADCE=[["BSC", "BCF", "BTS", "ADCE", "adjacentCellIdCI", "bcchFrequency"], *adjacent],
    )
    data, warnings = started("dump.xlsx", "--for", "gsm")
    assert dict(zip(data.cells, data.current, strict=True)) == {
        it[3]: (it[2] + 40, it[2] + 20) for it in bts
    }
    assert "TRX" in [data.sheet.headings[at] for at in data.sheet.id_columns]
    assert "neighbours" not in [it.name for it in data.rules]
    assert "sheet ADCE is left out" in warnings


def test_each_bsc_numbers_its_own_sites():
    rows = [[1, 1, "a", 1], [1, 1, "b", 3], [2, 1, "c", 5], [2, 1, "d", 7]]
    save("cells.csv", [["BSC", "BCF", "Cell", "BCCH"], *rows])
    assert pairs_of(started("cells.csv", "--for", "gsm")[0], "co-site").keys() == {
        frozenset("ab"),
        frozenset("cd"),
    }


def test_the_mark_of_the_main_radio_is_no_count_of_radios():
    rows = [
        [it, at, 5 * at + ord(it) % 9, mark] for it in "ab" for at, mark in ((1, "NO"), (2, "YES"))
    ]
    save("trx.csv", [["Cell Name", "TRX ID", "Frequency", "Is Main BCCH TRX"], *rows])
    data, warnings = started("trx.csv", "--for", "gsm")
    assert data.current == ((17, 12), (18, 13))
    assert "demand" not in warnings


def test_the_ssb_is_the_carrier_under_a_long_heading():
    rows = [["a", "S", 1, 634000, "GSCN", 7880], ["b", "S", 1, 636000, "GSCN", 7880]]
    ssb = "SSB Frequency Position"
    save("cells.csv", [["Cell", "Site", "PCI", "Downlink NARFCN", f"{ssb} Method", ssb], *rows])
    assert started("cells.csv", "--for", "nr")[0].carriers == ("7880", "7880")


def test_pss_id_and_sss_id_follow_the_identity():
    rows = [[it, "S", 102, 0, 34] for it in "abc"]
    save("cells.csv", [["Transmitter", "Site", "Physical Cell ID", "PSS ID", "SSS ID"], *rows])
    started("cells.csv", "--for", "lte")
    new = [[int(it[key]) for key in list(it)[2:]] for it in written_back()]
    assert len({pci for pci, _, _ in new}) == 3
    assert all(pci == 3 * sss + pss for pci, pss, sss in new)


@pytest.mark.parametrize("other_site", [str.lower, "other {}".format])
def test_operators_that_name_a_site_differently_share_its_cells(other_site):
    rows = [
        [operator, spelt(f"N{it[0]}"), name(it), it[0] * 500 - 2_000_000, 0, 5]
        for it in CELLS
        for operator, spelt in (("A", str), ("B", other_site))
    ]
    save("cells.csv", [["Operator", "Site", "Cell Name", "X (m)", "Y (m)", "PCI"], *rows])
    data, _ = started("cells.csv", "--for", "lte")
    assert list(data.cells) == list(map(name, CELLS))
    assert len(set(data.sites)) == 4
    new = written_back()
    assert [it["PCI"] for it in new[::2]] == [it["PCI"] for it in new[1::2]]


def test_sheets_of_fdd_and_tdd_cells_are_one_table():
    save_book(
        "dump.xlsx",
        FDD=[
            ["NodeId", "EUtranCellFDDId", "earfcndl", "PCI"],
            ["S", "a", 1300, 1],
            ["S", "b", 1300, 2],
        ],
        TDD=[["NodeId", "EUtranCellTDDId", "earfcn", "PCI"], ["S", "c", 38400, 7]],
    )
    data, _ = started("dump.xlsx", "--for", "lte")
    assert (list(data.cells), data.carriers) == (list("abc"), ("1300", "1300", "38400"))


def test_a_dismantled_cell_among_the_live_ones_is_named():
    rows = [["a", "S", 1, "On Air"], ["b", "S", 2, "Dismantled"]]
    save("cells.csv", [["Cell", "Site", "PCI", "Cell Status"], *rows])
    assert "line 3: Cell Status is 'Dismantled'" in started("cells.csv", "--for", "lte")[1]


@pytest.mark.parametrize(
    "spellings",
    [
        ["1300", "1,300"],
        ["1 300", "1300"],
        ["1.300", "1300.0", "1\xa0300"],
        ["1,300", "1300", "1300.0", "01300", "1'300"],
        ["38,000", "38000"],
    ],
)
def test_a_carrier_with_and_without_a_thousands_separator_is_one(spellings):
    carriers = [*spellings, "6300", "6300"]
    rows = ([f"c{at}", f"s{at // 2}", it, at] for at, it in enumerate(carriers))
    save("cells.csv", [["Cell", "Site", "EARFCN", "PCI"], *rows])
    data, warnings = started("cells.csv", "--for", "lte")
    assert len(set(data.carriers[:-2])) == 1
    assert len(set(data.carriers)) == 2
    assert "only typed differently" in warnings


def test_sites_that_only_look_like_thousands_stay_apart():
    sites = ["1.300", "1.301", "1.0", "1", "13-00"]
    save("cells.csv", [["Cell", "Site", "PCI"], *([f"c{it}", it, 3] for it in sites)])
    assert started("cells.csv", "--for", "lte")[0].sites == tuple(sites)


def test_an_empty_column_of_names_is_named():
    save("cells.csv", [["Site", "Cell", "PCI"], *([it, "", pci] for it in "AB" for pci in (1, 2))])
    with pytest.raises(InputError, match="has nothing under Cell"):
        started("cells.csv", "--for", "lte")
