from fapcore.subsets.prisner import *
