from fapcore.trees.tree_codes import *
