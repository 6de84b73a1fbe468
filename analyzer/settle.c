#include "analyzer/settle.h"

#include "analyzer/facts.h"

/* Reads the threads off their bodies. Anything but a straight line gives up. */
typedef struct {
    const Facts *facts;
    Litmus litmus;
    IdVec locations; /* by the litmus test's numbers */
    const Body *body;
    BodyId id;
    ThreadId thread;
    OpSet *sources; /* for each variable, the operations whose values it depends on */
    OpSet outcomes; /* the compare-exchanges so far, which any phi may depend on */
} Reader;

static OpSet sources_of(const Reader *r, VarId var)
{
    if (var == NO_ID)
        return 0;
    const Node *definition = body_definition(r->body, var);
    if (!definition || definition->op != OP_PHI)
        return r->sources[var];
    OpSet sources = r->outcomes;
    VEC_EACH (operand, body_extra(r->body, definition))
        sources |= sources_of(r, *operand);
    return sources;
}

static LitmusValue value_of(const Reader *r, VarId var)
{
    LitmusValue value = {0};
    /* Larger or negative constants may be one value in the access's own width. */
    value.is_known =
        body_constant(r->body, var, &value.value) && value.value >= 0 && value.value <= INT8_MAX;
    return value;
}

static bool starts_as_zero(const Facts *facts, const Event *access)
{
    const Events *events = &facts->events;
    ObjectId object = location_footprint(&facts->locations, access->unique)->object;
    VEC_EACH (event, events->all)
        if (event_writes(event) &&
            set_has(&facts->pt->sets, facts->calls.threads[event->spot.body], MAIN_THREAD) &&
            locations_may_meet(events->locations, event->locations, access->locations))
            return false;
    return facts->code->objects.at[object].declared.is_zeroed &&
           !solver_has_escaped(&facts->pt->solver, object);
}

/* The number of the event's location; NO_ID if it is not known, or overlaps another. */
static uint32_t number_location(Reader *r, const Event *event)
{
    const Locations *l = &r->facts->locations;
    if (event->unique == NO_ID)
        return NO_ID;
    for (uint32_t number = 0; number < r->locations.count; number++) {
        if (r->locations.at[number] == event->unique)
            return number;
        if (footprints_overlap(location_footprint(l, r->locations.at[number]),
                               location_footprint(l, event->unique)))
            return NO_ID;
    }
    if (r->locations.count < LITMUS_MAX_OPS)
        r->litmus.initial[r->locations.count].is_known = starts_as_zero(r->facts, event);
    return VEC_PUSH(r->locations, event->unique);
}

static bool describe(const Event *event, LitmusOp *op)
{
    static const LitmusKind kinds[] = {
        [EVENT_LOAD] = LITMUS_LOAD,     [EVENT_STORE] = LITMUS_STORE,
        [EVENT_UPDATE] = LITMUS_UPDATE, [EVENT_FAILED_CAS] = LITMUS_CAS,
        [EVENT_FENCE] = LITMUS_FENCE,   [EVENT_LOCK] = LITMUS_LOCK,
        [EVENT_UNLOCK] = LITMUS_UNLOCK,
    };
    if (event->kind > EVENT_UNLOCK || event->means != SYNC_BY_UPDATE || event->role != ROLE_WRITTEN)
        return false;
    op->kind = kinds[event->kind];
    op->reference.order = event->kind == EVENT_LOCK     ? ORDER_ACQUIRE
                          : event->kind == EVENT_UNLOCK ? ORDER_RELEASE
                                                        : event->order;
    return true;
}

static bool add_operation(Reader *r, const Event *event, const Event *failure)
{
    const Node *node = event_node(&r->facts->events, event);
    LitmusOp op = {.thread = r->thread};
    if (!describe(event, &op) || (node->op == OP_SYNC && node->arith == SYNC_LOCK_SHARED))
        return false;
    if (failure) {
        op.kind = LITMUS_CAS;
        op.is_weak = !event_access(&r->facts->events, event)->is_strong;
        if (!op.is_weak)
            op.expected = value_of(r, r->body->operands.at[node->extra.first]);
        op.reference.failure_order = failure->order;
    }
    op.location = op.kind == LITMUS_FENCE ? 0 : number_location(r, event);
    op.target = op.reference;
    OpSet self = r->litmus.count < LITMUS_MAX_OPS ? (OpSet)1 << r->litmus.count : 0;
    op.reference.address = sources_of(r, node->a);
    op.reference.data =
        sources_of(r, node->b) | (node->op == OP_UPDATE && node->arith != ARITH_NONE ? self : 0);
    if (node->arith == ARITH_NONE)
        op.stored = value_of(r, node->b);
    VEC_EACH (operand, body_extra(r->body, node))
        op.reference.data |= sources_of(r, *operand);
    if (node->dest != NO_ID)
        r->sources[node->dest] = self;
    if (failure) {
        VarId seen = event_node(&r->facts->events, failure)->dest;
        r->outcomes |= self;
        if (seen != NO_ID)
            r->sources[seen] = self;
    }
    return op.location != NO_ID && litmus_add(&r->litmus, &op);
}

