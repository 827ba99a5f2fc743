from fapcore.channels.eviction import *
