from fapcore.channels.interference cimport *
