# A deadline for loops whose steps are too short to read the clock at each.
from fapcore.base._types cimport i64
from fapcore.base.deadline cimport Deadline, expired

cdef enum:
    WORK_BETWEEN_POLLS = 100000


cdef inline bint poll_expired(Deadline deadline, i64 work_left, i64* left_at_poll) noexcept nogil:
    """False without a look, unless enough work has been done since the last one."""
    if left_at_poll[0] - work_left <= WORK_BETWEEN_POLLS:
        return False
    left_at_poll[0] = work_left
    return expired(deadline)
