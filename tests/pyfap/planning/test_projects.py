import pickle
import warnings
from contextlib import suppress

import pandas as pd
import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap.base.problem import data_of
from pyfap.formats.sheets import workbook
from pyfap.planning.statement.rules import RULE_KEYS

CELLS = "Name,site,band,demand,current,x,y\nA,s,1,2,1 2,0,0\nB,s,1,1,3,0,0\nC,t,1,1,3,900,0\nD,u,2,1,1,5,5\n"
PROJECT = """\
pyfap = 1
spectrum = "1-9"

[cells]
file = "cells.csv"
where = { band = 1 }

[cells.columns]
cell = "Name"

[tables.neighbours]
file = "neighbours.csv"

[[rules]]
name = "co-cell"
same = "cell"
separation = 3

[[rules]]
name = "nearby"
listed = "neighbours"
overlap = [
    1,
    0.5,
]
cost = "level"
"""
RULES = [
    ["Our rules"],
    ["Name", "Same", "Listed", "Separation", "Overlap", "Cost", "Comment"],
    ["co-cell", "cell", None, 3, None, None, "combiner"],
    ["nearby", None, "neighbours", None, "1; 0,5", "level"],
]
SHEETS = {
    "Cells": [line.split(",") for line in CELLS.replace("Name", "cell").splitlines()[:4]],
    "Neighbours": [["from", "to", "level"], ["B", "C", 4], ["A", "C", 2]],
    "Settings": [["setting", "value"], ["spectrum", "1-9"]],
    "Rules": RULES,
}


def save(folder, text=PROJECT, neighbours=""):
    (folder / "cells.csv").write_text(CELLS)
    (folder / "neighbours.csv").write_text(f"from,to,level\nB,C,4\nA,C,2\nA,D,1\n{neighbours}")
    (folder / "project.toml").write_bytes(text.encode())
    return folder / "project.toml"


def save_workbook(folder, sheets):
    (folder / "net.xlsx").write_bytes(workbook.write(sheets))
    return folder / "net.xlsx"


def tallies(project):
    return [(it.name, it.breaks, it.cost) for it in pyfap.check(project, project.current).rules]


AUDIT = [("co-cell", 1, 0), ("nearby", 2, 5)]


@pytest.mark.parametrize("text", [PROJECT, "\ufeff" + PROJECT.replace("\n", "\r\n")])
def test_a_project_file_is_audited_and_solved(tmp_path, text):
    project = pyfap.read(save(tmp_path, text))
    assert isinstance(project, pyfap.Project)
    assert tallies(project) == AUDIT
    assert pyfap.solve(project, time_limit=5).objective == 0
    assert len(data_of(project).sources) == 3


