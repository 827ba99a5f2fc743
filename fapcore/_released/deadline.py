from fapcore.base.deadline import *
