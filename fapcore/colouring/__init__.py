"""Graph colouring."""

# This package was released as one module, whose names it keeps.
from fapcore.colouring.tabu import TabuColouring as TabuColouring
from fapcore.colouring.tabu import cross_partitions as cross_partitions