def test_a_project_file_is_known_by_its_version_too(tmp_path):
    assert tallies(pyfap.read(save(tmp_path).rename(tmp_path / "project.txt"))) == AUDIT


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pyfap = 1", "pyfap = 2\nnovelty = 1", "line 1: pyfap is 2.*newer"),
        ("spectrum", "spectrm", "line 2: .*'spectrm'.*did you mean 'spectrum'"),
        ('"1-9"', '"9-1"', "line 2: spectrum: '9-1' is not a list of channels"),
        ('"1-9"', "1-9", "line 2: .*not valid TOML.*needs quotes"),
        ("spectrum", "control_spectrum", "line 2: control_spectrum needs traffic_spectrum"),
        ('spectrum = "1-9"', 'objective = "spam"', "line 2: .*did you mean 'span'"),
        ("cells.csv", "cels.csv", "line 5: .*did you mean 'cells.csv'"),
        ("band = 1", "bend = 1", "line 6: .*did you mean 'band'"),
        ("band = 1", "band = 7", "line 6: .*where keeps no row"),
        ("where = { band = 1 }", 'plan = "neighbors"', "line 6: .*did you mean 'neighbours'"),
        ('"Name"', '"Nme"', "line 9: .*did you mean 'Name'"),
        ('"Name"', '"Name"\nazimut = "x"', "line 10: .*did you mean 'azimuth'"),
        ('cell = "Name"', 'Name = "cell"', "line 9: .*our name comes first"),
        ('cell = "Name"', "", "line 8: .*no column 'cell'.*name its heading"),
        ('same = "cell"', 'same = "sit"', "line 16: rule 'co-cell': .*did you mean 'site'"),
        ("separation", "seperation", "line 17: rule 'co-cell': .*did you mean 'separation'"),
        ("= 3", '= "3"', "line 17: .*separation is '3', expected a whole number"),
        ("= 3", "= true", "line 17: .*separation is True"),
        ("= 3", "= 3\nmodulo = 3", "line 18: .*both separation and modulo"),
        ("= 3", '= 3\nspectrum = "1"', "line 18: .*above the first"),
        ("= 3", '= 3\nroles = "contrl"', "line 18: .*did you mean 'control'"),
        ("= 3", "= 3\ncost = -1", "line 18: .*cost is -1"),
        ("= 3", '= 3\ncost = "2"', "line 18: .*without quotes"),
        ("= 3", '= 3\nunit = "dBm"', "line 18: .*unit describes a column"),
        ("separation = 3", "", "line 14: .*no test"),
        ('name = "nearby"', "", "line 19: rule 2: it has no name"),
        ('"nearby"', '"co-cell"', "line 20: .*earlier rule.*line 15"),
        ('= "neighbours"', '= "neighbors"', "line 21: .*did you mean 'neighbours'"),
        ("0.5", "50", "line 22: .*a share in overlap is 50"),
        ('"level"', '"levl"', "line 26: .*did you mean 'level'"),
    ],
)
def test_a_mistake_names_its_line_and_the_near_spelling(tmp_path, old, new, message):
    text = PROJECT.replace(old, new)
    for variant in (text, text.replace("\n", "\r\n")):
        with pytest.raises(pyfap.InputError, match=f"project.toml, {message}"):
            pyfap.read(save(tmp_path, variant))


def test_skipped_rows_get_one_note_and_a_warning_only_for_a_likely_slip(tmp_path):
    text = PROJECT + '[[rules]]\nname = "again"\nlisted = "neighbours"\nseparation = 1\n'
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        (only,) = pyfap.read(save(tmp_path, text, "D,B,1\n" * 9 + "A,Z,1\n")).notes
    assert (
        "10 for naming a cell that where leaves out and 1 for naming an unknown cell: 'Z'" in only
    )
    with pytest.warns(pyfap.InputWarning, match="'b' for 'B'"):
        pyfap.read(save(tmp_path, text, "A,b,1\n"))


def test_the_options_of_read(tmp_path):
    bands = 'control_spectrum = "1-3"\ntraffic_spectrum = ["5-7", 9]'
    path = save(tmp_path, PROJECT.replace('spectrum = "1-9"', bands))
    assert data_of(pyfap.read(path)).restrictions.traffic == (5, 6, 7, 9)
    project = pyfap.read(path, channels=4)
    assert project.objective == "interference"
    assert data_of(project).restrictions.band(1) == (1, 2, 3, 4)
    assert pyfap.read(path, objective="span").objective == "span"
    (tmp_path / "cells.csv").write_bytes(CELLS.replace("A,", "Юг,").encode("cp1251"))
    assert pyfap.read(path, encoding="cp1251").cells[0] == "Юг"
    with pytest.raises(pyfap.InputError, match="demand=2 does not apply"):
        pyfap.read(path, demand=2)


def test_a_project_is_not_converted(tmp_path):
    with pytest.raises(pyfap.InputError, match="a project cannot be written"):
        pyfap.write(pyfap.read(save(tmp_path)), tmp_path / "net.json")


