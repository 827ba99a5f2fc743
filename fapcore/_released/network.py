from fapcore.channels.network import *
