/* The loops on rows of 64-bit costs, included once for each instruction set. */

TARGET FAP_INLINE int64_t NAME(rule_cost)(int64_t one, int64_t other, const FapTerm *term) {
    int64_t difference = one - other, distance = difference < 0 ? -difference : difference;
    int64_t cost = term->cost;
    return (uint64_t)(distance - term->low) <= (uint64_t)term->width ? cost : 0;
}

TARGET FAP_INLINE void NAME(add_term)(int64_t *restrict row, FapTerm term,
                                      const int64_t *restrict pool, int32_t value) {
    const int64_t *restrict head = pool + term.head;
    if (term.tail < 0) {
        head += value * term.length;
        if (term.cost)
            for (int64_t i = 0; i < (term.length & ~7); i++) row[i] += term.cost * head[i];
        else
            for (int64_t i = 0; i < (term.length & ~7); i++) row[i] += head[i];
    } else {
        int64_t at = pool[term.tail + value];
        for (int64_t i = 0; i < (term.length & ~7); i++) row[i] += NAME(rule_cost)(head[i], at, &term);
    }
}

TARGET static void NAME(shift_costs)(int64_t *restrict table, const FapTerm *terms, int32_t count,
                                     const int64_t *restrict pool, int32_t source, int32_t target) {
    for (int32_t k = 0; k < count; k++) {
        FapTerm term = terms[k];
        int64_t *restrict row = table + term.row;
        const int64_t *restrict head = pool + term.head;
        if (source < 0) {
            NAME(add_term)(row, term, pool, target);
        } else if (term.tail < 0) {
            const int64_t *before = head + source * term.length, *after = head + target * term.length;
            if (term.cost)
                for (int64_t i = 0; i < (term.length & ~7); i++)
                    row[i] += term.cost * (after[i] - before[i]);
            else
                for (int64_t i = 0; i < (term.length & ~7); i++) row[i] += after[i] - before[i];
        } else {
            int64_t before = pool[term.tail + source], after = pool[term.tail + target];
            for (int64_t i = 0; i < (term.length & ~7); i++)
                row[i] += NAME(rule_cost)(head[i], after, &term) - NAME(rule_cost)(head[i], before, &term);
        }
    }
}

TARGET static void NAME(convolve)(int64_t *restrict out, int64_t *restrict scratch,
                                  const FapTerm *terms, int32_t count, const int64_t *pool,
                                  const int64_t *offers, int32_t tail_size, int32_t head_size) {
    int64_t length = terms[0].length & ~7, worst = INT64_MAX;
    int32_t cheapest = 0;
    for (int32_t a = 1; a < tail_size; a++) cheapest = offers[a] < offers[cheapest] ? a : cheapest;
    for (int64_t i = 0; i < length; i++) out[i] = i < head_size ? INT64_MAX : INT64_MIN;
    /* Costs are not negative, so an offer above the worst entry so far cannot help. */
    for (int32_t turn = -1; turn < tail_size; turn++) {
        int32_t a = turn < 0 ? cheapest : turn;
        int64_t offer = offers[a];
        if (offer >= worst || turn == cheapest) continue;
        for (int64_t i = 0; i < length; i++) scratch[i] = offer;
        for (int32_t k = 0; k < count; k++) NAME(add_term)(scratch, terms[k], pool, a);
        worst = INT64_MIN;
        for (int64_t i = 0; i < length; i++) {
            int64_t least = scratch[i] < out[i] ? scratch[i] : out[i];
            out[i] = least;
            worst = least > worst ? least : worst;
        }
    }
}

TARGET static int64_t NAME(least_sum)(const int64_t *one, const int64_t *other, int32_t length) {
    int64_t least = INT64_MAX;
    for (int32_t i = 0; i < (length & ~7); i++) {
        int64_t sum = one[i] + other[i];
        least = sum < least ? sum : least;
    }
    return least;
}
