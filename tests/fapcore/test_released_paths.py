"""Programs in Python and in Cython that use the paths of earlier releases."""

import importlib
import sys
from pathlib import Path

import pytest

import fapcore

RELEASED = """annealing breakout clique colouring conflict_population cost_sharing cost_table costs
deadline delta_fitness distances enumeration eviction forests genetic greedy interference lagrangian
learning messages network ordinal partitions paths prisner reduction rewiring subsets tree_codes
vector weighting"""
EXTENSION = """
cimport fapcore.distances
from fapcore.cost_table cimport CostTable
from fapcore.costs cimport CostNetwork, term_cost
from fapcore.deadline cimport Deadline, expired
from fapcore.delta_fitness cimport DeltaFitness, Tracked
from fapcore.genetic cimport UNIFORM, Cut, cross_pair, spin_evenly
from fapcore.interference cimport Interference
from fapcore.network cimport Network
from fapcore.reduction cimport Reduction
from fapcore.subsets cimport SubsetSystem, closure
from fapcore.vector cimport Loops, loops, padded
from libc.stdint cimport int32_t, uint64_t

def probe(Network network, fapcore.distances.Distances distances, Deadline deadline):
    cdef double[2] fitness = [0, 1]
    cdef int32_t[16] picks = [5] * 16
    cdef uint64_t state = 1
    spin_evenly(fitness, 2, picks, 3, &state)
    return network.first[1], distances.nodes, expired(deadline), loops().minimum(picks, padded(3))
"""
PROGRAM = """
from Cython.Build import cythonize
from setuptools import setup

setup(ext_modules=cythonize("mine.pyx"), script_args=["build_ext", "--inplace"])

import mine
from fapcore.deadline import Deadline
from fapcore.distances import Distances
from fapcore.network import Network

print(mine.probe(Network([4], [1], [], [], 9), Distances([[0, 1], [1, 0]]), Deadline(0)))
"""


@pytest.mark.parametrize("name", RELEASED.split())
def test_a_released_module_has_the_names_of_its_new_home(name):
    module = importlib.import_module(f"fapcore.{name}")
    homes = {getattr(it, "__module__", "") for it in vars(module).values()}
    assert any(home.startswith("fapcore.") and home.count(".") == 2 for home in homes)


@pytest.mark.skipif(sys.platform == "win32", reason="the flags are GCC's")
def test_an_extension_builds_on_the_released_headers(tmp_path, python, monkeypatch):
    pytest.importorskip("Cython")
    monkeypatch.setenv("CFLAGS", f"-O0 -I{Path(fapcore.__file__).parent}")
    (tmp_path / "mine.pyx").write_text(EXTENSION)
    done = python("-c", PROGRAM)
    assert done.stdout.splitlines()[-1:] == ["(4, 2, True, 1)"], done.stderr
