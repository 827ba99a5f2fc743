from fapcore.trees.distances cimport *
