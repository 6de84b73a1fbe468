#include "report/failure_story.h"

#include "report/story.h"

char *failure_headline(const Report *report, const Failure *failure)
{
    ModelPair models = report->exploration.models;
    return failure->on_reference
               ? g_strdup_printf("%s on %s too, so it is no porting fault", failure->text,
                                 model_name(models.reference))
               : g_strdup_printf("%s on %s, but not on %s", failure->text,
                                 model_name(models.target), model_name(models.reference));
}

char *failure_thread(const Failure *failure, const TraceStep *step)
{
    uint64_t namesakes = 0;
    VEC_EACH (other, failure->steps)
        if (other->thread < step->thread && g_str_equal(other->thread_name, step->thread_name))
            namesakes |= (uint64_t)1 << other->thread % 64;
    return namesakes
               ? g_strdup_printf("'%s' #%d", step->thread_name, __builtin_popcountll(namesakes) + 1)
               : g_strdup_printf("'%s'", step->thread_name);
}

char *failure_value(const Report *report, const TraceStep *step)
{
    bool writes = report->endpoints.at[step->access].kind == EVENT_STORE;
    return step->value ? g_strconcat(writes ? "writes " : "reads ", step->value, NULL)
                       : g_strdup("");
}

static char *describe_deed(const Report *report, const TraceStep *step)
{
    static const char *const deeds[EVENT_JOIN + 1] = {[EVENT_CREATE] = "starts a thread",
                                                      [EVENT_START] = "starts",
                                                      [EVENT_EXIT] = "ends",
                                                      [EVENT_JOIN] = "joins a thread"};
    const Endpoint *access = &report->endpoints.at[step->access];
    g_autofree char *value = failure_value(report, step);
    g_autofree char *object =
        *access->object ? g_strdup_printf("'%s'", access->object) : g_strdup("memory");
    if (deeds[access->kind])
        return g_strdup(deeds[access->kind]);
    if (step->value)
        return g_strconcat(value, access->kind == EVENT_STORE ? " to " : " from ", object, NULL);
    return access->library ? g_strdup_printf("calls %s on %s", access->library, object)
                           : g_strdup("returns, which ends the life of its locals");
}

char *failure_step(const Report *report, const Failure *failure, const TraceStep *step)
{
    g_autofree char *thread = failure_thread(failure, step), *deed = describe_deed(report, step);
    ModelPair models = report->exploration.models;
    return step->overtakes
               ? g_strdup_printf("%s %s; %s lets this overtake step %td, and %s does not", thread,
                                 deed, model_name(models.target), step - failure->steps.at,
                                 model_name(models.reference))
               : g_strconcat(thread, " ", deed, NULL);
}

char *exploration_summary(const Report *report)
{
    const Exploration *run = &report->exploration;
    uint32_t faults = exploration_count_faults(run), others = run->failures.count - faults;
    const char *target = model_name(run->models.target),
               *reference = model_name(run->models.reference);
    GString *text = g_string_new(NULL);
    if (faults > 0)
        g_string_printf(text, "%u failure%s on %s that %s does not have", faults, plural(faults),
                        target, reference);
    else
        g_string_printf(text, "%s on %s that %s does not have",
                        run->ending >= ENDING_CUT_SHORT ? "unfinished, with no failure so far"
                                                        : "no failure",
                        target, reference);
    if (others > 0)
        g_string_append_printf(text, ", and %u on both", others);
    /* As when only the search with open counters came to an end. */
    if (run->executions == 0 && run->ending == ENDING_IN_DOUBT)
        return g_string_free(text, FALSE);
    g_string_append_printf(text, ": %" PRIu64 " execution%s, ", run->executions,
                           plural(run->executions));
    if (run->fresh == 0)
        g_string_append(text, "none new");
    else
        g_string_append_printf(text, "%" PRIu64 " new%s", run->fresh,
                               faults > 0 ? "" : " but harmless to this test");
    return g_string_free(text, FALSE);
}
