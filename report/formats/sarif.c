/* SARIF 2.1.0, as GitHub's code scanning reads it. GitHub shows whatever is in the file, so
 * findings that are known or ignored are left out. Results are streamed one at a time. */
#include "report/formats/formats.h"

#include "report/advice.h"
#include "report/names.h"
#include "report/story.h"

#include "report/failure_story.h"
#include "report/hazard_story.h"
#include <jansson.h>
#include <string.h>

enum {
    MOST_RESULTS = 25000, /* GitHub refuses more */
    UNUSED_IGNORE_RULE = PAIR_STORE_STORE + 1,
    FIRST_PATTERN_RULE,
    FAILURE_RULE = FIRST_PATTERN_RULE + PATTERN_INCONSISTENT + 1,
};

static const struct {
    const char *name, *summary, *help;
} rules[] = {
    [PAIR_LOAD_LOAD] = {"LoadLoad", "A load may take effect after a later load",
                        "Put an acquire fence after the first load, or make it an acquire."},
    [PAIR_LOAD_STORE] = {"LoadStore", "A load may take effect after a later store",
                         "Put an acquire fence after the load, or make the load an acquire or the "
                         "store a release."},
    [PAIR_STORE_LOAD] = {"StoreLoad", "A store may become visible after a later load",
                         "Put a seq_cst fence between the two, or make both seq_cst."},
    [PAIR_STORE_STORE] = {"StoreStore", "A store may become visible after a later store",
                          "Put a release fence before the second store, or make it a release."},
    [UNUSED_IGNORE_RULE] = {"UnusedIgnore", "A picket-ignore comment hides no finding",
                            "Remove the comment, or give it a reason."},
};

static json_t *message(const char *text)
{
    return json_pack("{ss}", "text", text);
}

static const char *rule_id(size_t rule)
{
    return rule == UNUSED_IGNORE_RULE ? "unused-ignore" : pair_kind_names[rule];
}

static json_t *pattern_rule(HazardPattern pattern)
{
    const PatternLesson *lesson = &pattern_lessons[pattern];
    g_autofree char *help =
        g_strdup_printf("%s " PATTERNS_PAGE "#%s has the wrong and the right code.", lesson->help,
                        pattern_names[pattern]);
    return json_pack("{ss ss so so so s{ss} s{s[ss]}}", "id", pattern_names[pattern], "name",
                     lesson->name, "shortDescription", message(lesson->summary), "fullDescription",
                     message(lesson->help), "help", message(help), "defaultConfiguration", "level",
                     "warning", "properties", "tags", "concurrency", "portability");
}

static json_t *failure_rule(void)
{
    const char *help = "Look at the step that overtakes the one before it, and order the two by a "
                       "release, an acquire or a fence.";
    return json_pack("{ss ss so so so}", "id", "failure", "name", "FailureOnTarget",
                     "shortDescription", message("A test can fail on the target alone"),
                     "fullDescription", message(help), "help", message(help));
}

static json_t *describe_tool(const Report *report)
{
    json_t *list = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(rules); i++) {
        bool is_pair = i != UNUSED_IGNORE_RULE;
        g_autofree char *full = g_strconcat(
            rules[i].summary,
            is_pair ? " of the same thread on the target's memory model, though not on the "
                      "reference's, and another thread can tell."
                    : ".",
            NULL);
        json_array_append_new(
            list, json_pack("{ss ss so so so s{ss} s{s[ss]}}", "id", rule_id(i), "name",
                            rules[i].name, "shortDescription", message(rules[i].summary),
                            "fullDescription", message(full), "help", message(rules[i].help),
                            "defaultConfiguration", "level", is_pair ? "warning" : "note",
                            "properties", "tags", "concurrency", "portability"));
    }
    for (HazardPattern pattern = 0; pattern <= PATTERN_INCONSISTENT; pattern++)
        json_array_append_new(list, pattern_rule(pattern));
    if (report_is_exploration(report))
        json_array_append_new(list, failure_rule());
    return json_pack("{s{ss ss so}}", "driver", "name", "picket", "version", report->version,
                     "rules", list);
}

/* From the position to the end of its statement or line. SARIF counts characters, not bytes. */
static json_t *region(const Report *report, Position position)
{
    json_int_t start = MAX(position.column, 1);
    json_int_t length = 1;
    const char *line = report_line(report, position.file, position.line);
    if (line && (size_t)start <= strlen(line)) {
        const char *at = line + start - 1;
        const char *mark = g_str_has_prefix(line, "\xef\xbb\xbf") && start > 3 ? line + 3 : line;
        length = MAX(g_utf8_strlen(at, (gssize)strcspn(at, ";{")), 1);
        start = g_utf8_strlen(mark, at - mark) + 1;
    }
    return json_pack("{sI sI sI sI}", "startLine", (json_int_t)position.line, "startColumn", start,
                     "endLine", (json_int_t)position.line, "endColumn", start + length);
}

