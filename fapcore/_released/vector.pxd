from fapcore.base.vector cimport *
