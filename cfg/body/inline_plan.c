#include "cfg/body/inline_plan.h"

#include <string.h>

enum {
    MEMORY_WEIGHT = 4, /* an access or call brings about three other nodes with it */
    FREE_GROWTH = 100000,
    MAX_ONLY_CALLEE = 6000,
    MAX_WEIGHT = 1 << 30,
};

typedef struct {
    const Program *program;
    Graph calls; /* one edge for each direct call */
    Components components;
    uint32_t *own_weight, *call_count;
    bool *stands_alone; /* needs a body even if every direct call is inlined */
    bool *calls_indirectly;
} Census;

/* Counts nothing that recording sites could add, so that check and fix copy alike. */
static uint32_t weight_of(const Node *node)
{
    if (node_is(node, TRAIT_READS | TRAIT_WRITES) || node->op == OP_CALL)
        return MEMORY_WEIGHT;
    return node->op == OP_ARITH || node->op == OP_INDEX;
}

static void count_function(Census *s, FunctionId id, EdgeVec *calls, uint32_t *mentions)
{
    const Function *function = &s->program->functions.at[id];
    FunctionId *named = named_functions(function);
    s->own_weight[id] = 1;
    VEC_EACH (node, function->nodes) {
        s->own_weight[id] += weight_of(node);
        if (node->op == OP_FUNCTION)
            mentions[node->detail]++;
        if (node->op != OP_CALL)
            continue;
        FunctionId callee = node->a == NO_ID ? NO_ID : named[node->a];
        s->calls_indirectly[id] |= callee == NO_ID;
        if (callee != NO_ID) {
            edges_add(calls, id, callee);
            s->call_count[callee]++;
        }
    }
    g_free(named);
}

static Census take_census(const Program *program, const IdVec *entries)
{
    uint32_t count = program->functions.count;
    Census s = {
        .program = program,
        .own_weight = g_new0(uint32_t, count + 1),
        .call_count = g_new0(uint32_t, count + 1),
        .stands_alone = g_new0(bool, count + 1),
        .calls_indirectly = g_new0(bool, count + 1),
    };
    EdgeVec calls = {0};
    uint32_t *mentions = g_new0(uint32_t, count + 1);
    for (FunctionId id = 0; id < count; id++)
        count_function(&s, id, &calls, mentions);
    for (FunctionId id = 0; id < count; id++)
        s.stands_alone[id] = s.call_count[id] == 0 || mentions[id] > s.call_count[id];
    VEC_EACH (entry, *entries)
        s.stands_alone[*entry] = true;
    g_free(mentions);
    s.calls = graph_take(count, &calls);
    s.components = graph_components(&s.calls);
    return s;
}

/* Plans to copy every function up to a weight, and returns the weight of all the bodies. */
static uint64_t plan_up_to(InlinePlan *plan, const Census *s, uint32_t limit)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < s->calls.count; i++) {
        FunctionId id = s->components.order[i];
        uint64_t weight = s->own_weight[id];
        plan->is_inlined[id] = false;
        VEC_EACH (callee, graph_next(&s->calls, id))
            weight += plan->is_inlined[*callee] ? plan->weight[*callee] : 0;
        bool has_one_caller = s->call_count[id] == 1 && !s->stands_alone[id];
        plan->weight[id] = (uint32_t)MIN(weight, MAX_WEIGHT);
        plan->is_inlined[id] = s->program->functions.at[id].nodes.count > 0 &&
                               !s->components.on_cycle[id] &&
                               (weight <= limit || plan->is_wrapper[id] ||
                                (has_one_caller && weight <= MAX_ONLY_CALLEE));
        if (s->stands_alone[id] || !plan->is_inlined[id])
            total += weight;
    }
    return total;
}

static bool *find_longjmps(const Census *s)
{
    bool *jumps = g_new0(bool, s->calls.count + 1);
    bool has_any = false;
    for (FunctionId id = 0; id < s->calls.count; id++) {
        const Function *function = &s->program->functions.at[id];
        jumps[id] = function->nodes.count == 0 && strstr(function->name, "longjmp");
        has_any |= jumps[id];
        jumps[id] |= s->calls_indirectly[id];
    }
    Graph callers = graph_reversed(&s->calls);
    graph_spread(&callers, jumps);
    graph_clear(&callers);
    if (!has_any)
        g_free(g_steal_pointer(&jumps));
    return jumps;
}

InlinePlan *inline_plan_new(const Program *program, const IdVec *entries)
{
    static const uint32_t limits[] = {20000, 4000, 1000, 300, 100, 40};
    Census s = take_census(program, entries);
    InlinePlan *plan = g_new0(InlinePlan, 1);
    plan->is_inlined = g_new0(bool, program->functions.count + 1);
    plan->weight = g_new0(uint32_t, program->functions.count + 1);
    plan->is_wrapper = find_wrappers(program, &s.components);
    plan->may_longjmp = find_longjmps(&s);
    uint64_t original = plan_up_to(plan, &s, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++)
        if (plan_up_to(plan, &s, limits[i]) <= original + original / 4 + FREE_GROWTH)
            break;
    plan->allowance = original / 4 + FREE_GROWTH;
    graph_clear(&s.calls);
    components_clear(&s.components);
    g_free(s.own_weight);
    g_free(s.call_count);
    g_free(s.stands_alone);
    g_free(s.calls_indirectly);
    return plan;
}

void inline_plan_free(InlinePlan *plan)
{
    g_free(plan->is_inlined);
    g_free(plan->is_wrapper);
    g_free(plan->may_longjmp);
    g_free(plan->weight);
    g_free(plan);
}

bool inline_plan_copies_root(InlinePlan *plan, FunctionId function)
{
    if (plan->weight[function] > plan->allowance)
        return false;
    plan->allowance -= plan->weight[function];
    return true;
}
