/* The cycle is told from the finding's second access onwards: each thread in turn sees the effect
 * of the one before, until the last one gets ahead of the finding's first access. */
#include "report/story.h"

#include "report/names.h"

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

char *story_thread(const FindingView *view, uint32_t visit)
{
    const ThreadSummary *threads = view->report->threads.at;
    const char *name = threads[view->visits[visit].thread].name;
    /* Threads of one function may come from several places, so number them by name. */
    uint32_t number = 1;
    for (uint32_t i = 0; i < visit_first_of_thread(view, visit); i++)
        number += visit_first_of_thread(view, i) == i &&
                  g_str_equal(threads[view->visits[i].thread].name, name);
    return number > 1 ? g_strdup_printf("'%s' #%u", name, number) : g_strdup_printf("'%s'", name);
}

char *story_label(const Endpoint *endpoint)
{
    const char *kind = event_names[endpoint->kind];
    const char *detail = endpoint->library;
    if (!kind_is_access(endpoint->kind))
        detail = NULL;
    else if (endpoint->style == ACCESS_ATOMIC)
        detail = order_name(endpoint->order);
    else if (endpoint->style != ACCESS_PLAIN)
        detail = style_names[endpoint->style];
    return detail ? g_strdup_printf("%s %s (%s)", kind, endpoint->object, detail)
                  : g_strdup_printf("%s %s", kind, endpoint->object);
}

const char *story_noun(EventKind kind)
{
    static const char *const nouns[EVENT_JOIN + 1] = {
        [EVENT_FAILED_CAS] = "failed compare-exchange",
        [EVENT_CREATE] = "creation",
        [EVENT_BARRIER] = "barrier wait",
    };
    return nouns[kind] ? nouns[kind] : event_names[kind];
}

/* "store to 'buffer' by memcpy" */
static char *describe(const Endpoint *endpoint)
{
    EventKind kind = endpoint->kind;
    if (kind == EVENT_FENCE)
        return g_strdup("fence");
    const char *preposition = "of";
    if (kind == EVENT_STORE || kind == EVENT_POST)
        preposition = "to";
    else if (kind == EVENT_WAIT || kind == EVENT_BARRIER || kind == EVENT_FAILED_CAS)
        preposition = "on";
    bool is_indirect = endpoint->library && kind_is_access(kind);
    return g_strdup_printf("%s %s '%s'%s%s", story_noun(kind), preposition, endpoint->object,
                           is_indirect ? " by " : "", is_indirect ? endpoint->library : "");
}

char *story_headline(const FindingView *view)
{
    g_autofree char *first = describe(view->first);
    g_autofree char *second = describe(view->second);
    return g_strdup_printf("this %s may %s after the %s%s on %s, but not on %s", first,
                           pair_starts_with_store(view->finding->kind) ? "become visible"
                                                                       : "take effect",
                           g_str_equal(first, second) ? "next " : "", second,
                           model_name(view->models.target), model_name(view->models.reference));
}

static const char *synchronising_verb(EventKind kind)
{
    static const char *const verbs[EVENT_JOIN + 1] = {
        [EVENT_FENCE] = "pass the fence",
        [EVENT_LOCK] = "lock",
        [EVENT_UNLOCK] = "unlock",
        [EVENT_WAIT] = "finish waiting on",
        [EVENT_POST] = "post to",
        [EVENT_BARRIER] = "pass the barrier",
        [EVENT_CREATE] = "create thread",
        [EVENT_START] = "start",
        [EVENT_EXIT] = "end",
        [EVENT_JOIN] = "join thread",
        [EVENT_LOAD] = "read",
        [EVENT_FAILED_CAS] = "read",
        [EVENT_STORE] = "store to",
        [EVENT_UPDATE] = "update",
    };
    return verbs[kind];
}

static void append_action(GString *text, const char *verb, const Endpoint *endpoint)
{
    g_string_append(text, verb);
    if (endpoint->kind != EVENT_START && endpoint->kind != EVENT_EXIT)
        g_string_append_printf(text, " '%s'", endpoint->object);
    g_string_append(text, " here");
    if (endpoint->library && kind_is_access(endpoint->kind))
        g_string_append_printf(text, " (in %s)", endpoint->library);
}

/* What the last access on the cycle means for the finding's first. */
static void append_closing(GString *text, const FindingView *view, Link link, const char *joint)
{
    const char *first = story_noun(view->first->kind);
    if (link == LINK_READ_BY)
        g_string_append_printf(text, "%sin time for the earlier %s to see it", joint, first);
    else if (link == LINK_OVERWRITTEN_BY)
        g_string_append_printf(text, "%sbefore the earlier %s lands on top of it", joint, first);
    else if (link == LINK_SYNCHRONISES)
        g_string_append_printf(text, "%sahead of the earlier %s", joint, first);
}

/* Says so where an access is linked to one of another name. */
static void append_overlaps(GString *text, const FindingView *view, uint32_t visit, bool is_entry,
                            bool is_exit)
{
    bool before = is_entry && link_is_doubtful(view, visit - 1);
    bool after =
        is_exit && visit + 1 == view->finding->cycle.count && link_is_doubtful(view, visit);
    const char *previous = endpoint_at(view, view->visits[visit - 1].exit)->object;
    if (before && after && !g_str_equal(previous, view->first->object))
        g_string_append_printf(text, "; it may overlap '%s' and '%s'", previous,
                               view->first->object);
    else if (before || after)
        g_string_append_printf(text, "; it may overlap '%s'",
                               before ? previous : view->first->object);
}

