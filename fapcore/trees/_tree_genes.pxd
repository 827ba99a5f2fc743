# Repair, decoding and evaluation of one chromosome of 16-bit genes, by the rules of tree_codes.
from libc.stdint cimport int16_t
from libc.string cimport memset

from fapcore.base._bits cimport lowest_bit
from fapcore.base._containers cimport find_root
from fapcore.base._random cimport below
from fapcore.base._types cimport i32, u8, u64

ctypedef int16_t i16


cdef struct Network:
    i32 nodes, length
    bint determinant, heuristic
    const double* cost
    const i16* by_cost  # the other nodes, cheapest first; for determinants only
    const i16* low
    const i16* high
    const u64* step_bits  # 64 zeros, the 64 bits of a word, and 64 zeros


cdef struct Scratch:  # one thread's own; each array has an entry a node, and at least 128
    u64 state
    i16* degree
    i16* last  # for each node, one more than the last gene that names it, or 0
    i16* earlier  # for each gene, the same for the genes before it
    i32* sets
    i32* closers
    u8* flags


cdef inline u64 word_of(const u8* entries) noexcept nogil:
    """Eight bytes, the first lowest on any machine."""
    cdef u64 word = 0
    cdef i32 entry
    for entry in range(8):
        word |= <u64>entries[entry] << 8 * entry
    return word


cdef inline u64 flag_bits(const u8* flags) noexcept nogil:
    """A bit for each of 64 entries that are 0 or 1. The product gathers eight of them."""
    cdef u64 bits = 0
    cdef i32 part
    for part in range(8):
        bits |= (word_of(flags + 8 * part) * 0x0102040810204080ULL) >> 56 << 8 * part
    return bits


cdef inline void tally(const Network* net, Scratch* own, const i16* code) noexcept nogil:
    """Count the degrees, and chain the genes that name each node."""
    cdef i16* degree = own.degree
    cdef i16* last = own.last
    cdef i16* earlier = own.earlier
    cdef i32 node, gene
    for node in range(net.nodes):
        degree[node] = 1
    memset(last, 0, net.nodes * sizeof(i16))
    degree[0] = not net.determinant
    for gene in range(net.length):
        node = code[gene]
        degree[node] += 1
        earlier[gene], last[node] = last[node], gene + 1


cdef inline i32 misses(const Network* net, const i16* degree) noexcept nogil:
    cdef i32 node, total = 0
    cdef i16 lacking, surplus
    for node in range(net.nodes):
        lacking, surplus = net.low[node] - degree[node], degree[node] - net.high[node]
        total += max(lacking, surplus, <i16>0)
    return total


cdef inline i32 pick_target(const Network* net, Scratch* own, i32 gene) noexcept nogil:
    """A node with room for another edge, or -1."""
    cdef i32 place, node, chosen = -1, count = 0, child = gene + 1 if net.determinant else -1
    if net.heuristic:
        for place in range(net.nodes - 1):
            node = net.by_cost[child * net.nodes + place]
            if own.degree[node] < net.high[node]:
                return node
        return -1
    for _ in range(8):  # most nodes have room, so a guess is quickest
        node = below(&own.state, net.nodes)
        if own.degree[node] < net.high[node] and node != child:
            return node
    for node in range(net.nodes):
        if own.degree[node] < net.high[node] and node != child:
            count += 1
            if below(&own.state, count) == 0:
                chosen = node
    return chosen


cdef inline bint shed_edge(const Network* net, Scratch* own, i16* code, i32 node) noexcept nogil:
    """The node that gains the edge has room, so it never sheds one and its chain may go stale."""
    cdef i16* link = &own.last[node]
    cdef i16* later
    cdef const double* cost = net.cost + node * net.nodes
    if not link[0]:
        return False
    if net.heuristic:
        later = &own.earlier[link[0] - 1]
        while later[0]:
            if cost[later[0]] >= cost[link[0]]:
                link = later
            later = &own.earlier[later[0] - 1]
    else:
        for _ in range(below(&own.state, own.degree[node] - (node > 0 or not net.determinant))):
            link = &own.earlier[link[0] - 1]
    cdef i32 gene = link[0] - 1, target = pick_target(net, own, gene)
    if target < 0:
        return False
    link[0], code[gene] = own.earlier[gene], target
    own.degree[node] -= 1
    own.degree[target] += 1
    return True


cdef inline bint gain_edge(const Network* net, Scratch* own, i16* code, i32 node) noexcept nogil:
    cdef const double* cost = net.cost + node * net.nodes
    cdef i32 gene, chosen = -1, count = 0
    for gene in range(net.length):
        if own.degree[code[gene]] <= net.low[code[gene]] or (net.determinant and gene + 1 == node):
            continue
        count += 1
        if count == 1 or (
            cost[gene + 1] <= cost[chosen + 1] if net.heuristic else below(&own.state, count) == 0
        ):
            chosen = gene
    if chosen < 0:
        return False
    code[chosen] = node
    tally(net, own, code)
    return True


