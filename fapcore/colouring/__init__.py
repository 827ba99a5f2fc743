"""Graph colouring."""

# This package was released as one module, whose names it keeps.
from fapcore.colouring.tabu import *
