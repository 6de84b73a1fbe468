/* The pipeline, in order. */
#include "analyzer/analysis.h"

#include "alias/library/build.h"
#include "analyzer/events/dependencies.h"
#include "analyzer/sharing/passes.h"

#include <string.h>

static bool takes_part(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)spot, (void)node;
    return event && event_takes_part(context, event);
}

static void find_facts(Facts *facts, const Program *program, const AnalysisOptions *options)
{
    facts->code = code_new(program, &facts->roots, options->jobs);
    facts->pt = points_to_new(facts->code);
    facts->calls = calls_new(facts->pt);
    facts->locations = locations_new(facts->pt, &facts->calls);
    facts->events = events_new(&facts->locations);
    facts->naming = naming_new(&facts->events);
    facts->threads = threads_new(&facts->events);
    facts->processes = processes_new(&facts->threads);
    facts->is_fresh = find_fresh_accesses(&facts->events);
    number_stable_loads(&facts->threads, facts->is_fresh);
    facts->guards = guards_new(&facts->threads, &facts->processes, facts->is_fresh);
    g_autofree bool *is_ignored = find_ignored_accesses(&facts->naming, options->ignored_objects);
    facts->conflicts =
        conflicts_new(&facts->guards, &facts->processes, facts->is_fresh, is_ignored);
    facts->is_marked =
        find_synchronising_accesses(&facts->conflicts, options->assume_race_free, options->jobs);
    g_autofree bool *is_nested = find_nested_locks(&facts->events);
    facts->shapes = find_shapes(&facts->events, is_nested);
    facts->flow = flow_new(&facts->events, takes_part, facts);
}

Analysis *analysis_new(const Program *program, const AnalysisOptions *options, GError **error)
{
    Roots roots;
    if (!roots_find(program, options, &roots, error)) {
        roots_clear(&roots);
        return NULL;
    }
    Analysis *analysis = g_new0(Analysis, 1);
    analysis->program = program;
    analysis->options = *options;
    analysis->options.max_pairs = options->max_pairs ? options->max_pairs : DEFAULT_MAX_PAIRS;
    analysis->facts = g_new0(Facts, 1);
    analysis->facts->roots = roots;
    find_facts(analysis->facts, program, options);
    analysis->threads = summarise_threads(&analysis->facts->threads);
    analysis->coverage = find_coverage(analysis->facts->code, &analysis->unreached);
    analysis->assumptions =
        collect_assumptions(analysis->facts, &analysis->threads, &analysis->unreached);
    return analysis;
}

void analysis_free(Analysis *analysis)
{
    if (!analysis)
        return;
    Facts *facts = analysis->facts;
    flow_clear(&facts->flow);
    conflicts_clear(&facts->conflicts);
    naming_clear(&facts->naming);
    guards_clear(&facts->guards);
    g_free(facts->is_fresh);
    g_free(facts->is_marked);
    g_free(facts->shapes);
    threads_clear(&facts->threads);
    processes_clear(&facts->processes);
    events_clear(&facts->events);
    locations_clear(&facts->locations);
    calls_clear(&facts->calls);
    points_to_free(facts->pt);
    code_free(facts->code);
    roots_clear(&facts->roots);
    g_free(facts);
    exploration_clear(&analysis->exploration);
    VEC_FREE(analysis->threads);
    VEC_FREE(analysis->unreached);
    VEC_FREE(analysis->endpoints);
    VEC_FREE(analysis->assumptions);
    g_free(analysis);
}

void assume_once(Analysis *analysis, const char *text)
{
    VEC_EACH (assumption, analysis->assumptions)
        if (strcmp(assumption->text, text) == 0)
            return;
    VEC_PUSH(analysis->assumptions, (Assumption){.text = text, .function = NO_ID});
}

EndpointId analysis_endpoint(Analysis *analysis, EventId id)
{
    Facts *facts = analysis->facts;
    if (facts->naming.of_event[id] != NO_ID)
        return facts->naming.of_event[id];
    Endpoint endpoint = naming_describe(&facts->naming, &facts->events.all.at[id]);
    endpoint.is_marked = facts->is_marked[id];
    const AnalysisOptions *options = &analysis->options;
    return naming_endpoint(&facts->naming, &analysis->endpoints, endpoint, id,
                           options->waives && options->waives(options->waives_context, &endpoint));
}
