/* Plain simulated annealing for priced separations. See annealer.py. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#define NEVER_ACCEPTED 20 /* times the temperature; it saves the call of exp */

typedef struct {
    int64_t cells, channels;
    const int64_t *starts, *neighbours, *gaps; /* each cell's edges, end to end */
    const double *prices;
    const int64_t *sizes, *domains; /* a row of `channels` entries for each cell */
    double *table;                  /* what each cell would pay on each channel */
    int64_t *plan, *best_plan;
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

void anneal(Annealer *a, double temperature, int64_t moves) {
    while (moves--) {
        uint64_t bits = next_random(a);
        int64_t cell = (bits >> 32) * a->cells >> 32, row = cell * a->channels;
        int64_t channel = a->domains[row + ((bits & 0xffffffffu) * a->sizes[cell] >> 32)];
        double rise = a->table[row + channel] - a->table[row + a->plan[cell]];
        if (channel == a->plan[cell] || rise > NEVER_ACCEPTED * temperature) continue;
        if (rise > 0 && (next_random(a) >> 11) * 0x1p-53 >= exp(-rise / temperature)) continue;
        charge(a, cell, a->plan[cell], -1);
        charge(a, cell, channel, 1);
        a->plan[cell] = channel;
        a->cost += rise;
        keep_if_best(a);
    }
}
