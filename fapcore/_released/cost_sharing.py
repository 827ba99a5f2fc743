from fapcore.subsets.cost_sharing import *
