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

/* A short look, which spares most writes the whole walk. With NO_ID, for any flag that is tested.
 */
static bool is_soon_followed(const Flags *flags, const Touch *write, DatumId datum)
{
    Nears after = nearby_just_after(&flags->walking, write, MAX_DISTANCE);
    bool is_found = false;
    VEC_EACH (near, after)
        is_found |=
            datum == NO_ID ? near->is_exposed && tested_read(flags, near) : near->datum == datum;
    VEC_FREE(after);
    return is_found;
}

/* Whether the thread that makes `mine` makes the other write as well. */
static bool is_by_same_thread(const Scopes *scopes, const FlagSides *other, const Touch *theirs,
                              const Touch *mine)
{
    VEC_EACH (write, other->writes) {
        const Touch *copy = write->touch;
        if (copy->scope == mine->scope && touch_site(scopes, copy) == touch_site(scopes, theirs) &&
            body_dominates(mine->scope->body, MIN(copy->node, mine->node),
                           MAX(copy->node, mine->node)))
            return true;
    }
    return false;
}

static bool leads_to(const Scopes *scopes, const Nears *after, const Touch *write)
{
    VEC_EACH (near, *after)
        if (near->touch->kind == TOUCH_ACCESS && near->datum == write->written &&
            touch_site(scopes, near->touch) == touch_site(scopes, write))
            return true;
    return false;
}

/* A write of the other flag that is followed by an access to this one. */
static bool find_mirror(Inquiry *inquiry, const FlagSides *other, const Nears *after_mine,
                        Clue *clue)
{
    const Scopes *scopes = inquiry->flags->walking.scopes;
    VEC_EACH (write, other->writes) {
        if (write->sets_up || !write->touch->is_marked ||
            is_by_same_thread(scopes, other, write->touch, clue->write) ||
            leads_to(scopes, after_mine, write->touch) ||
            !is_soon_followed(inquiry->flags, write->touch, inquiry->flag->datum))
            continue;
        const Nears *after =
            inquiry_keep(inquiry, nearby_after(&inquiry->flags->walking, write->touch, NULL));
        VEC_EACH (near, *after) {
            bool overwrites = near->writes && near->touch->is_locked && !near->is_exposed &&
                              near->touch->shape.kind == EVENT_STORE && !clue->write->is_locked &&
                              clue->write->shape.kind == EVENT_STORE;
            if (near->datum == inquiry->flag->datum && near->distance <= MAX_DISTANCE &&
                (overwrites || tested_read(inquiry->flags, near)) &&
                !(touch_is_locked(write->touch) && touch_is_locked(clue->write)) &&
                !leads_to(scopes, after, clue->write)) {
                clue->read = write->touch;
                clue->after = near;
                return true;
            }
        }
    }
    return false;
}

/* `wants[me] = 1; if (wants[other])` is its own mirror image. */
static bool is_other_element(const Touch *write, const Touch *read)
{
    const Body *body = write->scope->body;
    Element mine, theirs;
    return address_as_element(body, address_of(body, touch_node(write)->a), &mine) &&
           address_as_element(body, address_of(body, touch_node(read)->a), &theirs) &&
           address_equal(mine.array, theirs.array) && mine.offset == theirs.offset &&
           mine.index != theirs.index;
}

/* Nothing here writes the other flag, and the test of it decides on a call to whoever does. */
static bool is_mirrored_outside(const Inquiry *inquiry, const FlagWrite *write,
                                const FlagRead *look)
{
    VEC_EACH (other, flag_of(inquiry->flags, look->touch->read)->writes)
        if (!other->sets_up)
            return false;
    return write->touch->is_mapped && look->touch->is_mapped && !look->uses.is_compared &&
           !look->uses.is_address;
}

void find_wake_up(Inquiry *inquiry)
{
    VEC_EACH (write, inquiry->flag->writes) {
        if (write->sets_up || !write->touch->is_marked ||
            !is_soon_followed(inquiry->flags, write->touch, NO_ID))
            continue;
        Nears after =
            *inquiry_keep(inquiry, nearby_after(&inquiry->flags->walking, write->touch, NULL));
        VEC_EACH (near, after) {
            Clue clue = {PATTERN_WAKE_UP, EVIDENCE_BOTH_SIDES, write->touch,         ORDER_SEQ_CST,
                         FENCE_AFTER,     .before = near,      .write = write->touch};
            const FlagRead *look = near->is_exposed ? tested_read(inquiry->flags, near) : NULL;
            if (!look)
                continue;
            if (near->datum == inquiry->flag->datum
                    ? is_other_element(write->touch, look->touch)
                    : find_mirror(inquiry, flag_of(inquiry->flags, near->datum), &after, &clue) ||
                          is_mirrored_outside(inquiry, write, look))
                VEC_PUSH(inquiry->clues, clue);
        }
    }
}
