#include "analyzer/hazards/nearby.h"
#include "analyzer/hazards/paths.h"

enum {
    MAX_DISTANCE = 16, /* in data touched on one path */
    MAX_NODES = 1500,
    MAX_NEAR = 96,
    MAX_CALLEE_DATA = 24, /* a callee that touches more says little about any of it */
    MAX_STEPS_TO_FENCE = 24,
};

/* What the two models have ordered on the way: going forwards, the flag's access; going back, a
 * load and a store that come earlier still. */
typedef struct {
    OrderState states[2][2]; /* by is_reference, and then going back by whether it writes */
} Progress;

/* What one way has met so far. */
typedef struct {
    NodeId branch;
    uint32_t distance;
    bool is_taken;
    Progress progress;
    PathFacts facts;
} Stride;

/* Most nodes change nothing, so the visits to a row of them share a stride. */
typedef struct {
    NodeId node;
    uint32_t stride;
} Arrival;

typedef struct {
    const Walking *walking;
    const Touch *flag;
    const Uses *uses;
    bool is_forward;
    uint32_t reach;   /* the distance at which it ends */
    bool *is_decided; /* see decided_nodes */
    VEC(Stride) strides;
    VEC(Arrival) queue;
    IntMap seen;
    Nears found;
} Stroll;

static Side side_of(const Stroll *w, bool is_reference)
{
    return (Side){is_reference ? w->walking->models.reference : w->walking->models.target,
                  is_reference};
}

static Shape plain_shape(bool writes)
{
    return (Shape){.kind = writes ? EVENT_STORE : EVENT_LOAD};
}

static Half half_of(Shape shape, bool writes)
{
    return shape.kind == EVENT_STORE || (writes && shape.kind == EVENT_UPDATE) ? HALF_WRITE
                                                                               : HALF_READ;
}

static bool is_ordered(const Stroll *w, const Stride *step, const Touch *touch, bool writes,
                       bool is_reference)
{
    Side side = side_of(w, is_reference);
    Shape data = touch->kind == TOUCH_ACCESS ? touch->shape : plain_shape(writes);
    if (w->is_forward)
        return order_holds(side, step->progress.states[is_reference][0], data);
    return step->progress.states[is_reference][writes] == ORDERED_BEFORE_ALL ||
           order_holds(side, order_start(side, data, half_of(data, writes)), w->flag->shape);
}

static void pass_shape(const Stroll *w, Progress *progress, Shape shape)
{
    for (int is_reference = 0; is_reference <= 1; is_reference++)
        for (int writes = 0; writes <= !w->is_forward; writes++) {
            Side side = side_of(w, is_reference);
            OrderState *state = &progress->states[is_reference][writes];
            Shape earlier = plain_shape(writes);
            if (w->is_forward)
                *state = order_after(side, *state, shape);
            else if (*state != ORDERED_BEFORE_ALL &&
                     order_holds(side,
                                 order_after(side,
                                             order_start(side, earlier, half_of(earlier, writes)),
                                             shape),
                                 w->flag->shape))
                *state = ORDERED_BEFORE_ALL;
        }
}

/* Whether the value goes into a call such as memcpy, be it only as the length. */
static bool depends_on(const Uses *uses, const Touch *touch)
{
    if (touch->kind == TOUCH_BUFFERS)
        VEC_EACH (argument, body_extra(touch->scope->body, touch_node(touch)))
            if (uses_have(uses, *argument))
                return true;
    return false;
}

static void add(Stroll *w, const Stride *step, const Touch *touch, DatumId datum, bool writes)
{
    bool is_addressed =
        w->uses && (uses_have(w->uses, touch_node(touch)->a) || uses_have(w->uses, touch->origin) ||
                    intmap_get(&w->uses->behind, touch->origin) != NO_ID);
    bool is_exit = w->uses && touch->node == touch->scope->body->exit && w->uses->is_returned;
    uint32_t place = touch->node - w->flag->node;
    bool is_decided = w->uses && (is_exit || w->flag->is_cas || depends_on(w->uses, touch) ||
                                  (place < MAX_NODES && w->is_decided[place]));
    if (datum == NO_ID || w->found.count >= MAX_NEAR || touch->is_early ||
        (w->uses && !is_addressed && !is_decided && step->branch == NO_ID))
        return;
    bool is_exposed =
        is_ordered(w, step, touch, writes, true) && !is_ordered(w, step, touch, writes, false);
    VEC_EACH (near, w->found)
        if (near->touch == touch && near->datum == datum && near->writes == writes &&
            near->is_exposed == is_exposed && near->is_taken == step->is_taken)
            return;
    VEC_PUSH(w->found,
             (Near){touch, datum, writes, is_exposed, touch->kind == TOUCH_CALL, is_addressed,
                    is_decided, step->is_taken, step->branch, step->distance});
}

