from fapcore.penalties.costs cimport *
