/* `lock`: a word that is taken by a tested exchange must be taken with an acquire and let go with a
 * release, or what is done under it leaks out.
 *
 *     while (exchange(&word, 1)) {}   count++;   word = 0;
 *
 * Quiet twin: a relaxed peek before the exchange, and the store that sets the word up. */
#include "analyzer/hazards/patterns.h"

static bool is_take(const FlagRead *read)
{
    const Touch *touch = read->touch;
    const Node *node = touch_node(touch);
    const Body *body = touch->scope->body;
    int64_t constant = 0;
    if (touch->shape.kind != EVENT_UPDATE)
        return false;
    if (touch->is_cas)
        return body_constant(body, body_extra(body, node).at[node->extra.count - 1], &constant) &&
               !(body_constant(body, node->b, &constant) && constant == 0);
    return read->uses.branches.count > 0 &&
           (node->arith == ARITH_NONE || node->arith == ARITH_OR) &&
           body_constant(body, node->b, &constant) && constant != 0;
}

static bool spins(const FlagRead *take)
{
    const Body *body = take->touch->scope->body;
    NodeId start = take->touch->is_cas ? graph_next(&body->predecessors, take->touch->node).at[0]
                                       : take->touch->node;
    return body->loop[start] != NO_ID &&
           (take->uses.waits || loop_is_idle(take->touch->scope, body->loop[start]) ||
            take->uses.is_address);
}

static bool may_let_go(const FlagSides *flag, const FlagWrite *write)
{
    VEC_EACH (read, flag->reads)
        if (read->touch == write->touch && is_take(read))
            return false;
    return !write->sets_up;
}

/* The take that the write follows in its own scope, or NULL. */
static const FlagRead *take_before(const FlagSides *flag, const FlagWrite *write)
{
    const FlagRead *found = NULL;
    VEC_EACH (read, flag->reads)
        if (read->touch->scope == write->touch->scope && read->touch->node < write->touch->node &&
            is_take(read))
            found = read;
    return found;
}

/* Another word of the same record that is let go along with this one is no data of it. */
static bool is_guarded(const Near *near, const Touch *flag)
{
    bool is_sibling = near->touch->origin == flag->origin && near->touch->kind == TOUCH_ACCESS &&
                      near->touch->written != NO_ID &&
                      touch_node(near->touch)->imm == touch_node(flag)->imm && !flag->is_marked;
    return near->touch->shape.kind != EVENT_UPDATE && !is_sibling &&
           (near->writes || near->datum != UNSEEN_DATA || !near->is_inside_call);
}

static bool is_read_under(const Near *near, const Touch *flag)
{
    return is_guarded(near, flag) && (!near->writes || near->datum == UNSEEN_DATA) &&
           !near->is_addressed;
}

/* Only the side of the test on which the old value was "free" holds the lock. */
static const Near *data_under(const FlagRead *take, Inquiry *inquiry)
{
    Nears held = {0};
    VEC_EACH (near, take->after) {
        bool is_taken = false;
        if (take->touch->is_cas || near->branch == NO_ID ||
            !uses_decide(&take->uses, near->branch, 0, &is_taken) || is_taken == near->is_taken)
            VEC_PUSH(held, *near);
    }
    return best_near(inquiry_keep(inquiry, held), take->touch, is_read_under);
}

bool find_lock(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    const FlagRead *spinning = NULL, *any = NULL;
    bool is_paired = false;
    VEC_EACH (read, flag->reads)
        if (is_take(read)) {
            any = read;
            spinning = spins(read) ? read : spinning;
        }
    VEC_EACH (write, flag->writes)
        is_paired |= may_let_go(flag, write) && take_before(flag, write) &&
                     write->value == VALUE_CONSTANT && write->constant == 0;
    if (!any || (!spinning && !is_paired))
        return false;
    Clue clue = {PATTERN_LOCK, EVIDENCE_SHAPE, .read = (spinning ? spinning : any)->touch,
                 .after = data_under(spinning ? spinning : any, inquiry)};
    const FlagWrite *example = NULL;
    VEC_EACH (write, flag->writes) {
        const FlagRead *take = take_before(flag, write);
        if (!may_let_go(flag, write) ||
            (!take && !write->touch->scope->is_open &&
             !(write->touch->is_marked && write->value == VALUE_CONSTANT)))
            continue;
        example = write;
        clue.write = write->touch;
        clue.before = best_near(&write->before, write->touch, is_guarded);
        clue.evidence = take ? EVIDENCE_SHAPE : EVIDENCE_OWN_ORDERS;
        need_release(inquiry, clue);
    }
    VEC_EACH (read, flag->reads)
        if (is_take(read) && example)
            need_acquire(inquiry,
                         (Clue){PATTERN_LOCK, EVIDENCE_SHAPE, .write = example->touch,
                                .before = best_near(&example->before, example->touch, is_guarded),
                                .read = read->touch, .after = data_under(read, inquiry)});
    return true;
}
