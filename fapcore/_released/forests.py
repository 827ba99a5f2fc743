from fapcore.trees.forests import *
