/* `publish` and `reuse`, with both sides in view: one thread touches data and then writes the flag,
 * and another acts on the flag and then touches the same data.
 *
 *     data = 1;  ready = 1;             if (ready) use(data);
 *     use(slot[tail]);  tail++;         if (head + 1 != tail) slot[head] = item;
 *
 * Quiet twins: a statistic or a clock that is only compared with a limit, a thread's read of its
 * own index, and both sides under a lock. */
#include "analyzer/hazards/patterns.h"

enum { MAX_DISTANCE = 10, MAX_CLOSE_DISTANCE = 4 };

static bool has_orders(const FlagSides *flag)
{
    VEC_EACH (write, flag->writes)
        if (order_is_chosen(write->touch))
            return true;
    VEC_EACH (read, flag->reads)
        if (order_is_chosen(read->touch))
            return true;
    return false;
}

/* Whether any read follows it, as the link of a list is followed. */
static bool holds_pointer(const FlagSides *flag)
{
    VEC_EACH (read, flag->reads)
        if (read->uses.is_pointer)
            return true;
    return false;
}

/* A plain variable is taken for a stamp on little evidence, so the shape has to be exact. */
static bool stamps(const FlagSides *flag, const FlagWrite *write, const Near *before,
                   const Near *after)
{
    uint32_t distance = before->distance + after->distance;
    if (before->is_inside_call || after->is_inside_call ||
        before->touch->origin != write->touch->origin || !before->writes || after->writes ||
        touch_is_locked(after->touch) ||
        !(touch_is_locked(write->touch) || write->touch->is_mapped))
        return false;
    return after->is_addressed ? distance <= MAX_DISTANCE && !holds_pointer(flag)
                               : after->is_decided && write->value == VALUE_CONSTANT &&
                                     write->constant != 0 && distance <= 1;
}

/* Every read of the flag asks this again. */
static bool indexes(Inquiry *inquiry, const FlagWrite *write, const Near *before)
{
    uint32_t *known =
        intmap_slot(&inquiry->indexings,
                    key_of((uint32_t)(write - inquiry->flag->writes.at), before->touch->node));
    if (*known == NO_ID)
        *known = write_indexes(write->touch, before->touch);
    return *known;
}

/* `madvise(block, size, mode)`: a constant that only goes into a call that writes is a setting. */
static bool is_only_passed_on(const FlagRead *read, const Near *after)
{
    return after->touch->kind == TOUCH_BUFFERS && after->writes && after->branch == NO_ID &&
           !read->touch->is_cas;
}

/* Whether the value is of a kind that can say "ready" of this data. */
static bool value_tells(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read,
                        const Near *before, const Near *after)
{
    const Uses *uses = &read->uses;
    uint32_t distance = before->distance + after->distance;
    bool is_direct = !before->is_inside_call && !after->is_inside_call;
    bool is_close = is_direct && distance <= MAX_CLOSE_DISTANCE;
    if (write->value == VALUE_ADDRESS)
        return after->is_addressed || (is_close && after->is_decided);
    if (write->value == VALUE_CONSTANT)
        /* Two flags that are cleared one after the other say nothing of each other. */
        return after->is_decided && !uses->is_compared && !is_only_passed_on(read, after) &&
               (write->constant != 0 || !before->touch->is_marked) &&
               distance <= (is_direct && before->writes ? MAX_DISTANCE : MAX_CLOSE_DISTANCE);
    if (indexes(inquiry, write, before))
        return (after->is_decided || after->is_addressed) && distance <= 2 * MAX_DISTANCE;
    return is_close && after->is_decided && !uses->is_bounded && before->writes && !after->writes &&
           (write->value == VALUE_COUNT || !uses->is_compared);
}

static bool tells(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read,
                  const Near *before, const Near *after)
{
    if (read->uses.waits && !before->is_inside_call && !after->is_inside_call)
        return true;
    bool fits = inquiry->flag->signs == SIGN_STAMP
                    ? stamps(inquiry->flag, write, before, after)
                    : read->uses.waits || value_tells(inquiry, write, read, before, after);
    return fits && keeps_company(&inquiry->company, inquiry->flags, inquiry->flag, before->datum);
}

/* A processor keeps an access behind the load that gives its address, and much code counts on that.
 */
static bool is_safe_in_practice(const FlagRead *read, const Clue *clue, bool writer_is_exposed)
{
    bool is_atomic_pointer = read->uses.is_pointer && read->touch->shape.kind == EVENT_UPDATE;
    return clue->after->is_addressed && !is_atomic_pointer &&
           !(writer_is_exposed && (read->uses.is_pointer || clue->after->is_decided));
}

static void inspect(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read, bool is_meant)
{
    const FlagSides *flag = inquiry->flag;
    Clue clue = {0};
    bool is_exposed = false;
    for (int for_read = 0; for_read <= 1; for_read++) {
        if (!match_data(inquiry, write, read, tells, for_read, &clue))
            continue;
        bool frees_slot =
            !clue.before->writes || (clue.after->writes && write->value == VALUE_ADVANCE);
        clue.pattern = frees_slot ? PATTERN_REUSE : PATTERN_PUBLISH;
        bool is_ring = write->value == VALUE_ADVANCE && read->uses.is_compared &&
                       write_indexes(write->touch, clue.before->touch);
        clue.evidence = flag->signs == SIGN_STAMP
                            ? (clue.after->is_addressed ? EVIDENCE_BOTH_SIDES : EVIDENCE_ONE_SIDE)
                        : read->uses.waits || is_meant || is_ring ? EVIDENCE_SHAPE
                                                                  : EVIDENCE_BOTH_SIDES;
        if (!for_read) {
            is_exposed = clue.before->is_exposed;
            need_release(inquiry, clue);
        } else if (!is_safe_in_practice(read, &clue, is_exposed))
            need_acquire(inquiry, clue);
    }
}

static bool is_retry(const FlagRead *read)
{
    const Touch *touch = read->touch;
    return read->uses.is_expected || touch->shape.kind == EVENT_FAILED_CAS ||
           (touch->is_cas && !read->uses.is_address && !expects_constant(touch));
}

void find_hand_overs(Inquiry *inquiry)
{
    bool is_meant = has_orders(inquiry->flag);
    VEC_EACH (read, inquiry->flag->reads) {
        if (read->is_own || is_retry(read))
            continue;
        VEC_EACH (write, inquiry->flag->writes) {
            const Touch *a = write->touch, *b = read->touch;
            /* One name may be many locations, most of which are no flag. */
            if (!write->sets_up && (a->is_signed || b->is_signed) && !(a == b && a->is_cas) &&
                !(touch_is_locked(a) && touch_is_locked(b)))
                inspect(inquiry, write, read, is_meant);
        }
    }
}
