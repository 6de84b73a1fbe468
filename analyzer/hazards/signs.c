/* Which variables are flags. An atomic or volatile one says so. A plain one gives itself away by
 * how it is used:
 *
 *     fence();  ring->put++;                           next to a fence
 *     while (!done) sched_yield();                     polled
 *     if (!ready) { lock();  if (!ready) ... }         tested again under a lock
 *     lock();  h->root = r;  h->stamp = n;  unlock();  stored last, and tested first without the
 * lock */
#include "analyzer/hazards/flags.h"

enum { MAX_TOUCHES_TO_RETEST = 6, MAX_NODES_TO_FENCE = 24 };

/* How a variable is written, for telling a stamp. */
typedef struct {
    bool is_stored_last, is_stored_otherwise;
} Stores;

static bool is_plain_scalar(const Scopes *scopes, const Touch *touch)
{
    const Node *node = touch_node(touch);
    return touch->kind == TOUCH_ACCESS && !touch->is_marked && !touch->is_fresh &&
           touch_datum(touch) != UNSEEN_DATA && node->imm <= (int64_t)sizeof(int64_t) &&
           !scopes->program->accesses.at[node->detail].is_record;
}

static bool is_real_fence(const Touch *touch)
{
    return touch->kind == TOUCH_FENCE && touch->shape.order != ORDER_POSSIBLE;
}

/* The first store after a fence, on a straight path, unless more stores follow it. */
static const Touch *store_after(const Touch *fence)
{
    const Scope *scope = fence->scope;
    const Touch *store = NULL;
    NodeId id = touch_node(fence)->next;
    for (unsigned steps = 0; steps < MAX_NODES_TO_FENCE && id != NO_ID;
         steps++, id = scope->body->nodes.at[id].next) {
        const Touch *touch = touch_at(scope, id);
        if (scope->body->nodes.at[id].other != NO_ID || (touch && touch->kind != TOUCH_ACCESS))
            break;
        if (touch && touch->written != NO_ID && store)
            return NULL;
        store = touch && touch->written != NO_ID ? touch : store;
    }
    return store;
}

static bool is_tested(const Touch *touch, bool must_wait)
{
    Uses uses = uses_of(touch);
    bool is_so = must_wait ? uses.waits && !uses.is_address
                           : uses.branches.count > 0 || (uses.is_compared && uses.is_address);
    uses_clear(&uses);
    return is_so;
}

static bool is_polled(const Touch *touch)
{
    const Body *body = touch->scope->body;
    LoopId loop = body->loop[touch->node];
    if (loop == NO_ID || touch_is_locked(touch) || !loop_is_idle(touch->scope, loop) ||
        !is_tested(touch, true))
        return false;
    /* A loop that counts or calls ends by itself, unless it sleeps meanwhile. */
    bool counts = false, pauses = false;
    for (NodeId phi = body->flow_count; phi < body->nodes.count; phi++)
        counts |= body->nodes.at[phi].detail == body->loops.at[loop].header;
    for (NodeId id = body->loops.at[loop].header;
         id < body->flow_count && body_in_loop(body, id, loop); id++)
        counts |= body->nodes.at[id].op == OP_CALL;
    VEC_EACH (other, touch->scope->touches)
        pauses |= other->kind == TOUCH_PAUSE && body_in_loop(body, other->node, loop);
    return !counts || pauses;
}

/* `touch` is a read under a lock. */
static bool was_tested_outside(const Touch *touch)
{
    const Touch *first = touch->scope->touches.at;
    for (const Touch *earlier = touch;
         earlier > first && touch - earlier < MAX_TOUCHES_TO_RETEST;) {
        earlier--;
        if (earlier->read == touch->read && !earlier->is_locked && earlier->kind == TOUCH_ACCESS &&
            body_dominates(touch->scope->body, earlier->node, touch->node))
            return is_tested(earlier, false) && is_tested(touch, false);
    }
    return false;
}

/* The last of several stores in a row to one record. */
static bool is_stored_last(const Touch *touch)
{
    const Scope *scope = touch->scope;
    unsigned earlier = 0;
    for (const Touch *other = MAX(touch - scope->touches.at, MAX_TOUCHES_TO_RETEST) -
                              MAX_TOUCHES_TO_RETEST + scope->touches.at;
         other < scope->touches.at + scope->touches.count && other < touch + MAX_TOUCHES_TO_RETEST;
         other++) {
        if (other->written == NO_ID || other->written == touch->written ||
            other->origin != touch->origin)
            continue;
        if (other > touch && body_dominates(scope->body, touch->node, other->node))
            return false;
        earlier += other < touch && body_dominates(scope->body, other->node, touch->node);
    }
    return earlier > 0;
}

static void sign(uint8_t *signs, Touch *touch, Sign which)
{
    signs[touch_datum(touch)] |= (uint8_t)which;
    touch->is_signed = true;
}

static void read_signs(const Scopes *scopes, Touch *touch, uint8_t *signs)
{
    Touch *all = touch->scope->touches.at;
    const Touch *fenced = is_real_fence(touch) ? store_after(touch) : NULL;
    if (fenced && is_plain_scalar(scopes, fenced))
        sign(signs, &all[fenced - all], SIGN_FENCED);
    if (touch->is_marked)
        sign(signs, touch,
             scopes->program->accesses.at[touch_node(touch)->detail].style == ACCESS_VOLATILE
                 ? SIGN_VOLATILE
                 : SIGN_ATOMIC);
    if (!is_plain_scalar(scopes, touch))
        return;
    if (touch->read != NO_ID && is_polled(touch))
        sign(signs, touch, SIGN_POLLED);
    if (touch->read != NO_ID && touch->is_locked && was_tested_outside(touch))
        sign(signs, touch, SIGN_RETESTED);
    if (touch->written != NO_ID && touch->is_mapped && touch->scope->is_open &&
        store_advances(touch))
        sign(signs, touch, SIGN_MAPPED);
}

/* A stamp is written under a lock or in a mapping every time, but for being reset. */
static void note_store(const Scopes *scopes, const Touch *touch, Stores *stores)
{
    int64_t constant = 0;
    if (touch->written == NO_ID || touch->is_early || !is_plain_scalar(scopes, touch))
        return;

    if (touch_is_locked(touch) || touch->is_mapped)
        stores[touch->written].is_stored_last |= is_stored_last(touch);
    else
        stores[touch->written].is_stored_otherwise |=
            !body_constant(touch->scope->body, touch_node(touch)->b, &constant);
}

uint8_t *find_signs(Scopes *scopes)
{
    uint8_t *signs = g_new0(uint8_t, scopes->data.all.count);
    g_autofree Stores *stores = NEW_ZEROED(Stores, scopes->data.all.count);
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches) {
            read_signs(scopes, touch, signs);
            note_store(scopes, touch, stores);
        }
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches)
            if (touch->kind == TOUCH_ACCESS && touch->read != NO_ID &&
                (signs[touch->read] & ~SIGN_STAMP) == 0 && stores[touch->read].is_stored_last &&
                !stores[touch->read].is_stored_otherwise && !touch_is_locked(touch) &&
                is_tested(touch, false))
                sign(signs, touch, SIGN_STAMP);
    signs[UNSEEN_DATA] = 0;
    return signs;
}
