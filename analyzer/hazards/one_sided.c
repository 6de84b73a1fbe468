/* `publish` where one side is not in view: it is another process, the kernel, a callback or the
 * library's caller. Unknown code, and the entry and exit of a library function, then stand for
 * data.
 *
 *     node->next = top;  cas(&top, ..., node);          whoever takes the pointer reads the node
 *     job->run(job);  current = NULL;                   and someone waits for that
 *     while (*(volatile unsigned *)at == 0) {}  use(at[1]);      nothing here writes *at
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

/* In the same buffer or record as the flag. */
static bool is_beside(const Near *near, const Touch *flag)
{
    return !near->is_inside_call && near->touch->kind != TOUCH_UNSEEN && !near->is_addressed &&
           (near->touch->origin == flag->origin || near->datum == touch_datum(flag)) &&
           (near->datum != touch_datum(flag) || near->touch->kind != TOUCH_ACCESS ||
            touch_offset(near->touch) != touch_offset(flag));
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

/* A position in shared memory that nothing here acts on is there for the other party. A statistic
 * looks the same, so another word of a mapping has to be ordered by its author. */
static void find_moved_for_others(Inquiry *inquiry)
{
    bool is_in_use = false;
    VEC_EACH (read, inquiry->flag->reads)
        if (!read->is_own)
            return;
    VEC_EACH (other, inquiry->flags->all)
        VEC_EACH (write, other->writes)
            is_in_use |= write->touch->is_mapped &&
                         ((other->signs & SIGN_FENCED) || order_is_chosen(write->touch));
    VEC_EACH (write, inquiry->flag->writes)
        if (is_in_use && write->value == VALUE_ADVANCE && !touch_is_locked(write->touch))
            need_release(inquiry,
                         (Clue){PATTERN_REUSE, EVIDENCE_ONE_SIDE, .write = write->touch,
                                .before = best_near(&write->before, write->touch, is_unseen)});
}

void find_one_sided(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    find_published_pointers(inquiry);
    if (flag->signs & SIGN_MAPPED)
        find_moved_for_others(inquiry);
    bool is_written_here = false;
    VEC_EACH (write, flag->writes)
        is_written_here |= !write->sets_up;
    VEC_EACH (read, flag->reads) {
        if (touch_is_locked(read->touch) || read->is_own || read->uses.is_expected ||
            read->uses.branches.count == 0)
            continue;
        if (read->uses.waits)
            find_awaited(inquiry, read);
        else if (read->touch->scope->is_open && read->uses.is_compared && !read->touch->is_mapped)
            find_offered(inquiry, read);
        const Datum *datum = &inquiry->flags->walking.scopes->data.all.at[flag->datum];
        bool is_outside = datum->holder != NO_ID || !inquiry->flags->walking.scopes->has_main ||
                          read->touch->is_mapped;
        if (!is_written_here && read->touch->is_marked && is_outside &&
            datum->declaration.line == 0)
            need_acquire(inquiry, (Clue){PATTERN_PUBLISH, EVIDENCE_ONE_SIDE, .read = read->touch,
                                         .after = best_near(&read->after, read->touch, is_beside)});
    }
}
