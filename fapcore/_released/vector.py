from fapcore.base.vector import *
