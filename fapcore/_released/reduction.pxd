from fapcore.penalties.reduction cimport *
