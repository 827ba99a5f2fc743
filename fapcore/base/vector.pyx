"""Chooses the vector instructions at run time. FAPCORE_VECTOR in the environment overrides it."""
import os


cdef extern from "_vector.h" nogil:
    int fap_best_level()
    const Loops* fap_loops(int level)

_NAMES = ("portable", "avx2", "avx512")
cdef int _level = fap_best_level()


cdef const Loops* loops() noexcept nogil:
    return fap_loops(_level)


def available():
    """The instruction sets that this processor runs, slowest first."""
    return _NAMES[:fap_best_level() + 1]


def current():
    return _NAMES[_level]


def select(name):
    """Use this instruction set from now on. All of them give the same results."""
    global _level
    if name not in available():
        raise ValueError(f"instruction set {name!r} is not one of {', '.join(available())}")
    _level = _NAMES.index(name)


select(os.environ.get("FAPCORE_VECTOR") or current())
