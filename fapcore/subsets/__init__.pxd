from fapcore.subsets.system cimport *
