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

cdef double IDLE_SECONDS = 0.001  # that an assistant polls for the next round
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
    """One thread's place in a crew."""
    cdef object tools
    cdef PyThread_type_lock busy
    cdef bint is_summoned

    def __cinit__(self, tools):
        self.tools, self.busy = tools, new_lock()

    def __dealloc__(self):
        if self.busy != NULL:
            PyThread_free_lock(self.busy)


cdef class JobPool:
    """The base of a population that one thread leads, in lane 0, while others may `assist`.

    Jobs go to whichever thread is free, so a job's outcome must not depend on its lane.
    """

    def __cinit__(self):
        self.queue, self.hands = new_lock(), []

    def __dealloc__(self):
        PyMem_Free(self.hand)
        if self.queue != NULL:
            PyThread_free_lock(self.queue)

    cdef hire(self, list tools):
        """Call once, with the buffers of each lane."""
        self.hands = [JobSlot(it) for it in tools]
        self.hand = <void**>PyMem_Malloc(len(tools) * sizeof(void*))
        if self.hand == NULL:
            raise MemoryError
        for lane in range(len(tools)):
            self.hand[lane] = <void*>self.hands[lane]
        self.lanes = len(tools)

    cdef void do_job(self, tools, i32 job) noexcept nogil:
        """Each population has its own."""

    cdef void skip_job(self, i32 job) noexcept nogil:
        """In place of `do_job` once the deadline has passed. The first share is always done."""

    cdef void share_out(self, i32 jobs, i32 share, Deadline deadline) noexcept:
        """One round: do the jobs, at most `share` at a time, and wait for the assistants' last."""
        cdef i32 lane
        self.deadline = deadline
        with nogil:
            take(self.queue)
            self.jobs = self.waiting = jobs
            self.share, self.in_round = max(share, 1), True
            PyThread_release_lock(self.queue)
            self.work((<JobSlot>self.hand[0]).tools)
            for lane in range(1, self.lanes):
                take((<JobSlot>self.hand[lane]).busy)
                PyThread_release_lock((<JobSlot>self.hand[lane]).busy)
            self.in_round = False

    cdef void work(self, tools) noexcept nogil:
        cdef i32 first, count, job
        cdef bint is_late
        while True:
            take(self.queue)
            # Shares shrink toward the end, so that the threads finish together.
            first = self.jobs - self.waiting
            count = min(self.share, (self.waiting + 2 * self.lanes - 1) // (2 * self.lanes))
            self.waiting -= count
            PyThread_release_lock(self.queue)
            if not count:
                return
            is_late = first and expired(self.deadline)
            for job in range(first, first + count):
                if is_late:
                    self.skip_job(job)
                else:
                    self.do_job(tools, job)

    def summon(self, i32 lane):
        """True if this lane has no thread, and the caller is now to have one `assist` in it."""
        within(lane, "lane", 1, self.lanes - 1)
        cdef JobSlot hand = self.hands[lane]
        if hand.is_summoned:
            return False
        hand.is_summoned = True
        return True

    def assist(self, i32 lane):
        """Take part in every round, and return when none has come for a moment."""
        within(lane, "lane", 1, self.lanes - 1)
        cdef JobSlot hand = self.hands[lane]
        cdef double now, worked = fap_now(), active = worked
        with nogil:
            while not fap_load_flag(&self.dismissed):
                now = fap_now()
                if fap_load_flag(&self.waiting):  # only a hint: `work` looks under the lock
                    take(hand.busy)
                    self.work(hand.tools)
                    PyThread_release_lock(hand.busy)
                    worked = active = fap_now()
                elif fap_load_flag(&self.in_round) and now - worked < LONGEST_WAIT:
                    active = now
                elif now - active > IDLE_SECONDS:
                    break
            hand.is_summoned = False
