from fapcore.trees.lagrangian import *
