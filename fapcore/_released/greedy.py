from fapcore.channels.greedy import *
