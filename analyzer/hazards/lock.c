/* `lock`: a word that is taken by a tested exchange must be taken with an acquire and let go with a
 * release, or what is done under it leaks out.
 *
 *     while (exchange(&word, 1)) {}   count++;   word = 0;
 *
 * Quiet twin: a relaxed peek before the exchange, and the store that sets the word up. */
#include "analyzer/hazards/exclusion.h"
#include "analyzer/hazards/patterns.h"

static bool may_let_go(const FlagSides *flag, const FlagWrite *write)
{
    VEC_EACH (read, flag->reads)
        if (read->touch == write->touch && takes_lock(&read->uses))
            return false;
    return !write->sets_up;
}

/* The take that the write follows in its own scope, or NULL. */
static const FlagRead *take_before(const FlagSides *flag, const FlagWrite *write)
{
    const FlagRead *found = NULL;
    VEC_EACH (read, flag->reads)
        if (read->touch->scope == write->touch->scope && read->touch->node < write->touch->node &&
            takes_lock(&read->uses))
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
        if (takes_lock(&read->uses)) {
            any = read;
            spinning = spins_for_lock(&read->uses) ? read : spinning;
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
        if (takes_lock(&read->uses) && example)
            need_acquire(inquiry,
                         (Clue){PATTERN_LOCK, EVIDENCE_SHAPE, .write = example->touch,
                                .before = best_near(&example->before, example->touch, is_guarded),
                                .read = read->touch, .after = data_under(read, inquiry)});
    return true;
}