static const Event *event_for(const Reader *r, NodeId node)
{
    EventId id = event_at(&r->facts->events, (Spot){r->id, node});
    return id == NO_ID ? NULL : &r->facts->events.all.at[id];
}

static bool is_pure(const Node *node)
{
    return node->op <= OP_INDEX || node->op == OP_SITE || node->op == OP_NAME;
}

/* Where the two outcomes meet again, if they do nothing but compute until then; else NO_ID. */
static NodeId skip_outcomes(Reader *r, NodeId a, NodeId b)
{
    while (a != b && a != NO_ID && b != NO_ID) {
        NodeId *behind = a < b ? &a : &b;
        const Node *node = &r->body->nodes.at[*behind];
        if (!is_pure(node) || node->next <= *behind)
            return NO_ID;
        if (node->dest != NO_ID)
            r->sources[node->dest] = r->outcomes | sources_of(r, node->a) | sources_of(r, node->b);
        *behind = node->next;
    }
    return a == b ? a : NO_ID;
}

static NodeId read_choice(Reader *r, const Node *choice)
{
    const Event *success = event_for(r, choice->next);
    const Event *failure = event_for(r, choice->other);
    if (!success || !failure || failure->kind != EVENT_FAILED_CAS ||
        !add_operation(r, success, failure))
        return NO_ID;
    return skip_outcomes(r, r->body->nodes.at[choice->next].next,
                         r->body->nodes.at[choice->other].next);
}

/* The next node to read; NO_ID to give up. */
static NodeId read_node(Reader *r, NodeId id)
{
    const Node *node = &r->body->nodes.at[id];
    const Event *event = event_for(r, id);
    if (node->op == OP_CHOICE)
        return read_choice(r, node);
    if (event && event->kind != EVENT_START)
        return add_operation(r, event, NULL) ? node->next : NO_ID;
    /* A dependency through private memory would be lost, and with it some of the reference's order.
     */
    bool hides_dependency =
        node_makes_access(node) && (sources_of(r, node->a) | sources_of(r, node->b));
    if (node->op == OP_BRANCH || node->op == OP_CALL || hides_dependency)
        return NO_ID;
    if (node->dest != NO_ID)
        r->sources[node->dest] = sources_of(r, node->a) | sources_of(r, node->b);
    return node->next;
}

/* Whether the thread has nothing left to do from this node on but exit. */
static bool is_done(const Reader *r, NodeId id)
{
    const Flow *flow = &r->facts->flow;
    Slice span = r->facts->events.of_body[r->id];
    const Event *last = &r->facts->events.all.at[span.first + span.count - 1];
    if (span.count < 2 || last->kind != EVENT_EXIT || last[-1].spot.node >= id ||
        r->body->repeats[last[-1].spot.node])
        return false;
    Slice points = flow->of_body[r->id];
    for (PointId point = points.first; point < points.first + points.count; point++)
        if (graph_next(&flow->callees, point).count > 0)
            return false;
    return true;
}

static bool read_thread(Reader *r, ThreadId thread)
{
    r->thread = thread;
    r->id = r->facts->code->threads.at[thread].body;
    r->body = r->facts->code->bodies.at[r->id];
    r->sources = g_new0(OpSet, r->body->var_count);
    r->outcomes = 0;
    NodeId id = ENTRY_NODE;
    while (id != NO_ID && !is_done(r, id))
        id = r->body->repeats[id] ? NO_ID : read_node(r, id);
    g_free(r->sources);
    return id != NO_ID;
}

/* Main may only start the threads, each once and all before the first join, and wait for them. */
static bool main_only_launches(const Facts *facts)
{
    VEC_EACH (event, facts->events.all) {
        if (!set_has(&facts->pt->sets, facts->calls.threads[event->spot.body], MAIN_THREAD))
            continue;
        bool launches = event->kind == EVENT_CREATE && event->running == event->started;
        if (event->kind == EVENT_CREATE ? !launches
                                        : event->group != NO_ID && event->kind != EVENT_JOIN)
            return false;
    }
    for (ThreadId thread = MAIN_THREAD + 1; thread < facts->code->threads.count; thread++)
        if (!facts->threads.all[thread].runs_once ||
            facts->threads.all[thread].parent != MAIN_THREAD)
            return false;
    return true;
}

LitmusAnswer settle(const Analysis *analysis, ModelPair models)
{
    const Facts *facts = analysis->facts;
    if (facts->code->threads.count > LITMUS_MAX_OPS || !main_only_launches(facts))
        return LITMUS_UNDECIDED;
    Reader *r = g_new0(Reader, 1);
    r->facts = facts;
    bool is_straight = true;
    for (ThreadId thread = MAIN_THREAD + 1; is_straight && thread < facts->code->threads.count;
         thread++)
        is_straight = read_thread(r, thread);
    LitmusResult result = {LITMUS_UNDECIDED, {0}};
    if (is_straight)
        litmus_decide(&r->litmus, &models, 1, LITMUS_DEFAULT_WORK, &result);
    VEC_FREE(r->locations);
    g_free(r);
    return result.answer;
}
