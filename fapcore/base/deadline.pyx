"""The wall-clock limit that kernels poll without the GIL."""
cimport cython
from libc.math cimport INFINITY, isnan


@cython.final
cdef class Deadline:
    """Expires `seconds` from now, or as soon as any thread cancels it."""

    def __cinit__(self, double seconds=INFINITY):
        if isnan(seconds):
            raise ValueError("seconds must be a number")
        self.end = fap_now() + seconds

    def cancel(self):
        fap_set_flag(&self.cancelled)

    @property
    def expired(self):
        return expired(self)

    @property
    def remaining(self):
        return 0.0 if expired(self) else max(0.0, self.end - fap_now())
