/* `publish` and `reuse` with another process or the kernel: a word in shared memory that this code
 * only reads, or only moves on.
 *
 *     while (*(volatile unsigned *)at == 0) {}  use(at[1]);      nothing here writes *at
 *     ring->entries[tail] = request;  *ring->tail = tail + 1;    nothing here waits for that
 *
 * Quiet twin: a statistic in the same memory, which indexes nothing. */
#include "analyzer/hazards/patterns.h"

/* A library cannot know where a word lies that it has only a pointer to. */
static bool is_outside(const Inquiry *inquiry, const Touch *touch)
{
    const Scopes *scopes = inquiry->flags->walking.scopes;
    const Datum *datum = &scopes->data.all.at[inquiry->flag->datum];
    return touch->is_mapped || (touch->is_marked && datum->declaration.line == 0 &&
                                (datum->holder != NO_ID || !scopes->has_main));
}

/* In the same buffer, record or mapping as the flag. */
static bool is_beside(const Near *near, const Touch *flag)
{
    const Touch *touch = near->touch;
    if (near->is_inside_call || touch->kind == TOUCH_UNSEEN || near->is_addressed)
        return false;
    if (near->datum == touch_datum(flag))
        return touch->kind != TOUCH_ACCESS || touch_offset(touch) != touch_offset(flag);
    return touch->origin == flag->origin ||
           (touch->is_mapped && flag->is_mapped && !touch->is_marked);
}

static bool is_received(const Near *near, const Touch *flag)
{
    return near->is_decided && is_beside(near, flag);
}

static bool is_left_to_caller(const Near *near, const Touch *flag)
{
    return near_is_caller(near, flag) && near->is_decided;
}

static void find_received(Inquiry *inquiry)
{
    VEC_EACH (read, inquiry->flag->reads) {
        const Touch *touch = read->touch;
        if (!touch->is_marked || !is_outside(inquiry, touch) || touch_is_locked(touch) ||
            read->uses.branches.count == 0)
            continue;
        const Near *after = best_near(&read->after, touch, is_received);
        if (!after && read->uses.is_compared)
            after = best_near(&read->after, touch, is_left_to_caller);
        need_acquire(inquiry,
                     (Clue){PATTERN_PUBLISH, EVIDENCE_ONE_SIDE, .read = touch, .after = after});
    }
}

static bool has_ordered_mapping(const Flags *flags)
{
    VEC_EACH (other, flags->all)
        VEC_EACH (write, other->writes)
            if (write->touch->is_mapped &&
                ((other->signs & SIGN_FENCED) || order_is_chosen(write->touch)))
                return true;
    return false;
}

/* A plain word that is only moved on might be a statistic, unless its author orders another like
 * it. */
static bool is_position(const Inquiry *inquiry)
{
    bool indexes = false, is_read_back = false;
    VEC_EACH (read, inquiry->flag->reads) {
        indexes |= read->uses.is_address && !read->uses.is_pointer;
        is_read_back |= !read->is_own;
    }
    return inquiry->flag->signs == SIGN_MAPPED
               ? !is_read_back && has_ordered_mapping(inquiry->flags)
               : indexes;
}

static void find_sent(Inquiry *inquiry)
{
    const Scopes *scopes = inquiry->flags->walking.scopes;
    bool has_own_pointer = scopes->data.all.at[inquiry->flag->datum].holder != NO_ID;
    VEC_EACH (write, inquiry->flag->writes) {
        const Touch *touch = write->touch;
        if (write->sets_up || touch->shape.kind != EVENT_STORE ||
            (write->value != VALUE_ADVANCE && write->value != VALUE_OTHER) || !touch->is_signed ||
            !(touch->is_mapped || (has_own_pointer && is_outside(inquiry, touch))) ||
            touch_is_locked(touch) || !is_position(inquiry))
            continue;
        const Near *before = best_near(&write->before, touch, is_beside);
        before = before && before->touch->is_mapped
                     ? before
                     : best_near(&write->before, touch, near_is_caller);
        need_release(inquiry, (Clue){before && before->datum != UNSEEN_DATA && !before->writes
                                         ? PATTERN_REUSE
                                         : PATTERN_PUBLISH,
                                     EVIDENCE_ONE_SIDE, .write = touch, .before = before});
    }
}

void find_other_party(Inquiry *inquiry)
{
    bool is_written_here = false;
    VEC_EACH (write, inquiry->flag->writes)
        is_written_here |= !write->sets_up;
    if (is_written_here)
        find_sent(inquiry);
    else
        find_received(inquiry);
}
