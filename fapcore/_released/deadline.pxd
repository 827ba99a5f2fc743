from fapcore.base.deadline cimport *
