"""Cython kernels for pyfap: arrays in, arrays out, everything counted from 0.

Every entry validates its arrays and releases the GIL while it works. A search object keeps state
between calls, so it serves one thread at a time.
"""

import os.path as _path

# The paths of earlier releases, such as fapcore.network, forward from there.
__path__.append(_path.join(_path.dirname(__file__), "_released"))
