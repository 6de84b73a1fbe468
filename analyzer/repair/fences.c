#include "analyzer/repair/fences.h"

enum {
    FENCE_COST = 10000,
    STRENGTH_COST = 100,
    COPY_COST = 400, /* for each further use of a helper or macro, all of which would run it */
    CONDITIONAL_COST = 500, /* for each #if around it, since other builds would go without it */
    MAX_CONDITIONALS = 4,
    MAX_COPIES = 16,
    LOOP_FACTOR = 4,
    MAX_LOOP_DEPTH = 4,
};

bool fence_suffices(MemoryOrder fence, PairKind kind)
{
    switch (kind) {
    case PAIR_LOAD_LOAD:
        return order_acquires(fence);
    case PAIR_LOAD_STORE:
        return order_acquires(fence) || order_releases(fence);
    case PAIR_STORE_STORE:
        return order_releases(fence);
    case PAIR_STORE_LOAD:
        break;
    }
    return fence == ORDER_SEQ_CST;
}

MemoryOrder weakest_fence(PairKind kind)
{
    return kind == PAIR_STORE_LOAD    ? ORDER_SEQ_CST
           : kind == PAIR_STORE_STORE ? ORDER_RELEASE
                                      : ORDER_ACQUIRE;
}

uint32_t fence_cost(SiteCost cost, MemoryOrder fence)
{
    uint32_t units =
        order_acquires(fence) + 2U * order_releases(fence) + 4U * (fence == ORDER_SEQ_CST);
    return cost.presence + units * cost.strength;
}

/* How deep in loops each body is called, at most. Callers come last in the order. */
static uint32_t *call_depths(const Facts *facts)
{
    const Components *components = &facts->calls.components;
    uint32_t count = facts->code->bodies.count;
    uint32_t *depths = g_new0(uint32_t, count);
    for (uint32_t i = count; i-- > 0;) {
        BodyId id = components->order[i];
        depths[id] += components->on_cycle[id];
        for (uint32_t at = calls_at(&facts->calls, (Spot){id, ENTRY_NODE}).first;
             at < facts->pt->calls.count; at++) {
            const CallEdge *call = &facts->pt->calls.at[at];
            if (call->caller.body != id)
                break;
            const Body *body = facts->code->bodies.at[id];
            if (body->nodes.at[call->caller.node].op == OP_CALL &&
                components->of[call->callee] != components->of[id])
                depths[call->callee] = MAX(depths[call->callee],
                                           depths[id] + body_loop_depth(body, call->caller.node));
        }
    }
    return depths;
}

static SiteCost cost_of(const Site *site, uint32_t depth, uint32_t copies)
{
    static const uint32_t untidiness[] = {
        [INTRUSION_LINE] = 0,         [INTRUSION_BRACES] = 40,       [INTRUSION_COMMA] = 800,
        [INTRUSION_TEMPORARY] = 1600, [INTRUSION_DEFINITION] = 3200,
    };
    uint32_t rounds = 1;
    for (uint32_t i = 0; i < MIN(depth, MAX_LOOP_DEPTH); i++)
        rounds *= LOOP_FACTOR;
    uint32_t presence = FENCE_COST + COPY_COST * MIN(MAX(copies, 1) - 1, MAX_COPIES) +
                        untidiness[site->intrusion] +
                        CONDITIONAL_COST * MIN(site->conditionals, MAX_CONDITIONALS);
    return (SiteCost){presence * rounds, STRENGTH_COST * rounds};
}

SiteCost *site_costs(const Facts *facts)
{
    const Program *program = facts->code->program;
    uint32_t *call_depth = call_depths(facts);
    uint32_t *depths = g_new0(uint32_t, program->sites.count + 1);
    uint32_t *copies = g_new0(uint32_t, program->sites.count + 1);
    CopyId *last_copy = ids_new_unset(program->sites.count);
    VEC_EACH (id, facts->pt->reached) {
        const Body *body = facts->code->bodies.at[*id];
        for (NodeId at = 0; at < body->flow_count; at++) {
            if (body->nodes.at[at].op != OP_SITE)
                continue;
            SiteId site = body->nodes.at[at].detail;
            depths[site] = MAX(depths[site], call_depth[*id] + body_loop_depth(body, at));
            copies[site] += last_copy[site] != body->origins.at[at];
            last_copy[site] = body->origins.at[at];
        }
    }
    SiteCost *costs = g_new(SiteCost, program->sites.count + 1);
    for (SiteId site = 0; site < program->sites.count; site++)
        costs[site] = cost_of(&program->sites.at[site], depths[site], copies[site]);
    g_free(call_depth);
    g_free(depths);
    g_free(copies);
    g_free(last_copy);
    return costs;
}
