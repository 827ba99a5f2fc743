from fapcore.subsets.rewiring import *
