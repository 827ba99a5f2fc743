"""Selection, crossover and mutation, and the population that they work on."""

# This package was released as one module, whose names it keeps.
from fapcore.genetic.operators import *
