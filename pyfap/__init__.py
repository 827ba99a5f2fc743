"""Frequency assignment and network design. Only the names listed here are public."""

from pyfap.channels.clique import max_clique
from pyfap.channels.clique_ga import CliqueGA
from pyfap.channels.conflict_ea import ConflictEA
from pyfap.channels.greedy import Greedy
from pyfap.channels.hexagonal import hexagonal_network
from pyfap.channels.planted import planted_colouring, planted_network
from pyfap.channels.problem import ChannelProblem
from pyfap.csp.crossover_ga import CrossoverGA, crossover
from pyfap.csp.maxsat import MaxSat
from pyfap.csp.problem import PartialCSP
from pyfap.engine.errors import InputError, Interrupted
from pyfap.engine.method import Method
from pyfap.engine.problem import Problem
from pyfap.engine.report import Report, Violation
from pyfap.engine.result import Progress, Result
from pyfap.formats.problems import read
from pyfap.formats.solutions import read_solution, write_solution
from pyfap.formats.writing import write
from pyfap.links.problem import LinkProblem
from pyfap.methods import Auto
from pyfap.plot.figure import plot
from pyfap.solve import check, solve
from pyfap.subsets.generators import random_subset_problem
from pyfap.subsets.prisner import Prisner1, Prisner2
from pyfap.subsets.problem import SubsetProblem
from pyfap.subsets.repair_ga import RepairGA
from pyfap.trees.generators import random_tree_problem
from pyfap.trees.problem import TreeProblem
from pyfap.trees.tree_ga import TreeGA

__version__ = "0.1.0"
__all__ = [
    "Auto",
    "ChannelProblem",
    "CliqueGA",
    "ConflictEA",
    "CrossoverGA",
    "Greedy",
    "InputError",
    "Interrupted",
    "LinkProblem",
    "MaxSat",
    "Method",
    "PartialCSP",
    "Prisner1",
    "Prisner2",
    "Problem",
    "Progress",
    "RepairGA",
    "Report",
    "Result",
    "SubsetProblem",
    "TreeGA",
    "TreeProblem",
    "Violation",
    "check",
    "crossover",
    "hexagonal_network",
    "max_clique",
    "planted_colouring",
    "planted_network",
    "plot",
    "random_subset_problem",
    "random_tree_problem",
    "read",
    "read_solution",
    "solve",
    "write",
    "write_solution",
]
