from fapcore.channels.annealing import *
