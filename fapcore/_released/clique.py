from fapcore.cliques.clique import *
