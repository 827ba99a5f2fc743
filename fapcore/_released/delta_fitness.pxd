from fapcore.channels.delta_fitness cimport *
