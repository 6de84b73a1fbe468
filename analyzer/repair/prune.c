/* A fence is needed for the pairs across it that nothing else orders. Fences are taken one at a
 * time, weakest first, each against the others as they then stand, so no target loses any order. */
#include "analyzer/repair/repair.h"

#include "analyzer/repair/walk.h"

/* One node of a fence in the text; a header's fence has one in each file that includes it. */
typedef struct {
    SiteId site;
    MemoryOrder order;
    const Routine *routine;
    NodeId node;
} Use;

typedef VEC(Use) Uses;

typedef struct {
    const Model *targets;
    size_t target_count;
    Walker walker;
    SiteFence *edits; /* by site */
} Pruner;

/* The choices, cheapest first. */
static const MemoryOrder weaker_orders[] = {ORDER_RELAXED, ORDER_ACQUIRE, ORDER_STORES,
                                            ORDER_ACQ_REL};

static int compare_uses(const void *a, const void *b)
{
    const Use *left = a;
    const Use *right = b;
    return (left->site > right->site) - (left->site < right->site);
}

/* A macro's definition is left alone: files that were not given may use it too. */
static Uses list_uses(const Survey *survey)
{
    const Program *program = survey->program;
    Uses uses = {0};
    VEC_EACH (routine, survey->routines)
        for (NodeId n = 0; n < routine->body->flow_count; n++) {
            if (routine->steps[n].role != STEP_FENCE)
                continue;
            const Access *fence = &program->accesses.at[routine->body->nodes.at[n].detail];
            if (fence->site != NO_ID &&
                program->sites.at[fence->site].intrusion != INTRUSION_DEFINITION)
                VEC_PUSH(uses, (Use){fence->site, fence->order, routine, n});
        }
    VEC_SORT(uses, compare_uses);
    return uses;
}

static PairSet needed_pairs(Pruner *pruner, Model target, const Use *use)
{
    if (use->routine->is_doubtful ||
        (target == MODEL_X86 && pruner->walker.program->bypasses_cache))
        return PAIRS_ALL;
    pruner->walker.model = target;
    /* On ARMv7 a fence between two accesses to one location still makes a write propagate. */
    pruner->walker.spares_same_cell = target != MODEL_ARMV7 && target != MODEL_ARMV7_MCA;
    Route route = {.routine = use->routine, .node = use->node, .direction = FORWARD};
    Ends near = walk_behind(&pruner->walker, &route, pairs_fenced(target, use->order), true);
    return walk_ahead(&pruner->walker, &route, &near);
}

/* Whether `order` does all that is needed on each target, and less than `old` on some. */
static bool improves(const Pruner *pruner, const PairSet *needed, MemoryOrder old,
                     MemoryOrder order)
{
    bool is_cheaper = false;
    for (size_t i = 0; i < pruner->target_count; i++) {
        Model target = pruner->targets[i];
        PairSet before = pairs_fenced(target, old);
        PairSet after = pairs_fenced(target, order);
        if (needed[target] & ~after || after & ~before)
            return false;
        if (order == ORDER_ACQUIRE && needed[target] & PAIRS_FROM_WRITE)
            return false; /* it is a full barrier on ARMv7, but would mislead the reader */
        is_cheaper |= after != before;
    }
    return is_cheaper;
}

static void prune_site(Pruner *pruner, const Use *uses, uint32_t count)
{
    SiteFence *edit = &pruner->edits[uses->site];
    *edit = (SiteFence){true, ORDER_RELAXED};
    PairSet needed[MODEL_COUNT] = {0};
    for (const Use *use = uses; use < uses + count; use++)
        for (size_t i = 0; i < pruner->target_count; i++)
            needed[pruner->targets[i]] |= needed_pairs(pruner, pruner->targets[i], use);

    edit->is_set = false;
    for (size_t i = 0; i < G_N_ELEMENTS(weaker_orders) && !edit->is_set; i++)
        *edit =
            (SiteFence){improves(pruner, needed, uses->order, weaker_orders[i]), weaker_orders[i]};
}

/* Takes the fences whose order is `order` wherever they are used, and returns their number. */
static uint32_t prune_order(Pruner *pruner, const Uses *uses, MemoryOrder order)
{
    uint32_t fences = 0;
    for (uint32_t first = 0, end = 0; first < uses->count; first = end) {
        bool is_uniform = true;
        for (; end < uses->count && uses->at[end].site == uses->at[first].site; end++)
            is_uniform &= uses->at[end].order == order;
        if (is_uniform)
            prune_site(pruner, &uses->at[first], end - first);
        fences += is_uniform;
    }
    return fences;
}

Plan prune_plan(const Program *program, const Model *targets, size_t count)
{
    static const MemoryOrder weakest_first[] = {ORDER_STORES,  ORDER_CONSUME, ORDER_ACQUIRE,
                                                ORDER_RELEASE, ORDER_ACQ_REL, ORDER_SEQ_CST};
    Survey survey = survey_new(program);
    Uses uses = list_uses(&survey);
    SiteFence *edits = g_new0(SiteFence, program->sites.count + 1);
    Walker walker = {.program = program, .edits = edits, .minds_other_builds = true};
    Pruner pruner = {targets, count, walker, edits};

    Plan plan = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(weakest_first); i++)
        plan.mapped += prune_order(&pruner, &uses, weakest_first[i]);
    for (SiteId site = 0; site < program->sites.count; site++)
        if (edits[site].is_set)
            VEC_PUSH(
                plan.repairs,
                (Repair){.kind = REPAIR_WEAKEN_FENCE, .site = site, .order = edits[site].order});
    walker_clear(&pruner.walker);
    g_free(edits);
    VEC_FREE(uses);
    survey_clear(&survey);
    return plan;
}
