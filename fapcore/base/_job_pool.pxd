from cpython.pythread cimport PyThread_type_lock

from fapcore.base._types cimport i32
from fapcore.base.deadline cimport Deadline


cdef class JobPool:
    cdef readonly i32 lanes
    cdef public int dismissed  # while it is set, `assist` returns
    cdef list hands
    cdef void** hand  # the same, for use without the GIL
    cdef Deadline deadline
    cdef i32 jobs, share
    cdef char[64] _gap  # keeps what all threads write off the lines that they read
    cdef PyThread_type_lock queue
    cdef int waiting  # jobs that no thread has taken yet
    cdef int in_round

    cdef hire(self, list tools)
    cdef void share_out(self, i32 jobs, i32 share, Deadline deadline) noexcept
    cdef void work(self, tools) noexcept nogil
    cdef void do_job(self, tools, i32 job) noexcept nogil
    cdef void skip_job(self, i32 job) noexcept nogil
