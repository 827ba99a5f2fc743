"""`init` says what stood in its way, and the flags that it offers settle it."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pyfap
from pyfap.cli import main
from tests.pyfap.planning.setup.running import save, save_book, started

pytestmark = pytest.mark.filterwarnings("ignore::pyfap.InputWarning")

HEADINGS = ["Cell", "Site", "Latitude", "Longitude", "Azimuth", "PCI"]


def cells(prefix="c", count=12):
    return [
        [
            f"{prefix}{at}",
            f"{prefix}S{at // 3}",
            50 + at // 3 / 70,
            8.123,
            at % 3 * 120,
            at * 37 % 504,
        ]
        for at in range(count)
    ]


def offered(warnings, name):
    return shlex.split(re.search(rf"--{name} ('[^']*'|[^\s,]+)", warnings)[0])


def test_tables_of_one_role_are_stacked_and_others_are_skipped():
    save_book(
        "net.xlsx", A=[HEADINGS, *cells("a")], B=[HEADINGS, *cells("b")], C=[HEADINGS, *cells("c")]
    )
    data, warnings = started("net.xlsx", "--for", "lte")
    assert len(data.cells) == 36
    assert len(started("net.xlsx", "--for", "lte", *offered(warnings, "table"))[0].cells) == 24
    flags = ["--table", "cells=net.xlsx:A", "--table", "cells=net.xlsx:C"]
    assert {it[0] for it in started(*flags, "--for", "lte")[0].cells} == {"a", "c"}


def test_flags_name_the_heading_row_and_columns_that_no_word_gives_away():
    rows = [["q", "w", "e"], ["k1", "k2", "k3"], [7, 1, 100], [7, 2, 101], [8, 1, 102]]
    save("net.csv", rows)
    flags = ["--header-row", "2", "--column", "cell=k1+k2", "--column", "current=k3"]
    data, _ = started("net.csv", "--for", "lte", *flags, "--column", "site=k1")
    assert dict(zip(data.cells, data.current, strict=True)) == {
        "7-1": (100,),
        "7-2": (101,),
        "8-1": (102,),
    }


def test_an_empty_heading_leaves_a_column_out():
    save("net.csv", [HEADINGS, *cells()])
    data, _ = started("net.csv", "--for", "lte", "--column", "azimuth=")
    assert np.isnan(data.places.azimuths).all()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--column", "current=Missing"], "Missing"),
        (["--column", "colour=PCI"], "colour"),
        (["--column", "neighbours.from=Cell"], "neighbours"),
        (["--table", "boxes=net.csv"], "boxes"),
        (["--table", "cells=gone.csv"], "gone.csv"),
        (["--unit", "position=miles"], "miles"),
        (["--header-row", "0"], "count from 1"),
    ],
)
def test_a_flag_that_cannot_be_followed_is_refused(flags, cause):
    save("net.csv", [HEADINGS, *cells()])
    with pytest.raises(pyfap.InputError, match=cause):
        started("net.csv", "--for", "lte", *flags)


def test_a_guess_from_values_alone_shows_the_flag_that_settles_it():
    save("net.csv", [[*HEADINGS[:-1], "P7"], *cells()])
    guessed, warnings = started("net.csv", "--for", "lte")
    settled, after = started("net.csv", "--for", "lte", *offered(warnings, "column"))
    assert guessed.current == settled.current == tuple((it[-1],) for it in cells())
    assert after == ""


def test_small_plane_positions_are_questioned_and_the_unit_scales_them():
    save("net.csv", [["Cell", "X", "Y"], *([f"c{at}", 3 * at, at % 4] for at in range(9))])
    assert "--unit" in started("net.csv", "--for", "lte")[1]
    data, warnings = started("net.csv", "--for", "lte", "--unit", "position=km")
    assert (data.places.points[2].tolist(), warnings) == ([6000, 2000], "")


def test_an_error_comes_with_the_warning_that_explains_it(capsys, monkeypatch):
    save(
        "aps.csv",
        [["AP", "X", "Y", "Channel"], *([f"a{at}", f"row {at}", at, 6] for at in range(9))],
    )
    monkeypatch.setattr("sys.argv", ["pyfap", "init", "aps.csv", "--for", "wifi"])
    with pytest.raises(SystemExit):
        main()
    assert re.search(r"line 2: X is 'row 0'(.|\n)*have no positions", capsys.readouterr().err)


@pytest.mark.parametrize("typed", ["1016", "1,016", "1.016", "1 016", "1'016"])
def test_a_thousands_separator_makes_no_list(typed):
    save(
        "net.csv", [["Cell", "BCCH", "TCH"], ["a", 5, typed], ["b", 9, "1,16"], ["c", 3, "001,016"]]
    )
    assert started("net.csv", "--for", "gsm")[0].current == ((5, 1016), (9, 1, 16), (3, 1, 16))


FIELDS = st.sampled_from(
    ["", "0", "-1", "7", "65535", "1e400", "50.1", "N", "a", "A ", "=1", "36,+1"]
)
KNOWN = [
    *HEADINGS,
    "BCCH",
    "TCH",
    "Channel",
    "Band",
    "Width",
    "Floor",
    "BSIC",
    "RSI",
    "Target",
    "X",
    "Y",
    "TRX",
]


@settings(deadline=None, derandomize=True, max_examples=150)
@given(
    st.lists(st.sampled_from(KNOWN), min_size=1, max_size=7),
    st.lists(st.lists(FIELDS | st.text(max_size=3), max_size=7), max_size=6),
    st.sampled_from(["gsm", "lte", "wifi", "bsic", "prach"]),
)
def test_any_table_gives_a_project_or_a_clear_error(headings, rows, technology):
    save("net.csv", [["Cell", *headings], *([f"c{at}", *it] for at, it in enumerate(rows))])
    try:
        data, _ = started("net.csv", "--for", technology)
    except pyfap.InputError as error:
        assert len(str(error)) > 20
    else:
        assert data.cells
        assert Path("project.toml").exists()
