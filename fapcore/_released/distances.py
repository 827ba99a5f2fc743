from fapcore.trees.distances import *
