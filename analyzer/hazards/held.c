/* Which touches are made under a lock, be it the library's or a word that the program spins on. */
#include "analyzer/hazards/exclusion.h"

bool spins_for_lock(const Uses *take)
{
    const Touch *touch = take->read;
    const Body *body = touch->scope->body;
    NodeId start = touch->is_cas ? graph_next(&body->predecessors, touch->node).at[0] : touch->node;
    return body->loop[start] != NO_ID &&
           (take->waits || loop_is_idle(touch->scope, body->loop[start]) || take->is_address);
}

bool takes_lock(const Uses *uses)
{
    const Touch *touch = uses->read;
    const Node *node = touch_node(touch);
    const Body *body = touch->scope->body;
    int64_t constant = 0;
    if (touch->shape.kind != EVENT_UPDATE)
        return false;
    if (touch->is_cas)
        return expects_constant(touch) &&
               !(body_constant(body, node->b, &constant) && constant == 0);
    return (uses->branches.count > 0 || uses->is_returned) &&
           body_constant(body, node->b, &constant) && constant != 0 &&
           (node->arith == ARITH_NONE || node->arith == ARITH_OR ||
            (node->arith == ARITH_ADD && !uses->is_address && spins_for_lock(uses)));
}

typedef enum { NO_TAKE, TAKE, SPINNING_TAKE } Taking;

/* A link that is locked by swapping it out is left aside: it is let go by too many other names. */
static Taking taking_of(const Touch *touch)
{
    if (touch->kind != TOUCH_ACCESS || touch->shape.kind != EVENT_UPDATE)
        return NO_TAKE;
    Uses uses = uses_of(touch);
    Taking taking = !takes_lock(&uses) || uses.is_address ? NO_TAKE
                    : spins_for_lock(&uses)               ? SPINNING_TAKE
                                                          : TAKE;
    uses_clear(&uses);
    return taking;
}

static uint32_t held_after(const Touch *touch, const bool *is_lock_word, uint32_t held)
{
    bool is_word =
        touch->kind == TOUCH_ACCESS && touch->written != NO_ID && is_lock_word[touch->written];
    if (touch->kind == TOUCH_LOCK || (is_word && taking_of(touch) != NO_TAKE))
        return held + 1;
    return held - (held > 0 && (touch->kind == TOUCH_UNLOCK || is_word));
}

/* A lock counts as held if it is on some way here: one that is taken only `if (threaded)` guards
 * too. */
static void find_held_in(Scope *scope, const bool *is_lock_word)
{
    const Body *body = scope->body;
    g_autofree uint32_t *held = NEW_ZEROED(uint32_t, body->flow_count);
    for (NodeId id = 0; id < body->flow_count; id++) {
        uint32_t after = held[id];
        if (scope->touch_at[id] != NO_ID) {
            Touch *touch = &scope->touches.at[scope->touch_at[id]];
            touch->is_locked = after > 0;
            after = held_after(touch, is_lock_word, after);
        }
        NodeId successors[] = {body->nodes.at[id].next, body->nodes.at[id].other};
        for (size_t i = 0; i < G_N_ELEMENTS(successors); i++)
            if (successors[i] != NO_ID && successors[i] > id)
                held[successors[i]] = MAX(held[successors[i]], after);
    }
}

/* Starts from the hope that every call holds a lock, and takes it back where one does not. */
static void find_locked_scopes(Scopes *scopes)
{
    uint32_t count = scopes->program->functions.count;
    g_autofree bool *is_free = NEW_ZEROED(bool, count + 1);
    EdgeVec unlocked = {0};
    VEC_EACH (scope, scopes->all) {
        FunctionId id = (*scope)->body->id;
        is_free[id] = (*scope)->is_root;
        VEC_EACH (touch, (*scope)->touches)
            if (touch->kind == TOUCH_CALL && !touch->is_locked)
                edges_add(&unlocked, id, scopes->original[touch->callee]);
    }
    Graph calls = graph_take(count, &unlocked);
    graph_spread(&calls, is_free);
    VEC_EACH (scope, scopes->all)
        (*scope)->is_called_locked = !is_free[(*scope)->body->id];
    graph_clear(&calls);
}

void find_held_locks(Scopes *scopes)
{
    g_autofree bool *is_lock_word = NEW_ZEROED(bool, scopes->data.all.count);
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches)
            if (taking_of(touch) == SPINNING_TAKE && touch->written != UNSEEN_DATA)
                is_lock_word[touch->written] = true;
    VEC_EACH (scope, scopes->all)
        find_held_in(*scope, is_lock_word);
    find_locked_scopes(scopes);
}
