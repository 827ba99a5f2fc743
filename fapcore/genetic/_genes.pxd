# How chromosomes lie in memory, and what is known of each.
from fapcore.base._bits cimport bit_of, has_bit
from fapcore.base._types cimport i32, i64, u64


cdef enum Cut:
    ONE_POINT, TWO_POINT, UNIFORM


cdef struct Layout:
    i32 length  # genes in a row
    i32 width  # 32-bit words from one row to the next
    bint is_packed  # each gene is a bit of a 64-bit word, and the spare bits are 0
    const i32* limits  # gene i lies below limits[i]; NULL where no operator needs to know


cdef struct Score:
    double cost  # the objective, and more for each break
    double key  # what selection and survival see: the cost, unless a paper has its own fitness
    i64 breaks  # of hard rules
    i64 total  # the cost in the coder's own whole units, if it has any


cdef struct Brood:  # consecutive rows
    i32* genes
    i32 count
    Score* scores
    const i32** models  # by row, a valid chromosome that it resembles, or NULL; or NULL for all


cdef inline i32 gene_at(const Layout* layout, const i32* row, i32 gene) noexcept nogil:
    return has_bit(<const u64*>row, gene) if layout.is_packed else row[gene]


cdef inline void set_gene(const Layout* layout, i32* row, i32 gene, i32 value) noexcept nogil:
    if not layout.is_packed:
        row[gene] = value
    elif has_bit(<const u64*>row, gene) != value:
        (<u64*>row)[gene >> 6] ^= bit_of(gene)
