from fapcore.base._types cimport i32


cdef void decode_rows(
    const i32* genes, i32 rows, i32 length, i32* edges, i32* pending, bint avx2
) noexcept nogil
cdef void encode_row(const i32* parent, i32 length, i32* genes, i32* pending) noexcept nogil
