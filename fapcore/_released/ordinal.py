from fapcore.genetic.ordinal import *