/* An update whose result nobody uses is a statistic, or a flag of its own. */
static bool is_data(const Touch *touch)
{
    return touch->kind == TOUCH_BUFFERS ||
           (touch->kind == TOUCH_ACCESS && touch->shape.kind != EVENT_FAILED_CAS &&
            (touch->shape.kind != EVENT_UPDATE || touch_node(touch)->arith == ARITH_NONE));
}

/* A callee is taken to order if it has any fence or lock, since on which path is not known. */
static void pass_call(Stroll *w, Stride *step, const Touch *call)
{
    const Scope *callee = touch_callee(w->walking->scopes, call);
    if (!callee)
        return;
    VEC_EACH (touch, callee->touches)
        if (touch->kind == TOUCH_FENCE || touch->kind == TOUCH_HAND_OVER)
            pass_shape(w, &step->progress, touch->shape);
    bool writes = false;
    VEC_EACH (touch, callee->touches) {
        writes |= touch->written != NO_ID || touch->kind == TOUCH_CALL;
        if (callee->touches.count <= MAX_CALLEE_DATA && is_data(touch) && !touch->is_locked &&
            touch_datum(touch) != UNSEEN_DATA)
            add(w, step, call, touch_datum(touch), touch->written != NO_ID);
    }
    add(w, step, call, UNSEEN_DATA, writes);
}

/* Says whether the walk goes on past the touch. */
static bool pass(Stroll *w, Stride *step, const Touch *touch)
{
    bool is_same = touch->kind == TOUCH_ACCESS && touch_datum(touch) == touch_datum(w->flag) &&
                   touch->origin == w->flag->origin && touch_offset(touch) == touch_offset(w->flag);

    if (touch->kind == TOUCH_CALL)
        pass_call(w, step, touch);
    if (touch->kind == TOUCH_UNSEEN && touch->shape.order == ORDER_RELAXED) {
        add(w, step, touch, UNSEEN_DATA, true);
        add(w, step, touch, UNSEEN_DATA, false);
    }
    if (is_data(touch) && (!is_same || !w->uses) && (!is_same || w->is_forward)) {
        add(w, step, touch, touch->written, true);
        add(w, step, touch, touch->shape.kind == EVENT_UPDATE ? NO_ID : touch->read, false);
    }
    step->distance += is_data(touch) || touch->kind == TOUCH_CALL || touch->kind == TOUCH_UNSEEN;
    pass_shape(w, &step->progress, touch->shape);
    /* What follows a later read of the flag is that read's business. */
    return touch->kind != TOUCH_HAND_OVER && step->distance < w->reach &&
           !(w->uses && is_same && touch->read != NO_ID &&
             (order_acquires(touch->shape.order) || touch->shape.kind != EVENT_LOAD));
}

static uint32_t stride_hash(const Stride *step)
{
    const Progress *p = &step->progress;
    uint32_t key = (uint32_t)p->states[0][0] << 24 | (uint32_t)p->states[0][1] << 16 |
                   (uint32_t)p->states[1][0] << 8 | (uint32_t)p->states[1][1] << 2 |
                   (uint32_t)(step->branch != NO_ID) << 1 | step->is_taken;
    return key ^ path_hash(&step->facts);
}

/* Whether every stride at `to` is one at `from`, unchanged, so that none can come twice. Most are.
 */
static bool only_moves_on(const Stroll *w, NodeId from, NodeId to)
{
    const Scope *scope = w->flag->scope;
    const Body *body = scope->body;
    return !touch_at(scope, from) && body->nodes.at[w->is_forward ? from : to].other == NO_ID &&
           (!w->is_forward || (body->nodes.at[from].op != OP_BRANCH &&
                               graph_next(&body->predecessors, to).count == 1));
}

static void enqueue(Stroll *w, Arrival from, NodeId node)
{
    if (node != w->flag->node &&
        (only_moves_on(w, from.node, node) ||
         intmap_add(&w->seen, key_of(node, stride_hash(&w->strides.at[from.stride])))))
        VEC_PUSH(w->queue, (Arrival){node, from.stride});
}

static bool is_among(const IdVec *nodes, NodeId node)
{
    VEC_EACH (member, *nodes)
        if (*member == node)
            return true;
    return false;
}

