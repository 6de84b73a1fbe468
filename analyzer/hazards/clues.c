/* What the patterns share. */
#include "analyzer/hazards/patterns.h"

void need_release(Inquiry *inquiry, Clue clue)
{
    clue.needy = clue.write;
    clue.order = ORDER_RELEASE;
    if (clue.before && clue.before->is_exposed)
        VEC_PUSH(inquiry->clues, clue);
}

void need_acquire(Inquiry *inquiry, Clue clue)
{
    clue.needy = clue.read;
    clue.order = ORDER_ACQUIRE;
    if (clue.after && clue.after->is_exposed)
        VEC_PUSH(inquiry->clues, clue);
}

static unsigned merit(const Near *near)
{
    return 8U * near->is_exposed + 4U * (near->datum != UNSEEN_DATA) + 2U * !near->is_inside_call +
           near->writes;
}

const Near *best_near(const Nears *nears, const Touch *flag, NearTest *test)
{
    const Near *best = NULL;
    VEC_EACH (near, *nears)
        if ((!test || test(near, flag)) && (!best || merit(near) > merit(best)))
            best = near;
    return best;
}

/* Where the write stores a constant, only the side of the test that this leads to learns anything.
 */
static bool learns_of(const FlagWrite *write, const FlagRead *read, const Near *after)
{
    bool is_taken = false;
    return write->value != VALUE_CONSTANT || after->branch == NO_ID ||
           !uses_decide(&read->uses, after->branch, write->constant, &is_taken) ||
           is_taken == after->is_taken;
}

static bool conflict(const Near *before, const Near *after)
{
    return before->datum == after->datum && before->datum != UNSEEN_DATA &&
           (before->writes || after->writes) &&
           !(touch_is_locked(before->touch) && touch_is_locked(after->touch)) &&
           !(before->is_inside_call && after->is_inside_call) && !after->touch->is_fresh;
}

bool match_data(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read, MatchTest *test,
                bool wants_exposed_read, Clue *clue)
{
    uint32_t least = UINT32_MAX;
    if ((write->digest & read->digest) == 0)
        return false;
    VEC_EACH (before, write->before) {
        if ((datum_digest(before->datum) & read->digest) == 0 ||
            before->datum == write->touch->written || before->distance >= least)
            continue;
        VEC_EACH (after, read->after) {
            if (!conflict(before, after))
                continue;
            bool is_exposed = wants_exposed_read ? after->is_exposed : before->is_exposed;
            uint32_t cost = before->distance + after->distance +
                            8U * (before->is_inside_call + after->is_inside_call) +
                            (write->value == VALUE_ADVANCE ? 12U : 4U) *
                                (near_uses_up(before) != after->writes) +
                            1000U * !is_exposed;
            if (cost < least && learns_of(write, read, after) &&
                (!test || test(inquiry, write, read, before, after))) {
                least = cost;
                clue->before = before;
                clue->after = after;
            }
        }
    }
    clue->write = write->touch;
    clue->read = read->touch;
    return least != UINT32_MAX;
}

const Nears *inquiry_keep(Inquiry *inquiry, Nears nears)
{
    VEC_PUSH(inquiry->walks, nears);
    return &VEC_LAST(inquiry->walks);
}

bool near_is_caller(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return touch_node(near->touch)->op == OP_NOP;
}
