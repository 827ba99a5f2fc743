from fapcore.channels.network cimport *
