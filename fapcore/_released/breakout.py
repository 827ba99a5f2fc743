from fapcore.penalties.breakout import *