/* `text` may be NULL. */
static json_t *location(const Report *report, Position position, const char *text)
{
    json_t *physical = NULL;
    if (position.line > 0)
        physical =
            json_pack("{s{ss} so}", "artifactLocation", "uri", report->files.at[position.file].uri,
                      "region", region(report, position));
    return json_pack("{so* so*}", "physicalLocation", physical, "message",
                     text ? message(text) : NULL);
}

static json_t *thread_flows(const FindingView *view)
{
    json_t *flows = json_array();
    json_t *locations = NULL;
    g_auto(Steps) steps = story_steps(view);
    VEC_EACH (step, steps) {
        if (!step->is_exit) {
            g_autofree char *thread = story_thread(view, step->visit);
            locations = json_array();
            json_array_append_new(
                flows, json_pack("{so s{ss+} so}", "id", json_sprintf("%u", step->visit), "message",
                                 "text", "thread ", thread, "locations", locations));
        }
        Position position = view->report->endpoints.at[step->endpoint].shown;
        json_array_append_new(locations, json_pack("{so si}", "location",
                                                   location(view->report, position, step->text),
                                                   "executionOrder", (int)(step - steps.at) + 1));
    }
    return flows;
}

static json_t *finding_result(const FindingView *view)
{
    const Report *report = view->report;
    g_autofree char *headline = story_headline(view);
    g_auto(Advice) advice = advice_for(view);
    headline[0] = g_ascii_toupper(headline[0]);
    json_t *text =
        json_sprintf("%s. Fix, at %s:%u: %s.", headline, report_path(report, advice.position),
                     advice.position.line, advice.text);
    return json_pack(
        "{ss si ss s{so} s[o] s[o] s{so} s[{so}] s{ss ss ss sb}}", "ruleId",
        rule_id(view->finding->kind), "ruleIndex", (int)view->finding->kind, "level", "warning",
        "message", "text", text, "locations", location(report, view->first->shown, NULL),
        "relatedLocations", location(report, view->second->shown, "the later access"),
        "partialFingerprints", "picketFinding/v1", json_sprintf("%" PRI_FINDING, view->label.id),
        "codeFlows", "threadFlows", thread_flows(view), "properties", "from",
        model_name(view->models.reference), "to", model_name(view->models.target), "class",
        class_names[view->finding->finding_class], "confirmed", view->finding->is_confirmed);
}

static json_t *hazard_flows(const Report *report, const HazardStory *story)
{
    json_t *flows = json_array(), *locations = NULL;
    VEC_EACH (step, story->steps) {
        if (step == story->steps.at ||
            (step->part >= PART_FLAG_READ && step[-1].part < PART_FLAG_READ)) {
            locations = json_array();
            json_array_append_new(flows,
                                  json_pack("{s{ss+} so}", "message", "text", "the thread in ",
                                            step->access->shown_function, "locations", locations));
        }
        json_array_append_new(locations,
                              json_pack("{so si}", "location",
                                        location(report, step->access->shown, step->text),
                                        "executionOrder", (int)(step - story->steps.at) + 1));
    }
    return flows;
}

/* NULL if there is no suggestion. */
static json_t *suggested_fixes(const Report *report, const Suggestion *suggestion,
                               const char *advice)
{
    if (!suggestion->text)
        return NULL;
    json_int_t line = suggestion->position.line;
    return json_pack("[{so s[{s{ss} s[{s{sI si sI si} s{ss}}]}]}]", "description", message(advice),
                     "artifactChanges", "artifactLocation", "uri",
                     report->files.at[suggestion->position.file].uri, "replacements",
                     "deletedRegion", "startLine", line, "startColumn", 1, "endLine",
                     line + suggestion->removed, "endColumn", 1, "insertedContent", "text",
                     suggestion->text);
}

/* A result for each need, since each is a line to change. */
static json_t *need_result(const Report *report, const HazardEntry *entry, uint32_t index)
{
    const HazardNeed *need = &entry->hazard.needs.at[index];
    g_auto(HazardStory) story = hazard_story(report, entry);
    g_autofree char *advice = need_advice(report, need);
    json_t *text = need == story.need
                       ? json_sprintf("%s. Fix: %s.", story.headline, advice)
                       : json_sprintf("This access to '%s' lacks an order too. Fix: %s.",
                                      entry->hazard.flag, advice);
    return json_pack(
        "{ss si ss s{so} s[o] s{so} s[{so}] so* s{ss ss so}}", "ruleId",
        pattern_names[entry->hazard.pattern], "ruleIndex",
        (int)(FIRST_PATTERN_RULE + entry->hazard.pattern), "level", "warning", "message", "text",
        text, "locations", location(report, report->endpoints.at[need->access].shown, NULL),
        "partialFingerprints", "picketNeed/v1",
        json_sprintf("%" PRI_FINDING, entry->needs[index].id), "codeFlows", "threadFlows",
        hazard_flows(report, &story), "fixes",
        suggested_fixes(report, &entry->needs[index].suggestion, advice), "properties", "from",
        model_name(report->scan.models.reference), "to", model_name(report->scan.models.target),
        "hazard", json_sprintf("%" PRI_FINDING, entry->id));
}

