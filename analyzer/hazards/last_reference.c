/* `last-reference`: whoever drops the last reference destroys the object, so every drop must
 * release the owner's use of it, and the last must acquire them all.
 *
 *     if (fetch_sub(&s->owners, 1) == 1) free(s);
 *
 * Quiet twin: a relaxed increment, and a release with an acquire fence on the last owner's branch.
 */
#include "analyzer/hazards/patterns.h"

static bool drops(const Touch *touch)
{
    const Node *node = touch_node(touch);
    int64_t step = 0;
    return touch->shape.kind == EVENT_UPDATE && body_constant(touch->scope->body, node->b, &step) &&
           value_narrowed(step, node->width, true) == (node->arith == ARITH_SUB ? 1 : -1) &&
           (node->arith == ARITH_SUB || node->arith == ARITH_ADD);
}

/* The first free or call on the side that only the last owner takes; NULL if there is none. */
static const Near *destruction(const FlagRead *drop)
{
    const Near *best = NULL;
    VEC_EACH (near, drop->after) {
        bool if_last = false, if_not = false;
        const Body *body = drop->touch->scope->body;
        if (near->branch == NO_ID && drop->uses.is_returned)
            return near;
        if (near->branch == NO_ID || !uses_decide(&drop->uses, near->branch, 1, &if_last) ||
            !uses_decide(&drop->uses, near->branch, 2, &if_not) || if_last == if_not ||
            near->is_taken != if_last)
            continue;
        NodeId side =
            if_last ? body->nodes.at[near->branch].next : body->nodes.at[near->branch].other;
        bool destroys = near->touch->frees || (near->datum == UNSEEN_DATA && near->writes &&
                                               near->touch->node != body->exit);
        if (destroys && body_dominates(body, side, near->touch->node) &&
            graph_next(&body->predecessors, side).count == 1 &&
            (!best || (near->is_exposed && !best->is_exposed)))
            best = near;
    }
    return best;
}

static bool is_in_object(const Near *near, const Touch *flag)
{
    return near->touch->origin == flag->origin || near->datum == UNSEEN_DATA;
}

bool find_last_reference(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    bool is_count = false;
    VEC_EACH (read, flag->reads) {
        const Near *after = drops(read->touch) ? destruction(read) : NULL;
        is_count |= after != NULL;
        VEC_EACH (write, flag->writes) {
            if (!after || write->touch != read->touch || touch_is_locked(read->touch))
                continue;
            const Near *own = best_near(&write->before, write->touch, is_in_object);
            Clue clue = {PATTERN_LAST_REFERENCE,
                         after->touch->frees || own ? EVIDENCE_SHAPE : EVIDENCE_BOTH_SIDES,
                         .write = write->touch,
                         .read = read->touch,
                         .after = after,
                         .before = own ? own : best_near(&write->before, write->touch, NULL)};
            need_release(inquiry, clue);
            need_acquire(inquiry, clue);
        }
    }
    return is_count;
}
