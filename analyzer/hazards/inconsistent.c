/* `inconsistent`: the author has given the flag an order at one access and not at another like it,
 * or has given the wrong one.
 *
 *     store(&r->tail, r->tail + 1, release);     here, but there      r->tail += 1;
 *     list = exchange(&head, NULL, release);     which takes the list, and so has to acquire
 *
 * Quiet twin: a store that only resets the flag. */
#include "analyzer/hazards/patterns.h"

static bool is_written(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return near->writes && !near->is_inside_call;
}

static bool is_addressed(const Near *near, const Touch *flag G_GNUC_UNUSED)
{
    return near->is_addressed;
}

static bool follow_one_datum(const FlagWrite *a, const FlagWrite *b)
{
    VEC_EACH (first, a->before)
        VEC_EACH (second, b->before)
            if (first->datum == second->datum && is_written(first, a->touch) &&
                is_written(second, b->touch))
                return true;
    return false;
}

/* Where the values say nothing, the data written before them must. Side by side in one function,
 * the two are the author's choice. */
static bool are_alike(const Scopes *scopes, const FlagWrite *a, const FlagWrite *b)
{
    return a->value == b->value &&
           (a->value == VALUE_ADVANCE || a->value == VALUE_ADDRESS ||
            (a->value == VALUE_CONSTANT && a->constant == b->constant && a->constant != 0) ||
            (a->value == VALUE_OTHER &&
             touch_function(scopes, a->touch) != touch_function(scopes, b->touch) &&
             follow_one_datum(a, b)));
}

static bool is_released_by_choice(const Touch *touch)
{
    return touch->shape.order == ORDER_RELEASE || touch->shape.order == ORDER_ACQ_REL;
}

static bool is_decided(const Near *near, const Touch *flag)
{
    return near->is_decided && !near->is_addressed && !touch_is_locked(near->touch) &&
           near->datum != touch_datum(flag) &&
           (near->touch->node == flag->scope->body->exit || near->touch->is_mapped);
}

/* Only where the writer is not in view: else the data says whether this read needs an order. */
static void find_unlike_reads(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    bool is_acquired = false;
    VEC_EACH (write, flag->writes)
        if (!write->sets_up)
            return;
    VEC_EACH (read, flag->reads) {
        is_acquired |= order_is_chosen(read->touch);
        /* The words of a buffer share a name, and not all are flags. */
        if (touch_offset(read->touch) != touch_offset(flag->reads.at[0].touch))
            return;
    }
    VEC_EACH (read, flag->reads)
        if (is_acquired && !touch_is_locked(read->touch))
            need_acquire(inquiry,
                         (Clue){PATTERN_INCONSISTENT, EVIDENCE_OWN_ORDERS, .read = read->touch,
                                .after = best_near(&read->after, read->touch, is_decided)});
}

/* An update that empties a pointer takes what was published there. */
static void find_takes(Inquiry *inquiry, const FlagWrite *published)
{
    VEC_EACH (read, inquiry->flag->reads) {
        const Touch *touch = read->touch;
        int64_t stored = 0;
        if (touch->shape.kind != EVENT_UPDATE || touch_node(touch)->arith != ARITH_NONE ||
            !body_constant(touch->scope->body, touch_node(touch)->b, &stored))
            continue;
        /* A compare-exchange takes what it expects, which is no news if the caller gave it. */
        Members extra = body_extra(touch->scope->body, touch_node(touch));
        if (touch->is_cas &&
            !body_definition(touch->scope->body,
                             pointer_origin(touch->scope->body, extra.at[extra.count - 1])))
            continue;
        const Near *after = best_near(&read->after, touch, touch->is_cas ? NULL : is_addressed);
        bool is_meant = is_released_by_choice(published->touch);
        need_acquire(inquiry,
                     (Clue){is_meant ? PATTERN_INCONSISTENT : PATTERN_PUBLISH,
                            is_meant ? EVIDENCE_SHAPE : EVIDENCE_BOTH_SIDES,
                            .write = published->touch,
                            .before = best_near(&published->before, published->touch, is_written),
                            .read = touch, .after = after});
    }
}

void find_inconsistent(Inquiry *inquiry)
{
    const FlagSides *flag = inquiry->flag;
    const FlagWrite *published = NULL;
    find_unlike_reads(inquiry);
    VEC_EACH (released, flag->writes) {
        if (released->value == VALUE_ADDRESS && released->touch->is_marked && !released->sets_up &&
            (!published || is_released_by_choice(released->touch)))
            published = released;
        if (!is_released_by_choice(released->touch))
            continue;
        VEC_EACH (write, flag->writes)
            if (!write->sets_up && !write->touch->is_locked && !order_is_chosen(write->touch) &&
                are_alike(inquiry->flags->walking.scopes, write, released))
                need_release(inquiry,
                             (Clue){PATTERN_INCONSISTENT, EVIDENCE_OWN_ORDERS,
                                    .write = write->touch,
                                    .before = best_near(&write->before, write->touch, is_written)});
    }
    if (published)
        find_takes(inquiry, published);
}
