"""Plans as planners keep them, in files and in frames."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import InputError, InputWarning

PLAN = {"A": [9, 1, 5], "B": [3, 7]}
PROBLEM = pyfap.ChannelProblem(
    {("A", "B"): 1}, {"A": 3, "B": 2}, control_separation={("A", "B"): 4}
)
PADDED = {cell: [*own, None][:3] for cell, own in PLAN.items()}
LONG = pd.DataFrame({"cell": list("AAABB"), "channel": [9, 1, 5, 3, 7]})


def read(folder, text):
    (folder / "plan.csv").write_text(text)
    return pyfap.read_solution(PROBLEM, folder / "plan.csv")


@pytest.mark.filterwarnings("ignore::pyfap.InputWarning")
@pytest.mark.parametrize(
    "text",
    [
        "Cell Name,Site,TCH 2,TCH 1,BCCH ARFCN\nA,Hill,5,1,9\nB,Lake,-,7,3\n",
        "cell,BCCH,TCH,TCH\nA,9,1,5\nB,3,7\nTotal,2,2,1\n",
        "cell;BCCH;TCH list\nA;9;1, 5\nB;3;7\n",
        "cell,BCCH,TCH\nA,9,1\nA,9,5\nB,3,7\n",
        "cell,BCCH,TRX1,TRX2,TRX3\nA,9,1,9,5\nB,3,3,7\n",
        "cell,channel 1,channel 2,channel 10\nA,9,1,5\nB,3,,7\n",
        "Live plan\ncell,TRX,Frequency\nA,0,9\nA,1,1\nA,2,5\nB,0,3\nB,1,7\n",
        "cell,channel,frequency\nA,9 1 5,936.8\nB,3 7,935.6\n",
        "cell,ARFCN,Channel type\nB,7,TCH\nA,1,TCH\nA,9,bcch\nB,3,BCCH+SDCCH\nA,5,\n",
        "cell,channel,BCCH\nA,1,no\nA,9,yes\nA,5,no\nB,7,\nB,3,x\n",
        "cell,channel,type\nA,9 1 5,macro\nB,3 7,micro\n",
    ],
)
def test_each_layout_gives_the_same_plan(tmp_path, text):
    assert read(tmp_path, text) == PLAN


def test_doubts_about_the_control_channel(tmp_path):
    with pytest.raises(InputError, match="line 3.*more than one control channel: 9, 1"):
        read(tmp_path, "cell,role,channel\nA,BCCH,9\nA,BCCH,1\n")
    with pytest.warns(InputWarning, match="no control channel is marked for B"):
        assert read(tmp_path, "cell,BCCH,TCH\nA,9,1\nB,,7\n") == {"A": [9, 1], "B": [7]}


def test_further_channels_are_not_dropped_in_silence(tmp_path):
    with pytest.warns(InputWarning, match="Hopping"):
        read(tmp_path, "cell,BCCH,Hopping set\nA,9,1 5\n")


@pytest.mark.parametrize(
    "plan",
    [
        LONG,
        LONG.set_index("cell"),
        LONG.set_index("cell").channel,
        pd.Series(PLAN),
        pd.Series({"A": "9 1 5", "B": "3 7"}),
        pd.DataFrame({"cell": list(PLAN), "channels": list(PLAN.values())}),
        pd.DataFrame.from_dict(PADDED, orient="index"),
        pd.DataFrame.from_dict(PADDED, orient="index", columns=["BCCH", "TCH1", "TCH2"]),
        pd.DataFrame({cell: pd.Series(channels) for cell, channels in PLAN.items()}),
    ],
)
def test_pandas_objects_are_plans(tmp_path, plan):
    assert pyfap.check(PROBLEM, plan).valid
    assert pyfap.solve(PROBLEM, initial=plan, max_changes=0, iterations=2).solution == PLAN
    for name in ("plan.json", "plan.csv"):
        pyfap.write_solution(PROBLEM, plan, tmp_path / name)
        assert pyfap.read_solution(PROBLEM, tmp_path / name) == PLAN


def test_a_frame_is_drawn(tmp_path):
    assert pyfap.plot(PROBLEM, LONG, tmp_path / "plan.svg").get_suptitle() == "span 8, valid"


def test_frames_for_other_problems():
    tree = pyfap.TreeProblem({("a", "b"): 3, ("b", "c"): 4, ("a", "c"): 9})
    for columns in (["source", "target"], None):
        edges = pd.DataFrame([["a", "b"], ["b", "c"]], columns=columns)
        assert pyfap.check(tree, edges).objective == 7
    csp = pyfap.PartialCSP([2, 2], binary={(0, 1): [[4, 5], [6, 0]]})
    for values in (pd.Series([1, 0]), pd.DataFrame({"variable": [1, 0], "value": [0, 1]})):
        assert pyfap.check(csp, values).objective == 6


def test_a_removed_cell_is_skipped_at_the_start_but_fails_the_check():
    old = PLAN | {"Gone": [2]}
    with pytest.warns(InputWarning, match="does not have: Gone"):
        assert pyfap.solve(PROBLEM, initial=old, max_changes=0, iterations=2).solution == PLAN
    assert list(map(str, pyfap.check(PROBLEM, old).violations)) == [
        "cell Gone is not in the problem"
    ]
    with pytest.raises(InputError, match="unknown cell 'Gone'"):
        pyfap.solve(PROBLEM, initial={"Gone": [2]})


HEADINGS = st.sampled_from(["BCCH", "TCH", "TCH1", "channel", "role", "ARFCN", "TRX2", "", "cell"])
VALUES = st.sampled_from(["", "A", "B", "1", "2 3", "BCCH", "x", "-", "Total"])


@pytest.mark.filterwarnings("ignore::pyfap.InputWarning")
@given(st.lists(HEADINGS, max_size=4), st.lists(st.lists(VALUES, max_size=5), max_size=4))
def test_any_plan_is_read_or_refused(tmp_path_factory, header, rows):
    text = "\n".join(map(",".join, [["cell", *header], *rows]))
    try:
        plan = read(tmp_path_factory.mktemp("plan"), text)
    except InputError as error:
        assert "plan.csv" in str(error)
    else:
        assert {channel for channels in plan.values() for channel in channels} <= {1, 2, 3}
