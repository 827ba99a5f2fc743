"""Shares the jobs of each generation among threads that stay in the kernel in between.

A generation can be shorter than the time that a sleeping thread takes to wake.
"""
cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

from fapcore.base._types cimport i32
from fapcore.base.deadline cimport Deadline, expired, fap_load_flag, fap_now

from fapcore.base._arrays import within

cdef enum:
    LOCK_TRIES = 20000  # before a thread sleeps: waking it costs as much as dozens of children

cdef double IDLE_SECONDS = 0.001  # that a helper polls for the next round
cdef double LONGEST_WAIT = 0.02  # the same, while another thread is still at its last job


cdef PyThread_type_lock new_lock() except NULL:
    cdef PyThread_type_lock lock = PyThread_allocate_lock()
    if lock == NULL:
        raise MemoryError
    return lock


cdef void take(PyThread_type_lock lock) noexcept nogil:
    cdef i32 _try
    for _try in range(LOCK_TRIES):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return
    PyThread_acquire_lock(lock, WAIT_LOCK)


@cython.final
@cython.internal
cdef class JobSlot:
    """One thread's place in a pool."""
    cdef object tools
    cdef PyThread_type_lock busy
    cdef bint is_summoned

    def __cinit__(self, tools):
        self.tools, self.busy = tools, new_lock()

    def __dealloc__(self):
        if self.busy != NULL:
            PyThread_free_lock(self.busy)


cdef class JobPool:
    """The base of a population that thread 0 leads, while others may `assist`.

    Jobs go to whichever thread is free, so a job's outcome must not depend on its thread.
    """

    def __cinit__(self):
        self.queue, self.slots = new_lock(), []

    def __dealloc__(self):
        PyMem_Free(self.slot)
        if self.queue != NULL:
            PyThread_free_lock(self.queue)

    cdef equip(self, list tools):
        """Call once, with the buffers of each thread."""
        self.slots = [JobSlot(it) for it in tools]
        self.slot = <void**>PyMem_Malloc(len(tools) * sizeof(void*))
        if self.slot == NULL:
            raise MemoryError
        for thread in range(len(tools)):
            self.slot[thread] = <void*>self.slots[thread]
        self.threads = len(tools)

    cdef void do_jobs(self, tools, i32 first, i32 count) noexcept nogil:
        """Each population has its own."""

    cdef bint share_out(self, i32 jobs, i32 share, Deadline deadline) noexcept:
        """One round: do the jobs, at most `share` at a time, and wait for the helpers' last.

        False if the deadline left some undone. The first share is always done.
        """
        cdef i32 thread
        if self.deadline is not deadline:
            self.deadline = deadline
        with nogil:
            take(self.queue)
            self.jobs = self.waiting = jobs
            self.share, self.front, self.in_round, self.is_cut_short = max(share, 1), 0, True, False
            PyThread_release_lock(self.queue)
            self.work((<JobSlot>self.slot[0]).tools, True)
            for thread in range(1, self.threads):
                take((<JobSlot>self.slot[thread]).busy)
                PyThread_release_lock((<JobSlot>self.slot[thread]).busy)
            self.in_round = False
        return not self.is_cut_short

    cdef void work(self, tools, bint leads) noexcept nogil:
        """Helpers take from the back, so that a job tends to find its data in the same cache."""
        cdef i32 first, count
        cdef bint is_late = False
        while True:
            take(self.queue)
            if is_late and self.waiting:
                self.waiting, self.is_cut_short = 0, True
            count = min(self.share, self.waiting)
            if self.threads > 1:  # shares shrink toward the end, so that the threads finish together
                count = min(count, (self.waiting + self.threads) // (self.threads + 1))
            self.waiting -= count
            first = self.front if leads else self.front + self.waiting
            self.front += count if leads else 0
            PyThread_release_lock(self.queue)
            if not count:
                return
            self.do_jobs(tools, first, count)
            is_late = expired(self.deadline)

    def summon(self, i32 thread):
        """True if this slot has no thread, and the caller is now to have one `assist` in it."""
        within(thread, "thread", 1, self.threads - 1)
        cdef JobSlot slot = self.slots[thread]
        if slot.is_summoned:
            return False
        slot.is_summoned = True
        return True

    def assist(self, i32 thread):
        """Take part in every round, and return when none has come for a moment."""
        within(thread, "thread", 1, self.threads - 1)
        cdef JobSlot slot = self.slots[thread]
        cdef double now, worked = fap_now(), active = worked
        with nogil:
            while not fap_load_flag(&self.dismissed):
                now = fap_now()
                if fap_load_flag(&self.waiting):  # only a hint: `work` looks under the lock
                    take(slot.busy)
                    self.work(slot.tools, False)
                    PyThread_release_lock(slot.busy)
                    worked = active = fap_now()
                elif fap_load_flag(&self.in_round) and now - worked < LONGEST_WAIT:
                    active = now
                elif now - active > IDLE_SECONDS:
                    break
            slot.is_summoned = False
