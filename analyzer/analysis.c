/* The pipeline, in order. */
#include "analyzer/assumptions.h"
#include "analyzer/coverage.h"
#include "analyzer/dependencies.h"
#include "analyzer/fresh.h"
#include "analyzer/guards.h"
#include "analyzer/ignored.h"
#include "analyzer/marking.h"
#include "analyzer/nested_locks.h"
#include "analyzer/roots.h"
#include "analyzer/stable.h"
#include "analyzer/thread_names.h"

bool event_takes_part(const Event *event)
{
    bool is_bare_access =
        (event->kind == EVENT_LOAD || event->kind == EVENT_STORE) && event->order == ORDER_RELAXED;
    return event->group != NO_ID || !is_bare_access;
}

static bool takes_part(const void *context, Spot spot, const Node *node, const Event *event)
{
    (void)context, (void)spot, (void)node;
    return event && event_takes_part(event);
}

static void find_facts(Facts *facts, const Program *program, const AnalysisOptions *options)
{
    facts->code = code_new(program, &facts->roots);
    facts->pt = points_to_new(facts->code);
    facts->calls = calls_new(facts->pt);
    facts->locations = locations_new(facts->pt, &facts->calls);
    facts->events = events_new(&facts->locations);
    facts->naming = naming_new(&facts->events);
    facts->threads = threads_new(&facts->events);
    facts->processes = processes_new(&facts->events);
    find_fresh_accesses(&facts->events);
    number_stable_loads(&facts->events);
    find_locks_held(&facts->events, &facts->threads, &facts->guards);
    find_ownership(&facts->events, &facts->guards);
    find_tickets(&facts->events, &facts->guards);
    drop_private_guards(&facts->events, &facts->processes, &facts->guards);
    find_nested_locks(&facts->events);
    bool *is_ignored = find_ignored_accesses(facts, options->ignored_objects);
    facts->conflicts =
        conflicts_new(&facts->events, &facts->threads, &facts->processes, is_ignored);
    g_free(is_ignored);
    if (options->assume_race_free)
        mark_synchronising_accesses(&facts->conflicts);
    find_dependencies(&facts->events);
    facts->flow = flow_new(&facts->events, takes_part, NULL);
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
    summarise_threads(analysis);
    analysis->coverage = find_coverage(analysis, &analysis->unreached);
    collect_assumptions(analysis);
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
    interner_clear(&facts->guards);
    threads_clear(&facts->threads);
    processes_clear(&facts->processes);
    events_clear(&facts->events);
    locations_clear(&facts->locations);
    calls_clear(&facts->calls);
    points_to_free(facts->pt);
    code_free(facts->code);
    roots_clear(&facts->roots);
    g_free(facts);
    VEC_FREE(analysis->threads);
    VEC_FREE(analysis->unreached);
    VEC_FREE(analysis->endpoints);
    VEC_FREE(analysis->assumptions);
    g_free(analysis);
}
