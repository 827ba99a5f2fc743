from fapcore.channels.interference import *
