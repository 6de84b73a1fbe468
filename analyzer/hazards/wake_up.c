/* `wake-up`: each of two threads raises its own flag and then looks at the other's. If a look can
 * be made before the flag is up, both may see nothing: one sleeps for ever, or both enter.
 *
 *     idle = 1;  if (!queued) sleep();          queued = 1;  if (idle) wake();
 *
 * Quiet twin: the same with seq_cst on all four, or a full fence in each thread. */
#include "analyzer/hazards/patterns.h"

enum { MAX_DISTANCE = 2 };

static const FlagRead *tested_read(const Flags *flags, const Near *near)
{
    const FlagSides *other = near->writes || near->is_inside_call || near->distance > MAX_DISTANCE
                                 ? NULL
                                 : flag_of(flags, near->datum);
    if (!other || !near->touch->is_marked)
        return NULL;
    VEC_EACH (read, other->reads)
        if (read->touch == near->touch && read->uses.branches.count > 0 && !read->uses.is_expected)
            return read;
    return NULL;
}

/* A write of the other flag that is followed by an access to this one. */
static bool find_mirror(Inquiry *inquiry, const FlagSides *other, Clue *clue)
{
    VEC_EACH (write, other->writes) {
        if (write->sets_up || !write->touch->is_marked)
            continue;
        const Nears *after =
            inquiry_keep(inquiry, nearby_after(&inquiry->flags->walking, write->touch, NULL));
        VEC_EACH (near, *after) {
            bool overwrites = near->writes && near->touch->is_locked && !near->is_exposed &&
                              near->touch->shape.kind == EVENT_STORE && !clue->write->is_locked &&
                              clue->write->shape.kind == EVENT_STORE;
            if (near->datum == inquiry->flag->datum && near->distance <= MAX_DISTANCE &&
                (overwrites || tested_read(inquiry->flags, near)) &&
                !(touch_is_locked(write->touch) && touch_is_locked(clue->write))) {
                clue->read = write->touch;
                clue->after = near;
                return true;
            }
        }
    }
    return false;
}

void find_wake_up(Inquiry *inquiry)
{
    VEC_EACH (write, inquiry->flag->writes) {
        if (write->sets_up || !write->touch->is_marked)
            continue;
        Nears after =
            *inquiry_keep(inquiry, nearby_after(&inquiry->flags->walking, write->touch, NULL));
        VEC_EACH (near, after) {
            Clue clue = {PATTERN_WAKE_UP, EVIDENCE_BOTH_SIDES, write->touch,         ORDER_SEQ_CST,
                         FENCE_AFTER,     .before = near,      .write = write->touch};
            if (near->is_exposed && near->datum != inquiry->flag->datum &&
                tested_read(inquiry->flags, near) &&
                find_mirror(inquiry, flag_of(inquiry->flags, near->datum), &clue))
                VEC_PUSH(inquiry->clues, clue);
        }
    }
}
