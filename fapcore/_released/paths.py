from fapcore.trees.paths import *
