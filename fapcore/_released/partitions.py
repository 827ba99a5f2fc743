from fapcore.trees.partitions import *
