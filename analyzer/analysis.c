/* The pipeline, in order. */
#include "analyzer/assumptions.h"
#include "analyzer/dependencies.h"
#include "analyzer/fresh.h"
#include "analyzer/guards.h"
#include "analyzer/roots.h"
#include "analyzer/spins.h"

#include <string.h>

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

static bool is_called(const Endpoint *endpoint, const char *name)
{
    const char *member = strrchr(endpoint->variable, '.');
    return strcmp(endpoint->variable, name) == 0 || strcmp(endpoint->object, name) == 0 ||
           (member && strcmp(member + 1, name) == 0);
}

/* A member of an ignored variable is ignored too. */
static bool is_part_of(const Facts *facts, const Event *event, const char *name)
{
    VEC_EACH (location, set_members(&facts->pt->sets, event->locations)) {
        const Object *object =
            &facts->code->objects.at[location_footprint(&facts->locations, *location)->object]
                 .declared;
        if (object->storage != STORAGE_STATIC || g_strcmp0(object->name, name) != 0)
            return false;
    }
    return true;
}

static bool *find_ignored(Facts *facts, const char *const *names)
{
    bool *is_ignored = g_new0(bool, facts->events.all.count + 1);
    for (EventId id = 0; names && *names && id < facts->events.all.count; id++) {
        const Event *event = &facts->events.all.at[id];
        if (!event_is_access(event))
            continue;
        Endpoint endpoint = naming_describe(&facts->naming, event);
        for (const char *const *name = names; *name; name++)
            is_ignored[id] |= is_called(&endpoint, *name) || is_part_of(facts, event, *name);
    }
    return is_ignored;
}

static void find_pointers(Facts *facts, const Program *program)
{
    facts->code = code_new(program, &facts->roots);
    facts->pt = points_to_new(facts->code, POINTERS_ANYWHERE);
    if (facts->pt)
        return;
    code_free(facts->code); /* it has bodies that only the snowball reached */
    facts->code = code_new(program, &facts->roots);
    facts->pt = points_to_new(facts->code, POINTERS_BY_MEMBER);
}

static void find_facts(Facts *facts, const Program *program, const AnalysisOptions *options)
{
    find_pointers(facts, program);
    facts->calls = calls_new(facts->pt);
    facts->locations = locations_new(facts->pt, &facts->calls);
    facts->events = events_new(&facts->locations);
    facts->naming = naming_new(&facts->events);
    facts->threads = threads_new(&facts->events);
    find_fresh_accesses(&facts->events);
    number_stable_loads(&facts->events);
    find_locks_held(&facts->events, &facts->threads, &facts->guards);
    find_ownership(&facts->events, &facts->guards);
    bool *is_ignored = find_ignored(facts, options->ignored_objects);
    facts->conflicts = conflicts_new(&facts->events, &facts->threads, is_ignored);
    g_free(is_ignored);
    if (options->assume_race_free)
        mark_spun_variables(&facts->events);
    find_dependencies(&facts->events);
    facts->flow = flow_new(&facts->events, takes_part, NULL);
}

/* A thread that is started through a pointer goes by the functions that it may run. */
static const char *thread_name(Facts *facts, const Spawn *spawn)
{
    if (spawn->is_client)
        return facts->roots.entries.count == 1 ? facts->code->bodies.at[spawn->body]->name
                                               : "library caller";
    if (spawn->function != NO_ID || spawn->creator == NO_ID)
        return facts->code->bodies.at[spawn->body]->name;
    GString *names = g_string_new(NULL);
    VarId function = facts->code->bodies.at[spawn->body]->parameters.at[0];
    VEC_EACH (place, set_members(&facts->pt->sets, points_to(facts->pt, spawn->body, function))) {
        const CodeObject *object =
            &facts->code->objects.at[solver_place(&facts->pt->solver, *place)->object];
        if (object->kind == OBJECT_FUNCTION)
            g_string_append_printf(names, "%s%s", names->len ? " or " : "", object->declared.name);
    }
    const char *name = code_format(facts->code, "%s", names->len ? names->str : "unknown function");
    g_string_free(names, TRUE);
    return name;
}

static void summarise_threads(Analysis *analysis)
{
    Facts *facts = analysis->facts;
    for (ThreadId id = 0; id < facts->code->threads.count; id++) {
        const Spawn *spawn = &facts->code->threads.at[id];
        Body *body = facts->code->bodies.at[spawn->body];
        body->name = thread_name(facts, spawn);
        ThreadSummary summary = {body->name, {0}, facts->threads.all[id].is_many};
        FunctionId first = spawn->is_client ? facts->roots.entries.at[0] : spawn->function;
        if (spawn->creator != NO_ID && !spawn->is_client)
            summary.created =
                code_access(facts->code,
                            facts->code->bodies.at[spawn->creator]->nodes.at[spawn->node].detail)
                    ->position;
        else if (first != NO_ID)
            summary.created = analysis->program->functions.at[first].position;
        VEC_PUSH(analysis->threads, summary);
    }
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
    events_clear(&facts->events);
    locations_clear(&facts->locations);
    calls_clear(&facts->calls);
    points_to_free(facts->pt);
    code_free(facts->code);
    roots_clear(&facts->roots);
    g_free(facts);
    VEC_FREE(analysis->threads);
    VEC_FREE(analysis->endpoints);
    VEC_FREE(analysis->assumptions);
    g_free(analysis);
}
