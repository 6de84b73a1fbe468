/* `set-up-once`: a flag is set under a lock, and tested outside it to save taking the lock. A
 * thread that skips the lock gets no order from it.
 *
 *     if (!ready) { lock();  if (!ready) { table = build();  ready = 1; }  unlock(); }  use(table);
 *
 * Quiet twin: always taking the lock, and a cached constant that stands for nothing else. */
#include "analyzer/hazards/patterns.h"

static bool is_set_under_lock(const Near *near, const Touch *flag)
{
    return near->writes && near->touch->is_locked && near->touch->node < flag->node;
}

static bool is_used_freely(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return !touch_is_locked(near->touch);
}

/* Whether the test decides if the thread goes on to the write. */
static bool guards(const FlagRead *read, const FlagWrite *write)
{
    const Body *body = read->touch->scope->body;
    if (read->touch->scope != write->touch->scope || touch_is_locked(read->touch) ||
        read->touch->shape.kind != EVENT_LOAD)
        return false;
    VEC_EACH (branch, read->uses.branches) {
        bool if_unset = false;
        if (uses_decide(&read->uses, *branch, 0, &if_unset) &&
            body_dominates(body,
                           if_unset ? body->nodes.at[*branch].next : body->nodes.at[*branch].other,
                           write->touch->node))
            return true;
    }
    return false;
}

bool find_set_up_once(Inquiry *inquiry)
{
    bool is_found = false;
    VEC_EACH (write, inquiry->flag->writes)
        VEC_EACH (read, inquiry->flag->reads) {
            bool sets = write->value == VALUE_CONSTANT
                            ? write->constant != 0
                            : write->value == VALUE_ADDRESS ||
                                  (write->value == VALUE_OTHER &&
                                   (read->uses.is_pointer || read->uses.is_returned));
            if (!write->touch->is_locked || !sets || inquiry->flag->signs == SIGN_STAMP ||
                !guards(read, write))
                continue;
            Clue clue = {PATTERN_SET_UP_ONCE, EVIDENCE_SHAPE, .write = write->touch,
                         .read = read->touch};
            if (!match_data(inquiry, write, read, NULL, false, &clue)) {
                /* The flag is the data itself, or the caller goes on to use it. */
                if (write->value != VALUE_ADDRESS && !(inquiry->flag->signs & SIGN_RETESTED) &&
                    !read->touch->is_marked)
                    continue;
                clue.evidence = EVIDENCE_BOTH_SIDES;
                clue.before = best_near(&write->before, write->touch, is_set_under_lock);
                clue.after = best_near(&read->after, read->touch, is_used_freely);
            }
            if (!clue.before)
                continue;
            is_found = true;
            need_release(inquiry, clue);
            match_data(inquiry, write, read, NULL, true, &clue);
            if (clue.after && (!clue.after->is_addressed || clue.before->is_exposed))
                need_acquire(inquiry, clue);
        }
    return is_found;
}
