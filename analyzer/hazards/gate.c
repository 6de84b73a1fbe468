/* `inconsistent` between the two functions of a gate: a library lets its caller in through one, and
 * out through the other. All the data is the caller's, so only the order on one side says that the
 * other needs one too.
 *
 *     void post(sem *s) { fetch_add(&s->free, 1, release); }
 *     bool try(sem *s)  { n = s->free; return n > 0 && cas(&s->free, n, n - 1, relaxed); }
 *
 * Quiet twin: a function that only asks, and changes nothing. */
#include "analyzer/hazards/patterns.h"

enum { ONE_TOUCH_AND_CALLER = 3 };

static bool has_update(const Scope *scope)
{
    VEC_EACH (touch, scope->touches)
        if (touch->shape.kind == EVENT_UPDATE)
            return true;
    return false;
}

static bool lets_in(const FlagRead *read)
{
    const Touch *touch = read->touch;
    const Near *exit = best_near(&read->after, touch, near_is_caller);
    return exit && !read->is_own && touch->shape.kind != EVENT_FAILED_CAS &&
           (exit->is_decided || touch->shape.kind == EVENT_UPDATE) &&
           (read->uses.waits || has_update(touch->scope));
}

/* The read of the scope that has to acquire; NULL if there is none, or if one does. */
static const FlagRead *unordered_entrance(const FlagSides *flag, const Scope *scope)
{
    const FlagRead *last = NULL;
    VEC_EACH (read, flag->reads) {
        if (read->touch->scope != scope || !lets_in(read))
            continue;
        if (!best_near(&read->after, read->touch, near_is_caller)->is_exposed)
            return NULL;
        last = !last || last->touch->shape.kind != EVENT_UPDATE ? read : last;
    }
    return last;
}

/* Whether the write is all that stands between the caller's work and the next thread. */
static bool lets_out(const FlagWrite *write)
{
    const Near *entry = best_near(&write->before, write->touch, near_is_caller);
    VEC_EACH (near, write->before)
        if (near->writes && near != entry && near->datum != UNSEEN_DATA)
            return false;
    return entry && !write->sets_up && write->touch->is_marked && write->value != VALUE_ADDRESS;
}

static bool scope_releases(const FlagSides *flag, const Scope *scope)
{
    VEC_EACH (write, flag->writes)
        if (write->touch->scope == scope && order_is_chosen(write->touch) &&
            order_releases(write->touch->shape.order))
            return true;
    return false;
}

static bool gives_back(const FlagWrite *write)
{
    if (write->value == VALUE_CONSTANT)
        return write->constant == 0;
    return write->value == VALUE_COUNT && write->touch->scope->body->result == NO_ID &&
           write->touch->scope->touches.count == ONE_TOUCH_AND_CALLER;
}

void find_gates(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    const FlagWrite *out = NULL;
    const FlagRead *in = NULL;
    VEC_EACH (write, flag->writes)
        out = write->touch->shape.order == ORDER_RELEASE && lets_out(write) ? write : out;
    VEC_EACH (read, flag->reads) {
        if (!read->touch->scope->is_open || scope_releases(flag, read->touch->scope))
            continue;
        in = order_acquires(read->touch->shape.order) && read->touch->shape.kind == EVENT_UPDATE &&
                     lets_in(read) && (read->touch->is_cas || read->uses.branches.count > 0)
                 ? read
                 : in;
        if (out && unordered_entrance(flag, read->touch->scope) == read)
            need_acquire(inquiry,
                         (Clue){PATTERN_INCONSISTENT, EVIDENCE_OWN_ORDERS, .write = out->touch,
                                .before = best_near(&out->before, out->touch, near_is_caller),
                                .read = read->touch,
                                .after = best_near(&read->after, read->touch, near_is_caller)});
    }
    VEC_EACH (write, flag->writes)
        if (in && write->touch->scope != in->touch->scope && gives_back(write) && lets_out(write))
            need_release(inquiry,
                         (Clue){PATTERN_INCONSISTENT, EVIDENCE_OWN_ORDERS, .write = write->touch,
                                .before = best_near(&write->before, write->touch, near_is_caller),
                                .read = in->touch,
                                .after = best_near(&in->after, in->touch, near_is_caller)});
}
