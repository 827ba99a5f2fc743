from fapcore.channels.weighting import *