def test_a_pickle_can_be_changed_without_its_files(tmp_path):
    stored = pickle.dumps(
        pyfap.read(
            save_workbook(
                tmp_path, SHEETS | {"Cells": [["cell", "x", "y"], ["B", 0.5, 1], ["C", 2, 1]]}
            )
        )
    )
    (tmp_path / "net.xlsx").unlink()
    project = pickle.loads(stored)
    apart = {"name": "apart", "within_km": 1, "separation": 4}
    changed = project.replace(rules=[*project.rules, apart], objective="span", spectrum=range(20))
    assert pyfap.solve(changed, time_limit=5).objective == 4
    assert set(project.notes) <= set(changed.notes)
    assert (len(project.rules), project.objective) == (2, "interference")
    with pytest.raises(pyfap.InputError, match="did you mean 'spectrum'"):
        project.replace(spectrm="1-3")


@pytest.mark.parametrize("as_frame", [False, True])
def test_frames_state_the_same_project(tmp_path, as_frame):
    rules = pyfap.read(save(tmp_path)).rules
    cells = pd.read_csv(tmp_path / "cells.csv")
    project = pyfap.Project(
        {"frame": cells, "columns": {"cell": "Name"}, "where": {"band": cells.band[0]}},
        pd.DataFrame(rules) if as_frame else rules,
        tables={"neighbours": pd.read_csv(tmp_path / "neighbours.csv")},
        spectrum=range(1, 10),
    )
    assert tallies(project) == AUDIT


def test_a_workbook_is_a_project_by_itself(tmp_path):
    project = pyfap.read(save_workbook(tmp_path, SHEETS))
    assert tallies(project) == AUDIT
    assert data_of(project).restrictions.spectrum == tuple(range(1, 10))


def test_settings_name_sheets_and_headings(tmp_path):
    keys = {
        "cells.sheet": "Sectors",
        "cells.columns.cell": "Name",
        "cells.where.band": 1,
        "tables.neighbours.columns.from": "Source",
        "plan": "area",
    }
    sheets = {
        "Sectors": [line.split(",") for line in CELLS.splitlines()],
        "Neighbours": [["Source", "to", "level"], *SHEETS["Neighbours"][1:]],
        "Area": [["cell"], ["B"]],
        "settings": [["setting", "value"], *keys.items()],
        "rules": RULES,
    }
    project = pyfap.read(save_workbook(tmp_path, sheets))
    assert tallies(project) == [("co-cell", 0, 0), ("nearby", 1, 4)]


@pytest.mark.parametrize(
    "rules", ["", '[rules]\nfile = "net.xlsx"', '[[rules]]\nfile = "net.xlsx"\nsheet = "Rules"']
)
def test_a_project_file_takes_its_rules_from_a_sheet(tmp_path, rules):
    save_workbook(tmp_path, SHEETS)
    text = f'pyfap = 1\n[cells]\nfile = "net.xlsx"\nsheet = "Cells"\n{rules}'
    assert tallies(pyfap.read(save(tmp_path, text))) == AUDIT


@pytest.mark.parametrize(
    ("sheet", "rows", "message"),
    [
        ("Rules", [["name", "seperation"], ["a", 1]], "Rules, line 1: .*did you mean 'separation'"),
        ("Rules", [["name", "separation"], ["a", "two"]], "Rules, line 2: rule 'a': separation is"),
        ("Rules", [["name", "listed", "group"], ["a", "neigbours", 3]], "line 2: .*'Neighbours'"),
        ("Settings", [["setting", "value"], ["spectum", "1-3"]], "line 2: .*mean 'spectrum'"),
        ("Settings", [["setting", "value"], ["cells.sheet", "Cels"]], "line 2: .*mean 'Cells'"),
    ],
)
def test_a_mistake_in_a_sheet_names_its_row(tmp_path, sheet, rows, message):
    with pytest.raises(pyfap.InputError, match=message):
        pyfap.read(save_workbook(tmp_path, SHEETS | {sheet: rows}))