static bool leads_to_fence(const Stroll *w, NodeId id)
{
    const Scope *scope = w->flag->scope;
    for (unsigned steps = 0;
         steps < MAX_STEPS_TO_FENCE && id != NO_ID && scope->body->nodes.at[id].other == NO_ID;
         steps++) {
        const Touch *touch = touch_at(scope, id);
        if (touch)
            return touch->kind == TOUCH_FENCE &&
                   (order_acquires(touch->shape.order) || order_releases(touch->shape.order));
        id = scope->body->nodes.at[id].next;
    }
    return false;
}

static void go_forward(Stroll *w, Arrival at)
{
    const Body *body = w->flag->scope->body;
    const Node *node = &body->nodes.at[at.node];
    if (node->next != NO_ID && only_moves_on(w, at.node, node->next)) {
        enqueue(w, at, node->next);
        return;
    }
    bool is_decided = w->uses && is_among(&w->uses->branches, at.node);
    NodeId sides[] = {node->other, node->next};
    for (int is_taken = 1; is_taken >= 0; is_taken--) {
        /* A fence that one side of the test skips is skipped where the flag said "nothing". */
        if (sides[is_taken] == NO_ID ||
            (node->op == OP_BRANCH && path_aborts(body, sides[is_taken])) ||
            (is_decided && !leads_to_fence(w, sides[is_taken]) &&
             leads_to_fence(w, sides[!is_taken])))
            continue;
        Stride next = w->strides.at[at.stride];
        if (node->op == OP_BRANCH && !path_branches(&next.facts, body, at.node, is_taken))
            continue;
        path_moves(&next.facts, w->flag->scope, at.node, sides[is_taken]);
        if (is_decided && next.branch == NO_ID) {
            next.branch = at.node;
            next.is_taken = is_taken;
        }
        enqueue(w, (Arrival){at.node, VEC_PUSH(w->strides, next)}, sides[is_taken]);
    }
}

/* Says whether the walk goes on past the node. */
static bool arrive(Stroll *w, Arrival *at, const IdVec *stops)
{
    if (stops && is_among(stops, at->node))
        return false;
    const Touch *touch = touch_at(w->flag->scope, at->node);
    if (!touch)
        return true;
    Stride step = w->strides.at[at->stride];
    at->stride = VEC_PUSH(w->strides, step);
    return pass(w, &VEC_LAST(w->strides), touch);
}

static Nears walk(Stroll *w, Progress start, const IdVec *stops)
{
    const Scope *scope = w->flag->scope;
    VEC_RESERVE(w->queue, MAX_NODES);
    VEC_RESERVE(w->strides, MAX_NODES);
    VEC_PUSH(w->strides, (Stride){NO_ID, .progress = start});
    VEC_PUSH(w->queue, (Arrival){w->flag->node, 0});
    for (uint32_t i = 0; i < MIN(w->queue.count, MAX_NODES) && w->found.count < MAX_NEAR; i++) {
        Arrival at = w->queue.at[i];
        if ((i > 0 && !arrive(w, &at, stops)) || w->queue.count >= MAX_NODES)
            continue;
        if (w->is_forward)
            go_forward(w, at);
        else
            VEC_EACH (earlier, graph_next(&scope->body->predecessors, at.node))
                enqueue(w, at, *earlier);
    }
    VEC_FREE(w->strides);
    VEC_FREE(w->queue);
    intmap_clear(&w->seen);
    return w->found;
}

Nears nearby_before(const Walking *walking, const Touch *flag, const IdVec *stops)
{
    return walk(&(Stroll){.walking = walking, .flag = flag, .reach = MAX_DISTANCE}, (Progress){0},
                stops);
}

static Nears walk_on(const Walking *walking, const Touch *flag, const Uses *uses, uint32_t reach)
{
    g_autofree bool *is_decided = uses ? decided_nodes(uses, MAX_NODES) : NULL;
    Stroll w = {walking, flag, uses, .is_forward = true, .reach = reach, .is_decided = is_decided};
    Progress start = {0};
    for (int is_reference = 0; is_reference <= 1; is_reference++)
        start.states[is_reference][0] =
            order_start(side_of(&w, is_reference), flag->shape, half_of(flag->shape, !uses));
    return walk(&w, start, NULL);
}

Nears nearby_after(const Walking *walking, const Touch *flag, const Uses *uses)
{
    return walk_on(walking, flag, uses, MAX_DISTANCE);
}

Nears nearby_just_after(const Walking *walking, const Touch *flag, uint32_t distance)
{
    return walk_on(walking, flag, NULL, distance + 1);
}

bool near_uses_up(const Near *near)
{
    int64_t stored = 0;
    return !near->writes ||
           (near->touch->kind == TOUCH_ACCESS &&
            body_constant(near->touch->scope->body, touch_node(near->touch)->b, &stored) &&
            stored == 0);
}
