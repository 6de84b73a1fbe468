#include "report/hazard_story.h"

#include "report/story.h"

const PatternLesson pattern_lessons[] = {
    [PATTERN_PUBLISH] =
        {"Publish", "A flag says that data is ready before the data is",
         "One thread writes data and then a flag; another tests the flag and then reads the data. "
         "Make the write of the flag a release, and the test an acquire."},
    [PATTERN_REUSE] = {"Reuse", "A flag says that memory is free while it is still in use",
                       "One thread finishes with a slot and moves an index on; another sees that "
                       "and fills the slot. Make the write of the index a release, and the other "
                       "thread's read of it an acquire."},
    [PATTERN_LOCK] = {"Lock", "A home-made lock does not keep its data inside",
                      "Take the lock with an exchange that acquires, and let go of it with a store "
                      "that releases."},
    [PATTERN_LAST_REFERENCE] = {"LastReference",
                                "An object may be destroyed while a former owner still uses it",
                                "Drop a reference with acq_rel; or with a release, and an acquire "
                                "fence before the last owner destroys the object."},
    [PATTERN_SET_UP_ONCE] = {"SetUpOnce",
                             "A thread that skips the lock may see a half-built object",
                             "The test outside the lock gets no order from the lock. Make it an "
                             "acquire, and the write that sets the flag a release."},
    [PATTERN_VERSION] = {"Version", "A reader may accept data that changed under it",
                         "The reader needs an acquire on its first read of the count, and an "
                         "acquire fence before its second. The writer needs a release fence after "
                         "its first change of the count, and a release on its last."},
    [PATTERN_WAKE_UP] = {"WakeUp", "Two threads may each miss the other's flag",
                         "Each thread raises its own flag and then tests the other's. Only seq_cst "
                         "keeps a store before a later load: put a seq_cst fence between the two."},
    [PATTERN_INCONSISTENT] = {"Inconsistent",
                              "A flag has an order at some accesses and not at this one",
                              "Give this access the order that the others like it have: a release "
                              "to hand data over, an acquire to take it."},
};

static const Endpoint *part_of(const Report *report, const Hazard *hazard, Part part)
{
    return hazard->example[part] == NO_ID ? NULL : &report->endpoints.at[hazard->example[part]];
}

static bool is_unseen(const Endpoint *data)
{
    return !data || g_str_equal(data->variable, UNSEEN_NAME);
}

static char *name_of_data(const Endpoint *data)
{
    if (!is_unseen(data))
        return g_strdup_printf("'%s'", data->variable);
    if (!data)
        return g_strdup("its data");
    return g_str_equal(data->library, UNSEEN_CALLER)
               ? g_strdup("the caller's data")
               : g_strdup_printf("the data of %s%s%s", strchr(data->library, ' ') ? "" : "'",
                                 data->library, strchr(data->library, ' ') ? "" : "'");
}

static bool writes(const Endpoint *access)
{
    return access && (access->kind == EVENT_STORE || access->kind == EVENT_UPDATE);
}

static char *tell_meaning(HazardPattern pattern, const char *data, bool is_reader)
{
    const char *whom = is_reader ? "this" : "another";
    switch (pattern) {
    case PATTERN_REUSE:
        return g_strdup_printf("tells %s thread that %s is free", whom, data);
    case PATTERN_LOCK:
        return g_strdup_printf("is a lock that guards %s", data);
    case PATTERN_LAST_REFERENCE:
        return g_strdup_printf("tells the last owner that the others are done with %s", data);
    case PATTERN_SET_UP_ONCE:
        return g_strdup_printf("tells a thread that skips the lock that %s is set up", data);
    case PATTERN_VERSION:
        return g_strdup_printf("tells readers whether %s has changed", data);
    case PATTERN_WAKE_UP:
        return g_strdup_printf("must be visible before this thread looks at %s", data);
    case PATTERN_INCONSISTENT:
        return g_strdup_printf("hands %s over, and has its order elsewhere", data);
    case PATTERN_PUBLISH:
        break;
    }
    return g_strdup_printf("tells %s thread that %s is ready", whom, data);
}

static char *tell_headline(const Report *report, const Hazard *hazard, const HazardStory *story)
{
    bool is_reader = story->need->order == ORDER_ACQUIRE;
    const Endpoint *data = part_of(report, hazard, is_reader ? PART_DATA_AFTER : PART_DATA_BEFORE);
    const Endpoint *other = part_of(report, hazard, is_reader ? PART_DATA_BEFORE : PART_DATA_AFTER);
    g_autofree char *name = name_of_data(is_unseen(data) && !is_unseen(other) ? other : data);
    g_autofree char *meaning = tell_meaning(hazard->pattern, name, is_reader);
    const char *use = is_unseen(data) ? "use" : writes(data) ? "write" : "read";
    const char *noun = story_noun(story->access->kind);
    bool data_comes_later = (story->need->fence == FENCE_NEEDLESS) == is_reader &&
                            (is_reader || story->need->fence == FENCE_AFTER);
    g_autofree char *fault = data_comes_later
                                 ? g_strdup_printf("the %s of it can overtake this %s", use, noun)
                                 : g_strdup_printf("this %s can overtake the %s of it", noun, use);
    return g_strdup_printf("'%s' %s, but on %s %s", hazard->flag, meaning,
                           model_name(report->scan.models.target), fault);
}

