from fapcore.penalties.reduction import *
