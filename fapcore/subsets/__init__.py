"""Subset interconnection."""

# This package was released as one module, whose names it keeps.
from fapcore.subsets.system import *
