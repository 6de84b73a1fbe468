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

/* Names meet by chance in a large program, so the value has to be of a kind that can say "ready".
 */
static bool tells(const FlagSides *flag, const FlagWrite *write, const FlagRead *read,
                  const Clue *clue)
{
    const Uses *uses = &read->uses;
    uint32_t distance = clue->before->distance + clue->after->distance;
    bool is_direct = !clue->before->is_inside_call && !clue->after->is_inside_call;
    bool is_indexed =
        is_direct &&
        address_of(write->touch->scope->body, touch_node(clue->before->touch)->a).base !=
            clue->before->touch->origin;
    bool is_one_record = is_direct && clue->before->touch->origin == write->touch->origin;
    if (uses->waits)
        return true;
    if (flag->signs == SIGN_STAMP)
        return is_one_record && clue->before->writes && !clue->after->writes &&
               !touch_is_locked(clue->after->touch) && distance <= MAX_DISTANCE &&
               (clue->after->is_addressed
                    ? !uses->is_pointer
                    : write->value == VALUE_CONSTANT && write->constant != 0 && distance <= 1);
    switch (write->value) {
    case VALUE_ADDRESS:
        return clue->after->is_addressed || (is_direct && distance <= MAX_CLOSE_DISTANCE);
    case VALUE_CONSTANT:
        return clue->after->is_decided && !uses->is_compared &&
               distance <= (is_direct ? MAX_DISTANCE : MAX_CLOSE_DISTANCE) &&
               (clue->before->writes || distance <= MAX_CLOSE_DISTANCE);
    case VALUE_ADVANCE:
        return (is_indexed || clue->before->touch->kind == TOUCH_BUFFERS) &&
               distance <= 2 * MAX_DISTANCE;
    default:
        return is_indexed && (uses->is_compared || clue->after->is_addressed) &&
               distance <= MAX_DISTANCE;
    }
}

/* A processor keeps an access behind the load that gives its address, and much code counts on that.
 */
static bool is_safe_in_practice(const FlagRead *read, const Clue *clue, bool writer_is_exposed)
{
    bool is_atomic_pointer = read->uses.is_pointer && read->touch->shape.kind == EVENT_UPDATE;
    return clue->after->is_addressed && !is_atomic_pointer &&
           !(writer_is_exposed && (read->uses.is_pointer || clue->after->is_decided));
}

static bool has_orders(const FlagSides *flag)
{
    VEC_EACH (write, flag->writes)
        if (order_releases(write->touch->shape.order))
            return true;
    VEC_EACH (read, flag->reads)
        if (order_acquires(read->touch->shape.order))
            return true;
    return false;
}

static void inspect(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read)
{
    const FlagSides *flag = inquiry->flag;
    Clue clue = {.evidence =
                     read->uses.waits || has_orders(flag) ? EVIDENCE_SHAPE : EVIDENCE_BOTH_SIDES};
    bool is_exposed = false;
    for (int for_read = 0; for_read <= 1; for_read++) {
        if (!match_data(write, read, for_read, &clue) || !tells(flag, write, read, &clue))
            continue;
        bool frees_slot =
            !clue.before->writes || (clue.after->writes && write->value == VALUE_ADVANCE);
        clue.pattern = frees_slot ? PATTERN_REUSE : PATTERN_PUBLISH;
        if (flag->signs == SIGN_STAMP)
            clue.evidence = clue.after->is_addressed ? EVIDENCE_BOTH_SIDES : EVIDENCE_ONE_SIDE;
        if (!for_read) {
            is_exposed = clue.before->is_exposed;
            need_release(inquiry, clue);
        } else if (!is_safe_in_practice(read, &clue, is_exposed))
            need_acquire(inquiry, clue);
    }
}

void find_hand_overs(Inquiry *inquiry)
{
    VEC_EACH (write, inquiry->flag->writes)
        VEC_EACH (read, inquiry->flag->reads) {
            bool is_retry = read->uses.is_expected || read->touch->shape.kind == EVENT_FAILED_CAS ||
                            (read->touch == write->touch && read->touch->is_cas);
            if (!write->sets_up && !read->is_own && !is_retry &&
                !(touch_is_locked(write->touch) && touch_is_locked(read->touch)))
                inspect(inquiry, write, read);
        }
}
