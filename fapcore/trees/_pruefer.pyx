"""Prüfer codes. Each decoded edge runs from a leaf to its parent, and the last node is the root."""
from libc.string cimport memset

from fapcore.base._bits cimport lowest_bit
from fapcore.base._types cimport i32, i64, u8, u64


cdef extern from "_tree_codes.h" nogil:
    i32 decode_lanes "fap_decode_lanes"(const i32* genes, i32 rows, i32 length, i32* out)


cdef inline u64 word_of(const u8* entries) noexcept nogil:
    """Eight bytes, the first lowest on any machine."""
    cdef u64 word = 0
    cdef i32 entry
    for entry in range(8):
        word |= <u64>entries[entry] << 8 * entry
    return word


cdef inline u64 unmarked(const u8* last) noexcept nogil:
    """A bit for each of 64 entries that is still 128. The product gathers eight top bits."""
    cdef u64 bits = 0, tops
    cdef i32 part
    for part in range(8):
        tops = word_of(last + 8 * part) & 0x8080808080808080ULL
        bits |= (tops * 0x0002040810204081ULL) >> 56 << 8 * part
    return bits


cdef void decode_small(const i32* genes, i32 length, i32* out) noexcept nogil:
    """For at most 128 nodes. The leaves are two words, so that no step needs a branch."""
    cdef u8[128] last
    cdef u64 freed, upper, empty
    cdef i32 gene, node
    memset(last, 128, 128)
    for gene in range(length):
        last[genes[gene]] = gene
    cdef u64 low = unmarked(last), high = unmarked(&last[64])
    for gene in range(length):
        node, empty = genes[gene], -<u64>(low == 0)
        out[2 * gene], out[2 * gene + 1] = lowest_bit(low | high & empty) + <i32>(64 & empty), node
        freed, upper = <u64>(last[node] == gene) << (node & 63), -<u64>(node >> 6)
        low, high = low & (low - 1) | freed & ~upper, high & (high + empty) | freed & upper
    out[2 * length] = lowest_bit(low) if low else 64 + lowest_bit(high)


cdef void decode_large(const i32* genes, i32 length, i32* pending, i32* out) noexcept nogil:
    """One scan for leaves. A node that the scan has passed is taken at once when it becomes one."""
    cdef i32 gene, node, leaf = 0, passed = 0
    for gene in range(length):
        pending[genes[gene]] += 1
    while pending[leaf]:
        passed = leaf = leaf + 1
    for gene in range(length):
        node = genes[gene]
        out[2 * gene], out[2 * gene + 1] = leaf, node
        pending[node] -= 1
        if (pending[node] == 0) & (node < passed):
            leaf = node
        else:
            passed += 1
            while pending[passed]:
                passed += 1
            leaf = passed
    out[2 * length] = leaf


cdef void decode_rows(
    const i32* genes, i32 rows, i32 length, i32* edges, i32* pending, bint avx2
) noexcept nogil:
    """Each row gives length + 1 edges. `pending` has a zero for each node, and gets it back."""
    cdef i64 row, done = decode_lanes(genes, rows, length, edges) if avx2 else 0
    cdef i32* out
    for row in range(done, rows):
        out = edges + 2 * row * (length + 1)
        if length <= 126:
            decode_small(genes + row * length, length, out)
        else:
            decode_large(genes + row * length, length, pending, out)
        out[2 * length + 1] = length + 1


cdef void encode_row(const i32* parent, i32 length, i32* genes, i32* pending) noexcept nogil:
    """The code of a tree whose root is the last node, with `pending` as above."""
    cdef i32 gene, node, leaf = 0, passed = 0
    for node in range(length + 1):
        pending[parent[node]] += 1
    while pending[leaf]:
        passed = leaf = leaf + 1
    for gene in range(length):
        node = genes[gene] = parent[leaf]
        pending[node] -= 1
        if pending[node] == 0 and node < passed:
            leaf = node
        else:
            passed += 1
            while pending[passed]:
                passed += 1
            leaf = passed
    pending[length + 1] = 0
