/* A cycle becomes a litmus program with one location for each of its conflicts. The rule that
 * orders a visit is put back as the fence, order or dependency that it names. Any witness of that
 * program goes round the cycle, since it has no other. */
#include "analyzer/models/outcome.h"

#include "analyzer/models/litmus.h"

enum { OUTCOME_WORK = 1000000 };

typedef struct {
    Litmus litmus;
    /* By visit: its locations, and its operations in `litmus`. */
    uint32_t entry_location[OUTCOME_MAX_VISITS], exit_location[OUTCOME_MAX_VISITS];
    uint32_t entry_op[OUTCOME_MAX_VISITS], exit_op[OUTCOME_MAX_VISITS];
} Sketch;

static bool is_single(const CycleVisit *visit)
{
    return visit->on_reference == RULE_SINGLE_ACCESS || visit->on_target == RULE_SINGLE_ACCESS;
}

static bool keeps_location(const CycleVisit *visit)
{
    return is_single(visit) || visit->on_reference == RULE_SAME_LOCATION;
}

/* Returns the number of locations. The last is the first again. */
static uint32_t assign_locations(Sketch *sketch, const CycleVisit *cycle, size_t count)
{
    uint32_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += !keeps_location(&cycle[i]);
    total = MAX(total, 1);
    uint32_t location = 0;
    for (size_t i = 0; i < count; i++) {
        sketch->entry_location[i] = location;
        location = (location + !keeps_location(&cycle[i])) % total;
        sketch->exit_location[i] = location;
    }
    return total;
}

static bool is_synchronisation(EventKind kind)
{
    return kind > EVENT_FENCE;
}

static MemoryOrder order_of(CycleEvent event)
{
    switch (event.kind) {
    case EVENT_LOCK:
    case EVENT_WAIT:
    case EVENT_START:
    case EVENT_JOIN:
        return ORDER_ACQUIRE;
    case EVENT_UNLOCK:
    case EVENT_POST:
    case EVENT_CREATE:
    case EVENT_EXIT:
        return ORDER_RELEASE;
    case EVENT_BARRIER:
        return ORDER_ACQ_REL;
    default:
        return event.order;
    }
}

static LitmusOp op_of(CycleEvent event, uint32_t thread, uint32_t location)
{
    MemoryOrder order = order_of(event);
    LitmusView view = {.order = order, .failure_order = order};
    return (LitmusOp){
        .kind = event.kind == EVENT_LOAD         ? LITMUS_LOAD
                : event.kind == EVENT_STORE      ? LITMUS_STORE
                : event.kind == EVENT_FAILED_CAS ? LITMUS_CAS
                                                 : LITMUS_UPDATE,
        .thread = thread,
        .location = location,
        .reference = view,
        .target = view,
        /* Nothing stores what a compare-exchange expects, so it fails. */
        .stored = {true, 1},
        .expected = {true, -1},
    };
}

/* Gives one model's views of a visit's three operations what the rule says that they have. */
static void apply_rule(Rule rule, uint32_t entry_op, LitmusView *entry, LitmusView *fence,
                       LitmusView *exit)
{
    if (rule == RULE_FENCE || rule == RULE_SYNCHRONISATION)
        fence->order = ORDER_SEQ_CST;
    else if (rule == RULE_DEPENDENCY)
        exit->address = (OpSet)1 << entry_op;
    else if (rule == RULE_ACQUIRE && entry->order == ORDER_RELAXED)
        entry->order = entry->failure_order = ORDER_ACQUIRE;
    else if (rule == RULE_RELEASE && exit->order == ORDER_RELAXED)
        exit->order = ORDER_RELEASE;
}

static void add_visit(Sketch *sketch, const CycleVisit *cycle, size_t index)
{
    const CycleVisit *visit = &cycle[index];
    uint32_t thread = 0;
    while (cycle[thread].thread != visit->thread || cycle[thread].instance != visit->instance)
        thread++;

    Litmus *litmus = &sketch->litmus;
    sketch->entry_op[index] = sketch->exit_op[index] = litmus->count;
    LitmusOp *entry = &litmus->ops[litmus->count++];
    *entry = op_of(visit->entry, thread, sketch->entry_location[index]);
    entry->awaits = is_synchronisation(visit->entry.kind);
    if (is_single(visit))
        return;

    LitmusOp *fence = &litmus->ops[litmus->count++];
    *fence = (LitmusOp){.kind = LITMUS_FENCE, .thread = thread};
    sketch->exit_op[index] = litmus->count;
    LitmusOp *exit = &litmus->ops[litmus->count++];
    *exit = op_of(visit->exit, thread, sketch->exit_location[index]);
    apply_rule(visit->on_reference, sketch->entry_op[index], &entry->reference, &fence->reference,
               &exit->reference);
    apply_rule(visit->on_target, sketch->entry_op[index], &entry->target, &fence->target,
               &exit->target);
}

static EventValues values_of(const Sketch *sketch, const Witness *witness, uint32_t op,
                             Outcome *outcome)
{
    uint32_t location = sketch->litmus.ops[op].location;
    outcome->final[location] = MAX(outcome->final[location], witness->written[op]);
    return (EventValues){
        .location = location,
        .reads = witness->reading >> op & 1,
        .writes = witness->writing >> op & 1,
        .read = witness->read[op],
        .written = witness->written[op],
    };
}

/* A thread that is visited again runs its visits as they are listed, or `backwards`. */
static bool try_order(const CycleVisit *cycle, size_t count, ModelPair models, bool backwards,
                      Outcome *outcome)
{
    Sketch sketch = {0};
    *outcome = (Outcome){.location_count = assign_locations(&sketch, cycle, count),
                         .is_backwards = backwards};
    for (uint32_t location = 0; location < outcome->location_count; location++)
        sketch.litmus.initial[location] = (LitmusValue){true, 0};
    for (size_t i = 0; i < count; i++)
        add_visit(&sketch, cycle, backwards ? count - 1 - i : i);

    LitmusResult result = litmus_decide(&sketch.litmus, models, OUTCOME_WORK);
    if (result.answer != LITMUS_NOT_ROBUST)
        return false;
    for (size_t i = 0; i < count; i++) {
        outcome->visits[i].entry = values_of(&sketch, &result.witness, sketch.entry_op[i], outcome);
        outcome->visits[i].exit = values_of(&sketch, &result.witness, sketch.exit_op[i], outcome);
    }
    return true;
}

bool outcome_find(const CycleVisit *cycle, size_t count, ModelPair models, Outcome *outcome)
{
    G_STATIC_ASSERT(3 * OUTCOME_MAX_VISITS <= LITMUS_MAX_OPS);
    return count <= OUTCOME_MAX_VISITS && (try_order(cycle, count, models, false, outcome) ||
                                           try_order(cycle, count, models, true, outcome));
}
