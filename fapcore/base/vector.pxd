from fapcore.base._types cimport i32, i64, u64


cdef extern from "_vector_table.h":
    enum: PLANS_SIDE_BY_SIDE "FAP_PLANS_SIDE_BY_SIDE"
    enum: BLOCK_WORDS "FAP_BLOCK_WORDS"

    # What a value of one variable, the tail, costs each value of another, the head.
    ctypedef struct Term "FapTerm":
        i64 row, length  # the head's padded row in a table of all variables' values
        i64 tail  # where the tail's positions start in the pool, or -1 for a table
        i64 head  # where the head's positions start, or the table with a row for each tail value
        i64 low, width, cost  # a distance from low to low + width costs this; or a table's weight, if not 0

    # Rows are padded to 64 bytes.
    ctypedef struct Loops "FapLoops":
        i32 (*minimum)(const i32* row, i32 length) noexcept nogil
        # A random place that holds the value, in a row of at most 2^20 entries.
        i32 (*pick_equal)(const i32* row, i32 length, i32 value, u64 random) noexcept nogil
        # In each listed row, moves weight * shape from one centre to another.
        void (*move_profiles)(
            i32* table, i64 stride, const i32* rows, const i32* reach, const i32* weights,
            i32 count, const i32* shapes, const i32* shape_at, i32 source, i32 target,
        ) noexcept nogil
        # First-fit assignment that blocks a channel's surroundings in all cells at once.
        void (*assign_dense)(
            const i32* order, i32 count, const i32* cell_of, const u64* masks, i32 cells,
            u64* blocked, i32 words, i32* cursor, i32* plan,
        ) noexcept nogil
        # Ordinal decoding of at most 1024 valid ranks.
        void (*unrank)(const i32* ranks, i32 count, i32 first, i32* out) noexcept nogil
        # Colours the candidates greedily and lists those beyond the free colours.
        i32 (*colour_classes)(
            const u64* adjacent, i32 words, const u64* candidates, i64 free_colours,
            u64* scratch, i32* vertices, i64* bounds,
        ) noexcept nogil
        # Searches at most 64 candidates in one word each. Lists a largest clique if it beats the
        # given size, and returns its size, or else 0. With more candidates it returns -1.
        i32 (*finish_clique)(
            const u64* adjacent, i32 words, const u64* candidates, i64 size_to_beat,
            i32* vertices, i64* branches,
        ) noexcept nogil
        # Takes the costs of the source value, unless it is -1, out of the table, and adds the target's.
        void (*shift_costs)(
            i64* table, const Term* terms, i32 count, const i64* pool, i32 source, i32 target
        ) noexcept nogil
        # out[b] = min over a of (offers[a] + cost(a, b)), for terms with one head.
        void (*convolve)(
            i64* out, i64* scratch, const Term* terms, i32 count, const i64* pool,
            const i64* offers, i32 tail_size, i32 head_size,
        ) noexcept nogil
        i64 (*least_sum)(const i64* one, const i64* other, i32 length) noexcept nogil
        # How many of the others are nearer to the channel than their gaps; no padding.
        i32 (*count_near)(
            const i32* plan, const i32* others, const i32* gaps, i32 count, i32 channel
        ) noexcept nogil
        # The places where the sum of two rows is within the limit.
        i32 (*count_at_most)(const i32* row, const i32* extra, i32 length, i32 limit) noexcept nogil
        i32 (*list_at_most)(
            const i32* row, const i32* extra, i32 length, i32 limit, i32* places
        ) noexcept nogil
        # As assign_dense, for PLANS_SIDE_BY_SIDE consecutive orders, boards, cursors and plans.
        void (*assign_side_by_side)(
            const i32* orders, i32 count, const i32* cell_of, const u64* masks, i32 cells,
            u64* blocked, i32 words, i32* cursors, i32* plans, i32 transmitters,
        ) noexcept nogil
        # Deals at most 64 genes of two parents to two children, crosswise where a coin is set.
        void (*deal_genes)(
            const i32* mother, const i32* father, i32* one, i32* other, i32 count, u64 coins
        ) noexcept nogil
        # Lowers `least` and raises `most` to cover a row without padding.
        void (*widen_range)(const i32* row, i32 length, i32* least, i32* most) noexcept nogil
        # The places where a row without padding is below one row or above another. The list needs
        # room for 16 more than the row has.
        i32 (*list_outside)(
            const i32* row, const i32* low, const i32* high, i32 length, i32* places
        ) noexcept nogil
        # For a block of subsets, a bit each: spreads from their origins over the present edges in
        # up to three passes, and clears the doubts of those that it covers, until few are left.
        void (*sweep)(
            const i32* ends, const i32* present, i32 size, i32 nodes, const u64* origins,
            const u64* held, u64* reached, u64* doubtful, i32 few,
        ) noexcept nogil
        # Rivals on the channel left lose a conflict, and those on the one joined gain one. Returns
        # the sum. `conflicts` has room for whole words.
        i32 (*trade_rivals)(
            const u64* rivals, const u64* left, const u64* joined, i32 words, i32* conflicts
        ) noexcept nogil
        # As list_outside, for the places that hold a value.
        i32 (*list_equal)(const i32* row, i32 length, i32 value, i32* places) noexcept nogil


cdef const Loops* loops() noexcept nogil


cdef inline i32 padded(i32 length) noexcept nogil:
    return (length + 15) & ~15
