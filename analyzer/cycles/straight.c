/* The test may overrule findings, so it must hold all the order that the reference may have, and no
 * value that is not sure. Whatever it cannot express makes the reader give up. */
#include "analyzer/cycles/straight.h"

typedef struct {
    const Facts *facts;
    const MemoryOrder *fences;
    Litmus *litmus;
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

/* Of all but its address. */
static OpSet data_sources(const Reader *r, const Node *node)
{
    OpSet sources = sources_of(r, node->b);
    VEC_EACH (operand, body_extra(r->body, node))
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

static bool runs_in_main(const Facts *facts, const Event *event)
{
    return set_has(&facts->pt->sets, facts->calls.threads[event->spot.body], MAIN_THREAD);
}

static bool starts_as_zero(const Facts *facts, const Event *access)
{
    const Events *events = &facts->events;
    ObjectId object = location_footprint(&facts->locations, access->unique)->object;
    VEC_EACH (event, events->all)
        if (event_writes(event) && runs_in_main(facts, event) &&
            locations_may_meet(events->locations, event->locations, access->locations))
            return false;
    return facts->code->objects.at[object].declared.is_zeroed &&
           !solver_is_pooled(&facts->pt->solver, object);
}

/* The number of the event's location; NO_ID if it is not known, or overlaps another. */
static uint32_t number_location(Reader *r, const Event *event)
{
    Locations *l = r->facts->events.locations;
    if (event->unique == NO_ID)
        return NO_ID;
    for (uint32_t number = 0; number < r->locations.count; number++) {
        if (r->locations.at[number] == event->unique)
            return number;
        if (locations_may_meet(l, set_single(&l->pt->sets, r->locations.at[number]),
                               event->locations))
            return NO_ID;
    }
    if (r->locations.count < LITMUS_MAX_OPS)
        r->litmus->initial[r->locations.count].is_known = starts_as_zero(r->facts, event);
    return VEC_PUSH(r->locations, event->unique);
}

static bool describe(const Event *event, Shape shape, LitmusOp *op)
{
    static const LitmusKind kinds[] = {
        [EVENT_LOAD] = LITMUS_LOAD,     [EVENT_STORE] = LITMUS_STORE,
        [EVENT_UPDATE] = LITMUS_UPDATE, [EVENT_FAILED_CAS] = LITMUS_CAS,
        [EVENT_FENCE] = LITMUS_FENCE,   [EVENT_LOCK] = LITMUS_LOCK,
        [EVENT_UNLOCK] = LITMUS_UNLOCK,
    };
    if (event->kind > EVENT_UNLOCK || shape.means != SYNC_BY_UPDATE || event->role != ROLE_WRITTEN)
        return false;
    op->kind = kinds[event->kind];
    op->reference.order = event->kind == EVENT_LOCK     ? ORDER_ACQUIRE
                          : event->kind == EVENT_UNLOCK ? ORDER_RELEASE
                                                        : event->order;
    return true;
}

static void add_values(const Reader *r, const Event *event, LitmusOp *op)
{
    const Node *node = event_node(&r->facts->events, event);
    const Access *access = event_access(&r->facts->events, event);
    /* Assembly may write part of a register, which the IR shows as the whole. */
    if (node->arith == ARITH_NONE && access->style != ACCESS_ASSEMBLY)
        op->stored = value_of(r, node->b);
    op->is_weak = !access->is_strong;
    if (access->is_strong)
        op->expected = value_of(r, r->body->operands.at[node->extra.first]);
}

static void set_sources(Reader *r, const Node *node, OpSet sources)
{
    if (node->dest != NO_ID)
        r->sources[node->dest] = sources;
}

/* `failure` is the other outcome of a compare-exchange, or NULL. */
static bool add_operation(Reader *r, const Event *event, const Event *failure)
{
    const Node *node = event_node(&r->facts->events, event);
    LitmusOp op = {.thread = r->thread, .is_blind = event->is_blind};
    if (r->litmus->count == LITMUS_MAX_OPS || !describe(event, r->facts->shapes[event->id], &op) ||
        (node->op == OP_SYNC && node->variant == SYNC_LOCK_SHARED))
        return false;
    OpSet self = (OpSet)1 << r->litmus->count;
    if (failure) {
        op.kind = LITMUS_CAS;
        op.reference.failure_order = failure->order;
    }
    if (event_writes(event))
        add_values(r, event, &op);
    op.location = op.kind == LITMUS_FENCE ? 0 : number_location(r, event);
    op.target = op.reference;
    op.reference.address = sources_of(r, node->a);
    op.reference.data =
        data_sources(r, node) | (node->op == OP_UPDATE && node->arith != ARITH_NONE ? self : 0);
    set_sources(r, node, self);
    if (failure) {
        r->outcomes |= self;
        set_sources(r, event_node(&r->facts->events, failure), self);
    }
    return op.location != NO_ID && litmus_add(r->litmus, &op);
}

static const Event *event_for(const Reader *r, NodeId node)
{
    EventId id = event_at(&r->facts->events, (Spot){r->id, node});
    return id == NO_ID ? NULL : &r->facts->events.all.at[id];
}

static bool is_pure(const Node *node)
{
    return node_is(node, TRAIT_INERT);
}

static MemoryOrder supposed_fence(const Reader *r, const Node *node)
{
    return r->fences && node->op == OP_SITE ? r->fences[node->detail] : ORDER_RELAXED;
}

/* Where the two outcomes meet again, if they do nothing but compute until then; else NO_ID. */
static NodeId skip_outcomes(Reader *r, NodeId a, NodeId b)
{
    while (a != b && a != NO_ID && b != NO_ID) {
        NodeId *behind = a < b ? &a : &b;
        const Node *node = &r->body->nodes.at[*behind];
        if (!is_pure(node) || supposed_fence(r, node) != ORDER_RELAXED || node->next <= *behind)
            return NO_ID;
        set_sources(r, node, r->outcomes | sources_of(r, node->a) | data_sources(r, node));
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
    LitmusView fence = {.order = supposed_fence(r, node)};
    if (fence.order != ORDER_RELAXED) {
        LitmusOp op = {LITMUS_FENCE, r->thread, .reference = fence, .target = fence};
        return litmus_add(r->litmus, &op) ? node->next : NO_ID;
    }
    /* A dependency through private memory or a library would be lost. */
    OpSet sources = sources_of(r, node->a) | data_sources(r, node);
    if (node->op == OP_BRANCH || node->op == OP_CALL || (sources && !is_pure(node)))
        return NO_ID;
    set_sources(r, node, sources);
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

/* Whether main has no link to its threads but creates and joins, and has those in one body. */
static bool main_only_launches(const Facts *facts)
{
    BodyId launcher = NO_ID;
    VEC_EACH (event, facts->events.all) {
        bool launches = event->kind == EVENT_CREATE || event->kind == EVENT_JOIN;
        if (!runs_in_main(facts, event) ||
            (!launches && facts->conflicts.group[event->id] == NO_ID))
            continue;
        if (!launches || (launcher != NO_ID && launcher != event->spot.body))
            return false;
        launcher = event->spot.body;
    }
    return true;
}

static bool point_is(const Flow *flow, PointId point, EventKind kind)
{
    const Event *event = flow_event(flow, point);
    return event && event->kind == kind;
}

/* Such a path may order one thread after another. */
static bool may_create_after_join(const Flow *flow)
{
    g_autofree bool *is_after_join = g_new(bool, flow->points.count + 1);
    for (PointId point = 0; point < flow->points.count; point++)
        is_after_join[point] = point_is(flow, point, EVENT_JOIN);
    graph_spread(&flow->next, is_after_join);
    for (PointId point = 0; point < flow->points.count; point++)
        if (is_after_join[point] && point_is(flow, point, EVENT_CREATE))
            return true;
    return false;
}

static bool read_straight_program(const Facts *facts, const MemoryOrder *fences, Litmus *litmus)
{
    uint32_t threads = facts->code->threads.count;
    Reader r = {.facts = facts, .fences = fences, .litmus = litmus};
    bool is_straight = threads <= LITMUS_MAX_OPS && !facts->processes.meet &&
                       main_only_launches(facts) && !may_create_after_join(&facts->flow);
    for (ThreadId id = MAIN_THREAD + 1; is_straight && id < threads; id++) {
        const Thread *thread = &facts->threads.all[id];
        is_straight = thread->runs_once && thread->parent == MAIN_THREAD && read_thread(&r, id);
    }
    VEC_FREE(r.locations);
    return is_straight;
}

LitmusAnswer settle_straight(const Analysis *analysis, ModelPair models, const MemoryOrder *fences)
{
    Litmus litmus = {0};
    return read_straight_program(analysis->facts, fences, &litmus)
               ? litmus_decide(&litmus, models, LITMUS_DEFAULT_WORK).answer
               : LITMUS_UNDECIDED;
}