cdef inline bint repair_degrees(const Network* net, Scratch* own, i16* code) noexcept nogil:
    """One pass, which says whether it rewrote a gene. No rewrite puts a node out of its bounds."""
    cdef i16* degree = own.degree
    cdef const i16* low = net.low
    cdef const i16* high = net.high
    cdef u8* flags = own.flags
    cdef i32 node, word, nodes = net.nodes
    cdef u64 faulty
    cdef bint changed = False
    tally(net, own, code)
    for node in range(nodes):
        flags[node] = (degree[node] > high[node]) | (degree[node] < low[node])
    for word in range((nodes + 63) >> 6):
        faulty = flag_bits(flags + 64 * word)
        while faulty:
            node = 64 * word + lowest_bit(faulty)
            faulty &= faulty - 1
            while degree[node] > high[node] and shed_edge(net, own, code, node):
                changed = True
            while degree[node] < min(low[node], high[node]) and gain_edge(net, own, code, node):
                changed = True
    return changed


cdef inline i32 root_of(i32* sets, i32 node) noexcept nogil:
    """Nearly every path has at most four steps, and taking them blindly beats guessing."""
    cdef i32 root = sets[sets[sets[sets[node]]]]
    sets[node] = root = root if sets[root] == root else find_root(sets, root)
    return root


cdef inline i32 nearest(const Network* net, i32 node, u64* state) noexcept nogil:
    cdef const double* cost = net.cost + node * net.nodes
    cdef const i16* others = net.by_cost + node * net.nodes
    cdef i32 ties = 1
    while cost[others[ties]] == cost[others[0]]:
        ties += 1
    return others[below(state, ties) if ties > 1 else 0]


cdef inline i32 nearest_outside(const Network* net, i32 node, i32* sets) noexcept nogil:
    cdef const i16* other = net.by_cost + node * net.nodes
    cdef i32 own = root_of(sets, node)
    while root_of(sets, other[0]) == own:
        other += 1
    return other[0]


cdef inline void repair_determinant(const Network* net, Scratch* own, i16* parents) noexcept nogil:
    """Mend a missing root, self-loops and cycles at least cost."""
    cdef i32* sets = own.sets
    cdef i32* closers = own.closers
    cdef i32 node, one, other, cycle, mine, theirs, cycles = 0, nodes = net.nodes
    cdef i16 lowest = nodes
    for node in range(nodes):
        sets[node] = node
    for node in range(nodes - 1):
        lowest = min(lowest, parents[node])
    if lowest:
        parents[nearest(net, 0, &own.state) - 1] = 0
    for node in range(1, nodes):
        if parents[node - 1] == node:
            parents[node - 1] = nearest(net, node, &own.state)
        # A node joins others only here, so until now it leads its own set.
        one = sets[node] = root_of(sets, parents[node - 1])
        closers[cycles] = node
        cycles += one == node
    for cycle in range(cycles):
        one, other = closers[cycle], parents[closers[cycle] - 1]
        mine, theirs = nearest_outside(net, one, sets), nearest_outside(net, other, sets)
        if net.cost[other * nodes + theirs] < net.cost[one * nodes + mine]:
            one, mine = other, theirs
        parents[one - 1] = mine
        sets[root_of(sets, one)] = root_of(sets, mine)


cdef inline double determinant_cost(const Network* net, const i16* parents) noexcept nogil:
    cdef double total = 0
    cdef i32 node
    for node in range(1, net.nodes):
        total += net.cost[node * net.nodes + parents[node - 1]]
    return total


cdef inline void find_last_genes(const Network* net, Scratch* own, const i16* code) noexcept nogil:
    cdef i16* last = own.last
    cdef i32 gene
    memset(last, 0, net.nodes * sizeof(i16))
    for gene in range(net.length):
        last[code[gene]] = gene + 1


cdef inline void decode(const Network* net, Scratch* own, const i16* code) noexcept nogil:
    """Leave in `own.sets` each node's parent in a Prüfer tree, whose root is the last node.

    Step s joins a leaf to gene s, and a node is a leaf from the step after its last gene. So the
    nodes, smallest first, each take the first free step from then on. `own.last` must be up to
    date, and the gene after the last must name the root.
    """
    cdef i16* taken = own.earlier
    cdef i32 node, step, earliest = 0
    memset(taken, 0, net.nodes * sizeof(i16))
    for node in range(net.nodes - 1):
        step = max(<i32>own.last[node], earliest)
        taken[step], own.sets[node] = True, code[step]
        earliest += taken[earliest]
        earliest += taken[earliest]
        while taken[earliest]:
            earliest += 1


cdef inline double pruefer_cost(const Network* net, Scratch* own, const i16* code) noexcept nogil:
    """As `decode`, adding up the edges. Up to 128 steps are bits of two words.

    Adding a step's bit to those of the taken steps carries to the first free one from there on, so
    a node waits for the one before it only for an addition, and needs no branch.
    """
    cdef const i16* last = own.last
    cdef const double* cost = net.cost
    cdef i32 node, nodes = net.nodes
    cdef u64 low = 0, high = 0, low_sum, high_sum
    cdef double total = 0
    if nodes > 128:
        decode(net, own, code)  # apart from the costs, so that their cache misses overlap
        for node in range(nodes - 1):
            total += cost[node * nodes + own.sets[node]]
        return total
    for node in range(nodes - 1):
        low_sum = low + net.step_bits[64 + last[node]]
        high_sum = high + net.step_bits[last[node]] + (low_sum < low)
        total += cost[code[
            lowest_bit(low_sum & ~low | high_sum & ~high) + ((high_sum != high) << 6)
        ]]
        low, high, cost = low | low_sum, high | high_sum, cost + nodes
    return total
