"""The scheduler, with made-up searches on real contexts."""

import math
import time
from collections import Counter
from itertools import count, islice
from types import SimpleNamespace

import numpy as np
import pytest

from pyfap.engine import portfolio
from pyfap.engine.context import SearchContext
from pyfap.engine.entries import Entry, View, prefixed, rows_of, without
from pyfap.engine.ledger import Ledger
from pyfap.engine.work import CALL, STEP

STATE = np.zeros(1, int)


class Bench:
    """A subject that notes the work of each of its searches."""

    def __init__(self, index=0, ledger=None):
        self.ledger = ledger or Ledger(time.perf_counter(), math.inf, None)
        self.context, self.work = SearchContext(self.ledger, 1, index=index), Counter()

    def entry(self, name, share=1, work=STEP, act=None, **options):
        def start(subject):
            for turn in count():
                self.work[name] += work
                if act:
                    act(subject.context, turn)
                yield work - CALL

        return Entry(name, start, share, **options)

    def late_shares(self, *table, steps=1000):
        """Over as many steps again, once the boosts of the start have worn off."""
        search = portfolio.search(table, self)
        list(islice(search, 3 * steps))
        self.work.clear()
        list(islice(search, steps))
        return {name: work / self.work.total() for name, work in self.work.items()}


def gain(context, turn):
    context.offer(STATE, -turn)


def close(**shares):
    return pytest.approx(shares, abs=0.015)


def test_a_share_is_one_of_work_whatever_the_size_of_the_steps():
    bench = Bench()
    table = bench.entry("fine", 1, STEP // 20), bench.entry("coarse", 3, 5 * STEP)
    assert bench.late_shares(*table) == close(fine=0.25, coarse=0.75)


def test_a_view_divides_its_share_among_the_rows_that_apply_and_are_awake():
    bench = Bench()
    inner = bench.entry("a", 30), bench.entry("b", 10), bench.entry("asleep", lambda _: 0)
    table = (
        View("view", (*inner, bench.entry("unfit", when=lambda _: False)), 1),
        View("refused", (bench.entry("never"),), 5, open=lambda _: None),
        bench.entry("c"),
    )
    assert bench.late_shares(*table) == close(a=0.375, b=0.125, c=0.5)


def test_time_moves_to_what_gains():
    bench = Bench()
    shares = bench.late_shares(bench.entry("gains", act=gain), bench.entry("idle"))
    assert shares == close(gains=0.75, idle=0.25)


def test_an_early_search_fades_only_while_it_gains_nothing():
    for act, part in ((None, portfolio.FADED), (gain, portfolio.BOOST)):
        bench = Bench()
        shares = bench.late_shares(
            bench.entry("early", act=act, trend="early"), bench.entry("rest")
        )
        assert shares["early"] == pytest.approx(part / (1 + part), abs=0.03)


def test_a_late_search_grows_while_the_best_solution_stands():
    standing, improving = Bench(), Bench()
    standing.context.offer(STATE, 1)
    shares = [
        it.late_shares(it.entry("late", trend="late"), it.entry("rest", act=act))["late"]
        for it, act in ((standing, None), (improving, gain))
    ]
    assert shares == pytest.approx([0.75, 0.2 / 3.2], abs=0.02)


def test_a_search_can_scale_its_own_share():
    bench = Bench()
    modest = bench.entry("modest", act=lambda context, _: setattr(context, "prospect", 0.25))
    assert bench.late_shares(modest, bench.entry("rest")) == close(modest=0.2, rest=0.8)


def test_the_gains_of_another_thread_earn_nothing():
    bench = Bench()
    other = Bench(1, bench.ledger).context
    lucky = bench.entry("lucky", act=lambda _, turn: gain(other, turn))
    assert bench.late_shares(lucky, bench.entry("rest"), steps=300) == close(lucky=0.5, rest=0.5)
    assert bench.ledger.searches["lucky"].improvements == 0


def test_only_the_first_thread_runs_what_is_needed_once():
    bench = Bench(index=1)
    assert bench.late_shares(bench.entry("once", once=True), bench.entry("rest")) == {"rest": 1}


def test_a_subproblem_hands_on_its_gains_and_its_evaluations_and_then_ends():
    bench = Bench()

    def solve(context, turn):
        context.count(1000)
        context.offer(STATE + turn, 10 - turn)
        context.raise_bound(6)

    def open_view(outer):
        def offer(state):
            outer.context.offer(state, 100 - int(state[0]))

        return SimpleNamespace(context=outer.context.subproblem(offer, outer.context.raise_bound))

    view = View("view", (bench.entry("inner", act=solve),), 1, open=open_view)
    list(portfolio.search((view,), bench))
    bench.context.publish()
    assert (bench.context.upper, bench.context.bound, bench.ledger.evaluations) == (96, 6, 5000)
    assert bench.ledger.searches["inner"][1:] == (5000, 5, 1)


def test_the_set_up_ends_with_the_first_solution():
    bench = Bench()

    def open_view(subject):
        gain(subject.context, 0)
        return subject

    table = View("view", (bench.entry("inner"),), 0.001, open=open_view), bench.entry("rest")
    next(portfolio.search(table, bench))
    assert bench.context.best
    assert not bench.work


def test_rows_can_be_renamed_and_left_out_at_any_depth():
    a, b = Bench().entry("a"), Bench().entry("b")
    table = without("x/a", (a, *prefixed("x/", (View("view", (a, b), 1),))))
    assert [row.name for row in rows_of(table)] == ["a", "x/view", "x/b"]