static json_t *failure_result(const Report *report, const Failure *failure)
{
    json_t *steps = json_array();
    VEC_EACH (step, failure->steps) {
        g_autofree char *text = failure_step(report, failure, step);
        json_array_append_new(
            steps, json_pack("{so}", "location",
                             location(report, report->endpoints.at[step->access].shown, text)));
    }
    g_autofree char *headline = failure_headline(report, failure);
    json_t *flows = json_pack("[{s[{so}]}]", "threadFlows", "locations", steps);
    json_t *result = json_pack("{ss si ss so s[o] sO*}", "ruleId", "failure", "ruleIndex",
                               FAILURE_RULE, "level", "warning", "message", message(headline),
                               "locations", location(report, failure->position, NULL), "codeFlows",
                               failure->steps.count > 0 ? flows : NULL);
    json_decref(flows);
    return result;
}

static void write_value(FILE *out, const char *before, json_t *value)
{
    g_autofree char *text = json_dumps(value, JSON_COMPACT);
    fputs(before, out);
    fputs(text, out);
    json_decref(value);
}

/* Returns how many there are, written or not. */
static uint32_t write_results(FILE *out, const Report *report)
{
    uint32_t count = 0;
    /* A job that reads the results of `check` expects pairs. */
    VEC_EACH (entry, report->scan.entries)
        for (uint32_t i = 0; i < entry->hazard.needs.count && report_is_scan(report); i++)
            if (entry->needs[i].status == STATUS_NEW && count++ < MOST_RESULTS)
                write_value(out, count > 1 ? ",\n" : "\n", need_result(report, entry, i));
    VEC_EACH (failure, report->exploration.failures)
        if (report_is_exploration(report) && !failure->on_reference)
            write_value(out, count++ > 0 ? ",\n" : "\n", failure_result(report, failure));
    for (FindingClass wanted = CLASS_SYNC; wanted <= CLASS_RACE; wanted++)
        VEC_EACH (result, report->results)
            for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
                FindingView view = report_finding(report, result, i);
                if (view.label.status == STATUS_NEW && view.finding->finding_class == wanted &&
                    count++ < MOST_RESULTS)
                    write_value(out, count > 1 ? ",\n" : "\n", finding_result(&view));
            }
    VEC_EACH (warning, report->warnings)
        if (count++ < MOST_RESULTS)
            write_value(out, count > 1 ? ",\n" : "\n",
                        json_pack("{ss si ss so s[o]}", "ruleId", rule_id(UNUSED_IGNORE_RULE),
                                  "ruleIndex", UNUSED_IGNORE_RULE, "level", "note", "message",
                                  message(warning->text), "locations",
                                  location(report, warning->position, NULL)));
    return count;
}

static json_t *describe_invocation(const Report *report, uint32_t result_count)
{
    json_t *notes = json_array();
    VEC_EACH (assumption, report->assumptions)
        json_array_append_new(notes,
                              json_pack("{ss s{ss+} s[o]}", "level", "note", "message", "text",
                                        "Assumption: ", assumption->text, "locations",
                                        location(report, assumption->position, NULL)));
    if (result_count > MOST_RESULTS)
        json_array_append_new(
            notes, json_pack("{ss s{so}}", "level", "warning", "message", "text",
                             json_sprintf("Only %d of %u results are listed, those of class sync "
                                          "first; --format json has them all.",
                                          MOST_RESULTS, result_count)));
    return json_pack("[{sb so}]", "executionSuccessful", true, "toolExecutionNotifications", notes);
}

void sarif_write(FILE *out, const Report *report)
{
    write_value(out,
                "{\"$schema\":\"https://json.schemastore.org/sarif-2.1.0.json\","
                "\"version\":\"2.1.0\",\"runs\":[{\"columnKind\":\"unicodeCodePoints\",\n\"tool\":",
                describe_tool(report));
    fputs(",\n\"results\":[", out);
    uint32_t count = write_results(out, report);
    write_value(out, "],\n\"invocations\":", describe_invocation(report, count));
    fputs("}]}\n", out);
}
