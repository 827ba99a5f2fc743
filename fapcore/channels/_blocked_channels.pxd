cimport cython

from fapcore.base._bits cimport count_bits, lowest_bit
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.deadline cimport Deadline
from fapcore.channels.network cimport Network


@cython.final
cdef class BlockedChannels:
    cdef Network network
    cdef i32 words, stride
    cdef i32 boards  # how many plans it can make side by side
    cdef bint narrow, dense
    cdef u64[::1] blocked  # by board, a row of cells for each word; channel c is bit c + 64
    cdef u64[:, ::1] forbidden, masks
    cdef i32[::1] cursor  # by board, each cell's first word with a free channel

    cdef void clear(self, i32 board, i32 top, i32 floor) noexcept nogil
    cdef void block_nearby(self, i32 cell, i32 channel) noexcept nogil
    cdef void assign(self, const i32* order, i32 count, i32* plan, Deadline deadline) noexcept nogil
    cdef void assign_rows(
        self, const i32* orders, i32 rows, i32 count, i32* plans, Deadline deadline
    ) noexcept nogil


cdef inline i32 block(BlockedChannels board, i32 cell, i32 channel, i32 gap, bint count) noexcept nogil:
    """Block the channels nearer than the gap, and optionally count those that were free."""
    cdef i32 low = max(channel + 65 - gap, 0), high = min(channel + 63 + gap, 64 * board.words)
    cdef i32 lost = 0
    cdef i64 word
    cdef u64 bits = ~(<u64>0) << (low & 63)
    for word in range(low >> 6, (high >> 6) + 1):
        if word == high >> 6:
            bits &= ~(<u64>0) >> (63 - (high & 63))
        if count and word:
            lost += count_bits(bits & ~board.blocked[word * board.stride + cell])
        board.blocked[word * board.stride + cell] |= bits
        bits = ~(<u64>0)
    return lost


cdef inline i32 lowest_free(BlockedChannels board, i32 cell) noexcept nogil:
    cdef i64 word = board.cursor[cell]
    while word < board.words and not ~board.blocked[word * board.stride + cell]:
        word += 1
    board.cursor[cell] = <i32>word
    if word == board.words:
        return -1
    return 64 * <i32>word - 64 + lowest_bit(~board.blocked[word * board.stride + cell])
