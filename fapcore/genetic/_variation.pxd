# Crossover and mutation of single rows. Every genetic algorithm and public operator runs these.
from libc.math cimport log, log1p
from libc.string cimport memcpy, memmove

from fapcore.base._bits cimport bit_of, count_bits
from fapcore.base._random cimport below, next_word, uniform
from fapcore.base._types cimport i32, i64, u64
from fapcore.base.vector cimport loops
from fapcore.genetic._genes cimport TWO_POINT, UNIFORM, Cut, Layout, gene_at, set_gene


cdef struct Stretch:
    i32 start, end


cdef inline void draw_genes(const Layout* layout, i32* row, u64* state) noexcept nogil:
    cdef i32 at
    if layout.is_packed:
        for at in range(layout.width // 2):
            (<u64*>row)[at] = next_word(state) & bits_below(layout.length - 64 * <i64>at)
    else:
        for at in range(layout.length):
            row[at] = below(state, layout.limits[at])


cdef inline u64 bits_below(i64 count) noexcept nogil:
    return 0 if count <= 0 else ~(<u64>0) if count >= 64 else bit_of(count) - 1


cdef inline Stretch exchanged_units(Cut cut, i32 units, u64* state) noexcept nogil:
    """For one or two points."""
    cdef i32 one, other
    if cut == TWO_POINT:
        one, other = below(state, units + 1), below(state, units + 1)
        return Stretch(min(one, other), max(one, other))
    return Stretch(1 + below(state, units - 1) if units > 1 else units, units)


cdef inline void swap_genes(i32* one, i32* other, i32 start, i32 end) noexcept nogil:
    cdef i32 gene
    for gene in range(start, end):
        one[gene], other[gene] = other[gene], one[gene]


cdef inline void cross_bits(
    const Layout* layout, const u64* mother, const u64* father, u64* one, u64* other, Cut cut,
    u64* state,
) noexcept nogil:
    cdef Stretch part = Stretch(0, 0) if cut == UNIFORM else exchanged_units(cut, layout.length, state)
    cdef u64 crosswise
    cdef i64 word
    for word in range(layout.width // 2):
        if cut == UNIFORM:
            crosswise = next_word(state)
        else:
            crosswise = bits_below(part.end - 64 * word) & ~bits_below(part.start - 64 * word)
        crosswise &= mother[word] ^ father[word]
        one[word], other[word] = mother[word] ^ crosswise, father[word] ^ crosswise


cdef inline void cross(
    const Layout* layout, const i32* mother, const i32* father, i32* one, i32* other, Cut cut,
    u64* state,
) noexcept nogil:
    """Two children from two parents, whose own rows they may be."""
    cdef i32 start, length = layout.length
    cdef Stretch part
    if layout.is_packed:
        cross_bits(layout, <const u64*>mother, <const u64*>father, <u64*>one, <u64*>other, cut, state)
    elif cut == UNIFORM:
        for start in range(0, length, 64):
            loops().deal_genes(
                mother + start, father + start, one + start, other + start, min(64, length - start),
                next_word(state),
            )
    else:
        part = exchanged_units(cut, length, state)
        if one == mother:
            swap_genes(one, other, part.start, part.end)
        else:
            splice(one, mother, father, part, length)
            splice(other, father, mother, part, length)


cdef inline void splice(
    i32* child, const i32* outer, const i32* inner, Stretch part, i32 length
) noexcept nogil:
    memcpy(child, outer, part.start * sizeof(i32))
    memcpy(child + part.start, inner + part.start, (part.end - part.start) * sizeof(i32))
    memcpy(child + part.end, outer + part.end, (length - part.end) * sizeof(i32))


cdef inline void cross_units(
    i32* one, i32* other, const i32* starts, i32 units, Cut cut, u64* state
) noexcept nogil:
    """As `cross`, in place, where the genes from starts[u] to before starts[u + 1] stay together."""
    cdef i32 unit, gene, difference
    cdef u64 coins = 0
    cdef Stretch part
    if cut != UNIFORM:
        part = exchanged_units(cut, units, state)
        swap_genes(one, other, starts[part.start], starts[part.end])
        return
    for unit in range(units):
        coins = next_word(state) if unit & 63 == 0 else coins >> 1
        for gene in range(starts[unit], starts[unit + 1]):
            difference = (one[gene] ^ other[gene]) & -<i32>(coins & 1)
            one[gene] ^= difference
            other[gene] ^= difference


cdef inline void reset_genes(
    const Layout* layout, i32* row, i64 rows, double rate, u64* state
) noexcept nogil:
    """Redraw each gene of consecutive rows with this probability."""
    cdef i64 place = -1, left = rows * layout.length
    cdef double gap, scale = 1 / log1p(-rate) if rate > 0 else 0
    while rate > 0:
        # Jumping to the next mutated gene saves a draw for each of the others.
        gap = log(uniform(state)) * scale
        if not gap < left:
            return
        place, left = place + 1 + <i64>gap, left - 1 - <i64>gap
        while place >= layout.length:
            place, row = place - layout.length, row + layout.width
        set_gene(layout, row, <i32>place, below(state, layout.limits[place]))


cdef inline void move_gene(const Layout* layout, i32* row, bint exchange, u64* state) noexcept nogil:
    """Exchange two of at least two genes, or insert one elsewhere."""
    cdef i32 source = below(state, layout.length), target = below(state, layout.length - 1)
    cdef i32 gene = source, step, moved = gene_at(layout, row, source)
    target += target >= source
    if exchange:
        set_gene(layout, row, source, gene_at(layout, row, target))
    elif layout.is_packed:
        step = 1 if target > source else -1
        while gene != target:
            set_gene(layout, row, gene, gene_at(layout, row, gene + step))
            gene += step
    elif target < source:
        memmove(row + target + 1, row + target, (source - target) * sizeof(i32))
    else:
        memmove(row + source, row + source + 1, (target - source) * sizeof(i32))
    set_gene(layout, row, target, moved)


cdef inline void wrap_genes(const Layout* layout, i32* row) noexcept nogil:
    """A gene that has moved to a place with a lower limit wraps round."""
    cdef i32 gene
    for gene in range(layout.length):
        if row[gene] >= layout.limits[gene]:
            row[gene] %= layout.limits[gene]


cdef inline double likeness(const Layout* layout, const i32* one, const i32* other) noexcept nogil:
    """The share of their ones that two rows of bits have in common."""
    cdef i32 at, both = 1, either = 1
    if layout.is_packed:
        for at in range(layout.width // 2):
            both += count_bits((<const u64*>one)[at] & (<const u64*>other)[at])
            either += count_bits((<const u64*>one)[at] | (<const u64*>other)[at])
    else:
        for at in range(layout.length):
            both += one[at] & other[at] & 1
            either += (one[at] | other[at]) & 1
    return <double>both / either


cdef inline void flip_pair(
    const Layout* layout, i32* row, i64 siblings, double chance, bint adaptive, u64* state
) noexcept nogil:
    """Perhaps flip one bit in each of one or two rows; if adaptive, the more likely if they are alike."""
    cdef i32 gene
    if adaptive and siblings == 2:
        chance += (1 - chance) * likeness(layout, row, row + layout.width)
    for _ in range(siblings):
        if uniform(state) < chance:
            gene = below(state, layout.length)
            set_gene(layout, row, gene, gene_at(layout, row, gene) ^ 1)
        row += layout.width
