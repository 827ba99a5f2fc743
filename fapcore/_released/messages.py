from fapcore.penalties.messages import *
