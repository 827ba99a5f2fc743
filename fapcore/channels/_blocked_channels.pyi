from fapcore.channels.network import Network

class Board:
    def __init__(self, network: Network, reused: bool) -> None: ...