static char *tell_data(const Endpoint *data, bool is_before, const char *joint, const char *outcome)
{
    if (is_unseen(data) && g_str_equal(data->library, UNSEEN_CALLER))
        return g_strdup_printf(is_before ? "%sthe caller of '%s' is done with the data by then%s"
                                         : "%s'%s' then lets its caller use the data%s",
                               joint, data->function, outcome);
    if (is_unseen(data))
        return g_strdup_printf("%s%s uses the data here%s", joint, data->library, outcome);
    return g_strdup_printf("%s'%s' is %s here%s%s%s", joint, data->variable,
                           writes(data) ? "written" : "read", data->library ? ", by " : "",
                           data->library ? data->library : "", outcome);
}

static const char *outcome_of(const Report *report, const Hazard *hazard)
{
    if (hazard->pattern == PATTERN_LAST_REFERENCE)
        return ", while another owner's use may be under way";
    if (hazard->pattern == PATTERN_WAKE_UP)
        return ", and both threads can miss each other";
    if (hazard->pattern == PATTERN_LOCK || is_unseen(part_of(report, hazard, PART_DATA_AFTER)))
        return ", too early";
    if (!writes(part_of(report, hazard, PART_DATA_AFTER)))
        return ", and can still be the old value";
    return writes(part_of(report, hazard, PART_DATA_BEFORE))
               ? ", and the late write can wipe that out"
               : ", and the late read can get the new value";
}

static char *tell_step(const Report *report, const Hazard *hazard, Part part, bool follows_note)
{
    static const char *const writing[PATTERN_INCONSISTENT + 1] = {
        [PATTERN_LOCK] = "lets go of", [PATTERN_LAST_REFERENCE] = "drops a reference in"};
    static const char *const reading[PATTERN_INCONSISTENT + 1] = {
        [PATTERN_LOCK] = "takes", [PATTERN_LAST_REFERENCE] = "drops the last reference in"};
    const Endpoint *access = part_of(report, hazard, part);
    if (part == PART_DATA_BEFORE || part == PART_DATA_AFTER)
        return tell_data(access, part == PART_DATA_BEFORE, follows_note ? "and " : "",
                         part == PART_DATA_AFTER ? outcome_of(report, hazard) : "");
    const char *verb = (part == PART_FLAG_WRITE ? writing : reading)[hazard->pattern];
    if (!verb)
        verb = part == PART_FLAG_WRITE              ? "writes"
               : hazard->pattern == PATTERN_WAKE_UP ? "meanwhile writes"
                                                    : "sees the new";
    return g_strdup_printf("'%s' %s '%s' here", access->shown_function, verb, access->variable);
}

HazardStory hazard_story(const Report *report, const HazardEntry *entry)
{
    const Hazard *hazard = &entry->hazard;
    uint32_t first = 0;
    while (first + 1 < hazard->needs.count && entry->needs[first].status != entry->status)
        first++;
    HazardStory story = {&hazard->needs.at[first],
                         .access = &report->endpoints.at[hazard->needs.at[first].access]};
    story.headline = tell_headline(report, hazard, &story);
    bool follows_note = false; /* the need itself is told by the headline */
    for (Part part = 0; part < PART_COUNT; part++) {
        const Endpoint *access = part_of(report, hazard, part);
        if (!access)
            continue;
        VEC_PUSH(story.steps,
                 (HazardStep){access, part, tell_step(report, hazard, part, follows_note)});
        follows_note |= access != story.access;
    }
    return story;
}

void hazard_story_clear(HazardStory *story)
{
    VEC_EACH (step, story->steps)
        g_free(step->text);
    VEC_FREE(story->steps);
    g_free(story->headline);
}

char *need_advice(const Report *report, const HazardNeed *need)
{
    const Endpoint *access = &report->endpoints.at[need->access];
    const char *order = order_name(need->order);
    const char *article = *order == 'a' ? "an" : "a";
    bool is_after = need_is_fenced_after(need);
    bool takes_order =
        need->fence == FENCE_NEEDLESS && access->call == 0 && access->style != ACCESS_ASSEMBLY;
    if (takes_order && access->style == ACCESS_ATOMIC)
        return g_strdup_printf("memory_order_%s",
                               order_name(order_join(access->order, need->order)));
    if (takes_order)
        return g_strdup_printf("%s %s %s, with __atomic_%s_n", article, order,
                               story_noun(access->kind), story_noun(access->kind));
    return g_strdup_printf(
        "%s %s fence %s this %s%s", article, order, is_after ? "after" : "before",
        access->call ? "call" : story_noun(access->kind),
        access->call && need->fence == FENCE_NEEDLESS ? ", or a variant of it with that order"
                                                      : "");
}

char *scan_summary(const Report *report)
{
    const ScanResult *scan = &report->scan;
    uint32_t fresh = report_count_hazards(report, STATUS_NEW),
             known = report_count_hazards(report, STATUS_KNOWN),
             ignored = report_count_hazards(report, STATUS_IGNORED);
    uint32_t flags = scan->entries.count + scan->quiet.count;
    GString *text = g_string_new(NULL);
    if (fresh > 0)
        g_string_printf(text, "%u %shazard%s", fresh, known ? "new " : "", plural(fresh));
    else
        g_string_printf(text, "no %shazard found", known + ignored ? "new " : "");
    g_string_append_printf(text, ": %s -> %s, among %u variable%s that threads synchronise through",
                           model_name(scan->models.reference), model_name(scan->models.target),
                           flags, plural(flags));
    if (scan->has_baseline)
        g_string_append_printf(text, "; %u known, %u need%s gone", known, scan->gone,
                               plural(scan->gone));
    if (ignored > 0)
        g_string_append_printf(text, "; %u ignored", ignored);
    return g_string_free(text, FALSE);
}
