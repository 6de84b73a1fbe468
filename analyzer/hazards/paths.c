#include "analyzer/hazards/paths.h"

enum { MAX_DEPTH = 6, MAX_BRANCHES = 32 };

static Known known_on(const PathFacts *facts, const Body *body, VarId var, unsigned depth)
{
    const Node *node = body_definition(body, var);
    for (unsigned i = 0; i < MAX_PATH_FACTS && var != NO_ID; i++)
        if (facts->at[i].known.knowledge != KNOWN_NOTHING && facts->at[i].var == body->number[var])
            return facts->at[i].known;
    if (!node || depth == MAX_DEPTH || !node_is(node, TRAIT_INERT))
        return (Known){0};
    return fold(node, known_on(facts, body, node->a, depth + 1),
                known_on(facts, body, node->b, depth + 1));
}

static void learn(PathFacts *facts, VarId var, Known known)
{
    memmove(&facts->at[1], &facts->at[0], sizeof facts->at - sizeof facts->at[0]);
    facts->at[0].var = var;
    facts->at[0].known = known;
}

bool path_branches(PathFacts *facts, const Body *body, NodeId branch, bool is_taken)
{
    const Node *node = &body->nodes.at[branch];
    NodeId sure = fold_branch(node, known_on(facts, body, node->a, 0));
    if (sure != NO_ID)
        return sure == (is_taken ? node->next : node->other);
    VarId tested = value_tested(body, node->a, &is_taken);
    learn(facts, tested, (Known){is_taken ? KNOWN_NONZERO : KNOWN_EXACTLY, 0});
    return true;
}

static Members phis_at(Scope *scope, NodeId join)
{
    const Body *body = scope->body;
    if (g_once_init_enter(&scope->has_phis)) {
        EdgeVec edges = {0};
        for (NodeId id = body->flow_count; id < body->nodes.count; id++)
            edges_add(&edges, body->nodes.at[id].detail, id);
        scope->phis = graph_take(body->flow_count, &edges);
        g_once_init_leave(&scope->has_phis, true);
    }
    return graph_next(&scope->phis, join);
}

void path_moves(PathFacts *facts, Scope *scope, NodeId from, NodeId to)
{
    const Body *body = scope->body;
    Members ways = graph_next(&body->predecessors, to);
    if (ways.count < 2)
        return;
    uint32_t way = 0;
    while (ways.at[way] != from)
        way++;
    PathFacts joined = {0};
    VEC_EACH (id, phis_at(scope, to)) {
        const Node *phi = &body->nodes.at[*id];
        Known known = known_on(facts, body, body_extra(body, phi).at[way], 0);
        if (known.knowledge != KNOWN_NOTHING && ways.at[ways.count - 1] < to)
            learn(&joined, body->number[phi->dest], known);
    }
    *facts = joined;
}

uint32_t path_hash(const PathFacts *facts)
{
    uint64_t hash = 0;
    for (unsigned i = 0; i < MAX_PATH_FACTS; i++)
        if (facts->at[i].known.knowledge != KNOWN_NOTHING)
            hash = hash_mix(hash ^ key_of(facts->at[i].var, facts->at[i].known.knowledge)) +
                   (uint64_t)facts->at[i].known.value;
    return (uint32_t)hash;
}

static bool reads_again(const Touch *read, NodeId id)
{
    const Touch *touch = touch_at(read->scope, id);
    return touch && touch != read && touch->kind == TOUCH_ACCESS && touch->read == read->read &&
           touch->origin == read->origin && touch_node(touch)->dest != NO_ID &&
           read->scope->body->loop[id] != read->scope->body->loop[read->node];
}

bool *decided_nodes(const Uses *uses, uint32_t count)
{
    const Body *body = uses->read->scope->body;
    NodeId first = uses->read->node, end = MIN(body->flow_count, first + count);
    bool *is_decided = g_new0(bool, count);
    /* For each node, a bit for each branch whose false side leads there, then likewise the true
     * sides. */
    g_autofree uint64_t *sides = NEW_ZEROED(uint64_t, end - first);
    unsigned branch = 0;
    for (NodeId id = first; id < end; id++) {
        uint64_t reached = sides[id - first];
        is_decided[id - first] = (uint32_t)reached != (uint32_t)(reached >> MAX_BRANCHES);
        while (branch < uses->branches.count && uses->branches.at[branch] < id)
            branch++;
        bool decides =
            branch < MIN(uses->branches.count, MAX_BRANCHES) && uses->branches.at[branch] == id;
        NodeId next[] = {body->nodes.at[id].other, body->nodes.at[id].next};
        for (unsigned is_taken = 0; is_taken <= 1 && !reads_again(uses->read, id); is_taken++)
            if (next[is_taken] > id && next[is_taken] < end)
                sides[next[is_taken] - first] |=
                    reached | (decides ? (uint64_t)1 << (branch + is_taken * MAX_BRANCHES) : 0);
    }
    return is_decided;
}
