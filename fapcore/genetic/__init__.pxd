from fapcore.genetic.operators cimport *
