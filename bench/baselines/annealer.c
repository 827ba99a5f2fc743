/* Plain simulated annealing for priced separations. See annealer.py. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define NEVER_ACCEPTED 20 /* times the temperature; it saves the call of exp */
#define MOVES_A_CHAIN 4
#define FEW_CELLS 2000 /* up to which the best plan is copied at any move */

typedef struct {
    int64_t cells, channels;
    const int64_t *starts, *neighbours, *gaps; /* each cell's edges, end to end */
    const double *prices;
    const int64_t *sizes, *domains; /* a row of `channels` entries for each cell */
    double *table;                  /* what each cell would pay on each channel */
    int64_t *plan, *best_plan;
    int64_t *chain, *is_member; /* scratch, by cell */
    const int64_t *allowed;     /* by cell and channel */
    double dear;                /* the least price that a chain follows, or 0 for no chains */
    double cost, best_cost;
    uint64_t random;
} Annealer;

static uint64_t next_random(Annealer *a) { /* SplitMix64 */
    uint64_t z = a->random += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

static void charge(Annealer *a, int64_t cell, int64_t channel, double sign) {
    for (int64_t edge = a->starts[cell]; edge < a->starts[cell + 1]; edge++) {
        double *row = a->table + a->neighbours[edge] * a->channels;
        double price = sign * a->prices[edge];
        int64_t low = channel - a->gaps[edge] + 1, high = channel + a->gaps[edge];
        if (low < 0) low = 0;
        if (high > a->channels) high = a->channels;
        for (int64_t at = low; at < high; at++) row[at] += price;
    }
}

static void keep_if_best(Annealer *a) {
    if (a->cost < a->best_cost) {
        a->best_cost = a->cost;
        memcpy(a->best_plan, a->plan, a->cells * sizeof *a->plan);
    }
}

/* The table must hold zeros. */
void start(Annealer *a) {
    a->cost = 0;
    for (int64_t cell = 0; cell < a->cells; cell++) {
        a->cost += a->table[cell * a->channels + a->plan[cell]];
        charge(a, cell, a->plan[cell], 1);
    }
    a->best_cost = INFINITY;
    keep_if_best(a);
}

static void move(Annealer *a, int64_t cell, int64_t channel) {
    const double *row = a->table + cell * a->channels;
    a->cost += row[channel] - row[a->plan[cell]];
    charge(a, cell, a->plan[cell], -1);
    charge(a, cell, channel, 1);
    a->plan[cell] = channel;
}

/* Swaps two channels among the cells that dear edges join to this one: a Kempe chain. */
static void try_chain(Annealer *a, int64_t first, int64_t channel, double temperature) {
    int64_t both = a->plan[first] + channel, length = 1, fits = 1;
    double rise = 0;
    a->chain[0] = first;
    a->is_member[first] = 1;
    for (int64_t at = 0; at < length; at++) {
        int64_t cell = a->chain[at];
        fits &= a->allowed[cell * a->channels + both - a->plan[cell]];
        for (int64_t edge = a->starts[cell]; edge < a->starts[cell + 1]; edge++) {
            int64_t other = a->neighbours[edge];
            if (a->plan[other] == both - a->plan[cell] && a->prices[edge] >= a->dear && !a->is_member[other])
                a->is_member[a->chain[length++] = other] = 1;
        }
    }
    for (int64_t at = 0; fits && at < length; at++) {
        int64_t cell = a->chain[at], old = a->plan[cell];
        for (int64_t edge = a->starts[cell]; edge < a->starts[cell + 1]; edge++) {
            int64_t other = a->neighbours[edge], there = a->plan[other];
            if (!a->is_member[other])
                rise += a->prices[edge] * ((llabs(both - old - there) < a->gaps[edge]) - (llabs(old - there) < a->gaps[edge]));
        }
    }
    int accepts = fits && (rise <= 0 || (next_random(a) >> 11) * 0x1p-53 < exp(-rise / temperature));
    for (int64_t at = 0; at < length; at++) {
        a->is_member[a->chain[at]] = 0;
        if (accepts) move(a, a->chain[at], both - a->plan[a->chain[at]]);
    }
}

void anneal(Annealer *a, double temperature, int64_t moves) {
    while (moves--) {
        uint64_t bits = next_random(a);
        int64_t cell = (bits >> 32) * a->cells >> 32, row = cell * a->channels;
        int64_t channel = a->domains[row + ((bits & 0xffffffffu) * a->sizes[cell] >> 32)];
        double rise = a->table[row + channel] - a->table[row + a->plan[cell]];
        if (channel == a->plan[cell]) continue;
        if (a->dear && rise > a->dear / 2 && moves % MOVES_A_CHAIN == 0) {
            try_chain(a, cell, channel, temperature);
            continue;
        }
        if (rise > NEVER_ACCEPTED * temperature) continue;
        if (rise > 0 && (next_random(a) >> 11) * 0x1p-53 >= exp(-rise / temperature)) continue;
        move(a, cell, channel);
        if (a->cells <= FEW_CELLS) keep_if_best(a);
    }
    keep_if_best(a);
}
