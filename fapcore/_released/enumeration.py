from fapcore.channels.enumeration import *
