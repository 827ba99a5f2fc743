"""Tables that a lenient reader would take for another problem."""

import pandas as pd
import pytest

import pyfap
from pyfap import InputError

RELATIONS = "from,to,separation\nA,B,2\n"
LINKS = "from,to,cost\nNew York,Rome,1\nRome,Oslo,2\nOslo,New York,9\n"


def folder(tmp_path, **tables):
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,separation,co-channel\nA,B,1,0.5\n", "co"),
        ("from,to,co,Min separation\nA,B,0.5,2\n", "separation"),
        ("from;to;cost\nA;B;1.500\nB;C;2,5\n", "1.500"),
        ("from,to,cost,separation\nA,B,1,2\n", "both costs"),
        (",A,B,C\nA,3,1,0\nB,1,3,2\n", "table.csv"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        pyfap.read(folder(tmp_path, table=text) / "table.csv")


def test_a_misspelt_demand_is_not_dropped(tmp_path):
    with pytest.raises(InputError, match="demand"):
        pyfap.read(folder(tmp_path, cells="cell,Demands\nA,2\nB,3\n", relations=RELATIONS))


def test_a_misnamed_table_is_not_dropped(tmp_path):
    with pytest.raises(InputError, match="looks like the table subsets"):
        pyfap.read(folder(tmp_path, links=LINKS, subset="subset,node\ns,Rome\ns,Oslo\n"))
    relations = pd.DataFrame({"from": ["A"], "to": ["B"], "separation": [2]})
    with pytest.raises(InputError, match="sites"):
        pyfap.read({"relations": relations, "sites": pd.DataFrame({"cell": ["A", "B"]})})


def test_other_files_in_a_folder_are_passed_over(tmp_path):
    problem = pyfap.read(folder(tmp_path, relations=RELATIONS, plan="cell,channel\nA,1\n"))
    assert problem.cells == ("A", "B")


@pytest.mark.parametrize("rows", ["2.0,1,1\n2,3,1\n", "2,1,1\n2.0,3,1\n"])
def test_a_number_spelt_two_ways_is_one_cell(tmp_path, rows):
    assert len(pyfap.read(folder(tmp_path, relations="from,to,separation\n" + rows)).cells) == 3


def test_listed_nodes_may_hold_spaces(tmp_path):
    subsets = 'subset,nodes\na,"New York, Oslo"\nb,Rome Oslo\nc,New York\n'
    assert pyfap.solve(pyfap.read(folder(tmp_path, links=LINKS, subsets=subsets))).objective == 11


def test_a_stray_byte_does_not_garble_utf8(tmp_path):
    path = tmp_path / "relations.csv"
    path.write_bytes("from,to,separation\nZürich,Genève,2\nZürich,".encode() + b"K\xf6ln,1\n")
    with pytest.raises(InputError, match="relations.csv"):
        pyfap.read(path)


def test_a_frame_with_numbered_rows_takes_the_columns_labels():
    frame = pd.DataFrame([[1, 2], [2, 1]], columns=["A", "B"])
    assert pyfap.ChannelProblem(frame).cells == ("A", "B")
