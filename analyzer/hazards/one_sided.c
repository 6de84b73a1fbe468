/* `publish` where one side is not in view: it is a callback or the library's caller. Unknown code,
 * and the entry and exit of a library function, then stand for data.
 *
 *     node->next = top;  cas(&top, ..., node);          whoever takes the pointer reads the node
 *     job->run(job);  current = NULL;                   and someone waits for that
 *
 * Quiet twin: a stop flag, whose reader goes on working or ends. */
#include "analyzer/hazards/patterns.h"

static bool is_pointed_to(const Near *near, const Touch *flag)
{
    return near->writes && !near->is_inside_call && near->touch->origin != flag->origin &&
           value_comes_from(flag->scope->body, touch_node(flag)->b, near->touch->origin);
}

static bool is_unseen(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return near->touch->kind == TOUCH_UNSEEN;
}

static bool is_written(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return near->writes && !touch_is_locked(near->touch);
}

static bool is_not_addressed(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return !near->is_addressed && !touch_is_locked(near->touch);
}

static void find_published_pointers(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    const FlagRead *taker = NULL;
    VEC_EACH (read, flag->reads)
        if (!read->uses.is_expected && !touch_is_locked(read->touch) &&
            read->touch->shape.kind != EVENT_FAILED_CAS && (!taker || read->uses.is_pointer))
            taker = read;
    VEC_EACH (write, flag->writes)
        if (taker && write->value == VALUE_ADDRESS && !write->touch->is_fresh &&
            write->touch->is_marked && (flag->signs & SIGN_ATOMIC))
            need_release(inquiry,
                         (Clue){PATTERN_PUBLISH, EVIDENCE_BOTH_SIDES, .write = write->touch,
                                .before = best_near(&write->before, write->touch, is_pointed_to),
                                .read = taker->touch});
}

/* Whether a waiting thread goes on once it sees what is written. */
static bool ends_wait(const FlagWrite *write, const FlagRead *read)
{
    const Body *body = read->touch->scope->body;
    VEC_EACH (branch, read->uses.branches) {
        bool is_taken = false;
        if (write->value == VALUE_CONSTANT &&
            uses_decide(&read->uses, *branch, write->constant, &is_taken))
            return !body_in_loop(
                body, is_taken ? body->nodes.at[*branch].next : body->nodes.at[*branch].other,
                body->loop[read->touch->node]);
    }
    return write->value != VALUE_CONSTANT;
}

static void find_awaited(Inquiry *inquiry, const FlagRead *read)
{
    VEC_EACH (write, inquiry->flag->writes) {
        if (write->sets_up || write->touch == read->touch || !ends_wait(write, read))
            continue;
        Clue clue = {PATTERN_PUBLISH,
                     EVIDENCE_ONE_SIDE,
                     .write = write->touch,
                     .read = read->touch,
                     .before = best_near(&write->before, write->touch, is_unseen),
                     .after = best_near(&read->after, read->touch, is_unseen)};
        if (!clue.before && !clue.after)
            continue;
        clue.before =
            clue.before ? clue.before : best_near(&write->before, write->touch, is_written);
        clue.after =
            clue.after ? clue.after : best_near(&read->after, read->touch, is_not_addressed);
        if (!clue.before || !clue.after)
            continue;
        need_release(inquiry, clue);
        need_acquire(inquiry, clue);
    }
}

/* A position that a library moves on behind a fence is there to be read before the data. */
static void find_offered(Inquiry *inquiry, const FlagRead *read)
{
    VEC_EACH (write, inquiry->flag->writes) {
        Clue clue = {PATTERN_PUBLISH,
                     EVIDENCE_OWN_ORDERS,
                     .write = write->touch,
                     .read = read->touch,
                     .before = best_near(&write->before, write->touch, is_unseen),
                     .after = best_near(&read->after, read->touch, is_unseen)};
        if (write->value != VALUE_ADVANCE || !clue.before || clue.before->is_exposed ||
            !clue.after || !clue.after->is_decided || clue.after->branch == NO_ID)
            continue;
        need_acquire(inquiry, clue);
    }
}

static bool acquires_another(const FlagRead *read)
{
    VEC_EACH (touch, read->touch->scope->touches)
        if (touch->read != NO_ID && touch->read != read->touch->read && order_is_chosen(touch))
            return true;
    return false;
}

void find_one_sided(Inquiry *inquiry)
{
    find_published_pointers(inquiry);
    VEC_EACH (read, inquiry->flag->reads) {
        const Touch *touch = read->touch;
        if (touch_is_locked(touch) || read->is_own || read->uses.is_expected ||
            read->uses.branches.count == 0)
            continue;
        if (read->uses.waits)
            find_awaited(inquiry, read);
        /* Of a ring's two positions, the one that is not acquired is the reader's own. */
        else if (touch->scope->is_open && read->uses.is_compared && !touch->is_mapped &&
                 !acquires_another(read))
            find_offered(inquiry, read);
    }
}