static char *tell_entry(const FindingView *view, uint32_t visit)
{
    const Endpoint *entry = endpoint_at(view, view->visits[visit].entry);
    Link link = link_after(view, visit - 1);
    g_autofree char *thread = story_thread(view, visit);
    GString *text = g_string_new(NULL);
    g_string_printf(text, "thread %s can ", thread);
    if (link == LINK_READ_BY || link == LINK_OVERWRITTEN_BY) {
        append_action(text, link == LINK_READ_BY ? "see the new" : "then overwrite", entry);
    } else {
        g_string_append(text, link == LINK_UNKNOWN ? "" : "then ");
        append_action(text, synchronising_verb(entry->kind), entry);
    }
    if (link == LINK_READ_BEFORE)
        g_string_append_printf(text, ", too late for %s load", visit == 1 ? "the later" : "that");
    if (visit + 1 == view->finding->cycle.count && visit_is_single(view, visit))
        append_closing(text, view, link_after(view, visit),
                       link == LINK_READ_BEFORE ? " but " : ", ");
    append_overlaps(text, view, visit, true, visit_is_single(view, visit));
    return g_string_free(text, FALSE);
}

static char *tell_exit(const FindingView *view, uint32_t visit)
{
    const Endpoint *exit = endpoint_at(view, view->visits[visit].exit);
    Link link = link_after(view, visit);
    bool is_last = visit + 1 == view->finding->cycle.count;
    GString *text = g_string_new(is_last && link == LINK_READ_BEFORE ? "and still " : "and then ");
    append_action(text, link == LINK_READ_BEFORE ? "read the old" : synchronising_verb(exit->kind),
                  exit);
    if (is_last)
        append_closing(text, view, link, ", ");
    append_overlaps(text, view, visit, false, true);
    return g_string_free(text, FALSE);
}

static char *tell_second(const FindingView *view)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, "the later %s", story_noun(view->second->kind));
    if (view->finding->first == view->finding->second)
        g_string_append(text, " is the same one, the next time that it runs");
    else if (!g_str_equal(view->first->shown_function, view->second->shown_function))
        g_string_append_printf(text, ", in '%s'", view->second->shown_function);
    /* Without this, a reader who knows the reference's basic rules would doubt the finding. */
    const char *reference = model_name(view->models.reference);
    if (view->visits[0].on_reference == RULE_FENCE && view->finding->holder)
        g_string_append_printf(
            text, "; on %s, the call of '%s' on the way may be a fence that holds it back",
            reference, view->finding->holder);
    else if (view->visits[0].on_reference == RULE_FENCE)
        g_string_append_printf(
            text, "; on %s, an atomic operation or fence on the way holds it back", reference);
    else if (view->visits[0].on_reference == RULE_DEPENDENCY)
        g_string_append_printf(
            text, "; on %s, only a dependency holds it back, and compilers may remove that",
            reference);
    return g_string_free(text, FALSE);
}

Steps story_steps(const FindingView *view)
{
    Steps steps = {0};
    g_autofree char *thread = story_thread(view, 0);
    char *opening =
        g_strdup_printf("the earlier %s, in thread %s", story_noun(view->first->kind), thread);
    VEC_PUSH(steps, (Step){view->finding->first, 0, false, opening});
    VEC_PUSH(steps, (Step){view->finding->second, 0, true, tell_second(view)});
    for (uint32_t i = 1; i < view->finding->cycle.count; i++) {
        VEC_PUSH(steps, (Step){view->visits[i].entry, i, false, tell_entry(view, i)});
        if (!visit_is_single(view, i))
            VEC_PUSH(steps, (Step){view->visits[i].exit, i, true, tell_exit(view, i)});
    }
    return steps;
}

void steps_clear(Steps *steps)
{
    VEC_EACH (step, *steps)
        g_free(step->text);
    VEC_FREE(*steps);
}

char *story_rule(const FindingView *view, uint32_t visit, bool on_target)
{
    const Visit *at = &view->visits[visit];
    const char *model = model_name(on_target ? view->models.target : view->models.reference);
    const char *first = story_noun(endpoint_at(view, at->entry)->kind);
    const char *second = story_noun(endpoint_at(view, at->exit)->kind);
    Rule rule = on_target ? at->on_target : at->on_reference;
    switch (rule) {
    case RULE_NONE:
        break;
    case RULE_SINGLE_ACCESS:
        return g_strdup_printf("%s has nothing to order: there is one access", model);
    case RULE_SAME_LOCATION:
        return g_strdup_printf("%s keeps them in order: they touch the same location", model);
    case RULE_PROGRAM_ORDER:
        return g_strdup_printf("%s keeps every %s before a later %s", model, first, second);
    case RULE_FENCE:
        return g_strdup_printf("%s keeps them in order: a fence, or an operation that acts as one "
                               "there, lies between them or is one of them",
                               model);
    case RULE_ACQUIRE:
        return g_strdup_printf("%s keeps them in order: the %s acquires", model, first);
    case RULE_RELEASE:
        return g_strdup_printf("%s keeps them in order: the later %s releases", model, second);
    case RULE_DEPENDENCY:
        return g_strdup_printf("%s keeps them in order if the later %s depends on the value loaded",
                               model, second);
    case RULE_SYNCHRONISATION:
        return g_strdup_printf("%s keeps them in order: one of them synchronises threads", model);
    }
    return g_strdup_printf("%s lets the later %s overtake the earlier %s: on some path no fence, "
                           "acquire or release prevents it",
                           model, second, first);
}
