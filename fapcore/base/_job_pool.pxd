from cpython.pythread cimport PyThread_type_lock

from fapcore.base._types cimport i32
from fapcore.base.deadline cimport Deadline


cdef class JobPool:
    cdef readonly i32 threads
    cdef public int dismissed  # while it is set, `assist` returns
    cdef list slots
    cdef void** slot  # the same, for use without the GIL
    cdef Deadline deadline  # of the round
    cdef i32 jobs, share
    cdef char[64] _gap  # keeps what all threads write off the lines that they read
    cdef PyThread_type_lock queue
    cdef i32 front  # the first job that no thread has taken
    cdef int waiting  # how many such jobs there are
    cdef int in_round
    cdef bint is_cut_short  # the deadline has left jobs of this round undone
    cdef char[64] _end

    cdef equip(self, list tools)
    cdef bint share_out(self, i32 jobs, i32 share, Deadline deadline) noexcept
    cdef void work(self, tools, bint leads) noexcept nogil
    cdef void do_jobs(self, tools, i32 first, i32 count) noexcept nogil
