from fapcore.channels.conflict_population import *