@pytest.mark.parametrize("rules", [RULES, [["Keep the cells of a site apart"]]])
@pytest.mark.parametrize("cells", [{}, {"cells": [["cell"], ["A"], ["B"]]}])
def test_a_workbook_that_is_a_problem_without_its_rules_stays_one(tmp_path, rules, cells):
    relations = [["from", "to", "separation"], ["A", "B", 2]]
    problem = pyfap.read(save_workbook(tmp_path, cells | {"relations": relations, "rules": rules}))
    assert isinstance(problem, pyfap.ChannelProblem)
    assert any("rules are not applied" in it for it in problem.notes) == (rules is RULES)


WORDS = st.sampled_from(
    [
        *RULE_KEYS,
        "cell",
        "cells",
        "tables",
        "file",
        "sheet",
        "where",
        "columns",
        "plan",
        "matrix",
        "neighbours",
        "level",
        "cells.csv",
        "spectrum",
        "encoding",
        "from",
        "dBm",
        "x",
        "current",
    ]
)
TEXT = WORDS | st.text(max_size=5).filter(lambda it: "/" not in it and "\\" not in it)
SCALAR = TEXT | st.integers(-2, 9) | st.integers() | st.floats() | st.booleans() | st.dates()
VALUE = st.recursive(
    SCALAR,
    lambda it: st.lists(it, max_size=3) | st.dictionaries(WORDS, it, max_size=2),
    max_leaves=4,
)


@given(st.lists(st.tuples(st.integers(0, 6), WORDS, VALUE), min_size=1, max_size=2))
def test_any_value_under_any_key_is_read_or_refused(tmp_path, edits):
    top = tomlkit.parse(PROJECT).unwrap()
    cells, tables = top["cells"], top["tables"]
    parts = [top, cells, cells["columns"], cells["where"], tables["neighbours"], *top["rules"]]
    for at, key, value in edits:
        parts[at][key] = value
    path = save(tmp_path, tomlkit.dumps(top))
    try:
        project = pyfap.read(path)
    except pyfap.InputError as error:
        assert "project.toml" in str(error) or ".csv" in str(error)
    else:
        assert pyfap.check(project, {cell: [1] for cell in project.cells}).rules is not None


@given(st.integers(0, len(PROJECT)), st.integers(0, 9), st.text("[]{}=\"'\n,.#\\ a1\0", max_size=4))
def test_any_damage_to_the_text_is_read_or_refused(tmp_path, at, length, text):
    with suppress(pyfap.InputError):
        assert pyfap.read(save(tmp_path, PROJECT[:at] + text + PROJECT[at + length :])).cells


@given(st.sampled_from(["Rules", "Settings"]), st.integers(0, 9), st.integers(0, 9), st.data())
def test_any_text_in_the_sheets_is_read_or_refused(tmp_path, title, row, column, data):
    rows = [list(it) for it in SHEETS[title]]
    cells = rows[row % len(rows)]
    text = WORDS | st.lists(WORDS, max_size=4).map(".".join) | st.text("01,.;- []", max_size=6)
    cells[column % len(cells)] = data.draw(text)
    with suppress(pyfap.InputError):
        assert pyfap.read(save_workbook(tmp_path, SHEETS | {title: rows})).cells


def test_the_live_plan_of_a_real_network(data):
    project = pyfap.read(data / "lte/measured.toml")
    assert pyfap.check(project, project.current).objective == 1_266_784_882


def test_a_factor_scales_a_column_of_prices():
    cells = pd.DataFrame({"cell": ["a", "b"], "current": [1, 7], "latitude": 50, "longitude": 10})
    heard = pd.DataFrame({"from": ["a", "b"], "to": ["b", "a"], "level": [4, 6]})
    rule = {"name": "mod 6", "listed": "heard", "modulo": 6, "cost": "level", "factor": 0.25}
    project = pyfap.Project(cells, [rule], tables={"heard": heard}, spectrum="0-9")
    assert pyfap.check(project, project.current).objective == 2.5
