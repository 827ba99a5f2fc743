from fapcore.penalties.costs import *
