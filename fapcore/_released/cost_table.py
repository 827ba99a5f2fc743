from fapcore.penalties.cost_table import *
