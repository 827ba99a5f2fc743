from fapcore.channels.delta_fitness import *
