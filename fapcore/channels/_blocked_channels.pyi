from fapcore.channels.network import Network

class BlockedChannels:
    def __init__(self, network: Network, reused: bool) -> None: ...
