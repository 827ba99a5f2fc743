cimport cython


cdef extern from "_platform.h" nogil:
    double fap_now()
    int fap_load_flag(int* flag)
    void fap_set_flag(int* flag)


@cython.final
cdef class Deadline:
    cdef double end  # on the monotonic clock
    cdef int cancelled  # set from any thread


cdef inline bint expired(Deadline deadline) noexcept nogil:
    return deadline is not None and (
        fap_load_flag(&deadline.cancelled) or fap_now() >= deadline.end
    )
