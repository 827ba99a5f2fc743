# Local search on a tree of parents: an edge comes in, and one of the cycle that it closes goes.
from fapcore.base._types cimport i32
from fapcore.trees._tree_repair cimport TreeRules, miss_of


cdef enum:
    NEIGHBOURS = 8  # of a node, to which an edge is tried: more find a little more, for longer


cdef struct Tree:
    i32* parent  # -1 for the root
    i32* degree
    i32* seen  # zeros, by node
    double break_cost  # of each unit by which a degree misses its bounds


cdef inline i32 added_misses(TreeRules rules, i32* degree, i32 node, i32 change) noexcept nogil:
    """Changes the degree."""
    cdef i32 low = rules.low[node], high = rules.high[node]
    degree[node] += change
    return miss_of(degree[node], low, high) - miss_of(degree[node] - change, low, high)


cdef inline void hang(Tree* tree, i32 node, i32 onto, i32 last) noexcept nogil:
    """Cut the edge above `last`, and turn the path from the node up to there round."""
    cdef i32 above
    tree.degree[last] -= 1
    tree.degree[tree.parent[last]] -= 1
    while onto != last:
        above, tree.parent[node] = tree.parent[node], onto
        node, onto = above, node


cdef inline bint exchange_edge(TreeRules rules, Tree* tree, i32 one, i32 other) noexcept nogil:
    """Take in the edge between two nodes that have none, if the best such exchange gains."""
    cdef i32* parent = tree.parent
    cdef i32 side, above, top = other, node = one, leaving = -1, start = one, missed
    cdef i32 added = added_misses(rules, tree.degree, one, 1) + added_misses(rules, tree.degree, other, 1)
    cdef double gain, most = 0
    while node >= 0:
        tree.seen[node], node = True, parent[node]
    while not tree.seen[top]:
        top = parent[top]
    node = one
    while node >= 0:
        tree.seen[node], node = False, parent[node]
    for side in range(2):
        node = other if side else one
        while node != top:
            above = parent[node]
            missed = added + added_misses(rules, tree.degree, node, -1)
            missed += added_misses(rules, tree.degree, above, -1)
            tree.degree[node] += 1
            tree.degree[above] += 1
            gain = (rules.cost[node, above] - rules.cost[one, other]) - missed * tree.break_cost
            if gain > most:
                most, leaving, start = gain, node, other if side else one
            node = above
    if leaving < 0:
        tree.degree[one] -= 1
        tree.degree[other] -= 1
        return False
    hang(tree, start, one + other - start, leaving)
    return True


cdef inline bint exchange_edges(TreeRules rules, Tree* tree) noexcept nogil:
    """One pass over the nodes, which says whether it gained."""
    cdef i32 one, other, place
    cdef bint gained = False
    for one in range(rules.nodes):
        for place in range(min(<i32>NEIGHBOURS, rules.nodes - 1)):
            other = rules.by_cost[one, place]
            if tree.parent[one] != other and tree.parent[other] != one:
                gained |= exchange_edge(rules, tree, one, other)
    return gained
