from fapcore.penalties.cost_table cimport *
