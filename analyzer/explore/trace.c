#include "analyzer/explore/trace.h"

#include "analyzer/explore/judge.h"

#include <inttypes.h>

enum { MOST_NODES_TO_POSITION = 200, MOST_LAST_READS = 2 };

typedef struct {
    const Program *program;
    Search *search;
    Exploration *exploration;
} Telling;

static Position node_position(const Program *program, const Node *node)
{
    DetailTable table = op_infos[node->op].detail;
    return table == IN_CALLS      ? program->calls.at[node->detail].position
           : table == IN_ACCESSES ? program->accesses.at[node->detail].position
                                  : (Position){0};
}

Position source_position(const Program *program, RunSource source)
{
    const Function *function = &program->functions.at[source.function];
    const Node *node = source.node;
    if (source.call != NO_ID)
        return program->calls.at[source.call].position;
    for (unsigned steps = 0; steps < MOST_NODES_TO_POSITION &&
                             node_position(program, node).line == 0 && node->next != NO_ID;
         steps++)
        node = &function->nodes.at[node->next];
    return node_position(program, node).line > 0 ? node_position(program, node)
                                                 : function->position;
}

static const char *source_function(const Program *program, RunSource source)
{
    return program->functions.at[source.call != NO_ID ? source.caller : source.function].name;
}

static char *spell_value(const Telling *t, const RunEvent *event)
{
    RunValue value = event->value;
    const Node *node = event->source.node;
    if (value.taint & TAINT_UNSET)
        return g_strdup("what was never set");
    if (value.taint & TAINT_LOST)
        return g_strdup("some value");
    if ((value.taint & TAINT_ADDRESS) && address_owner(value.bits) == OWNER_STATIC &&
        address_block(value.bits) < t->program->objects.count)
        return g_strdup_printf(address_offset(value.bits) ? "a pointer into %s" : "&%s",
                               t->program->objects.at[address_block(value.bits)].name);
    if (value.taint & TAINT_ADDRESS)
        return g_strdup("a pointer");
    return node->is_signed
               ? g_strdup_printf("%" PRId64, value_narrowed((int64_t)value.bits, event->size, true))
               : g_strdup_printf("%" PRIu64, value.bits);
}

static const char *value_of_step(const Telling *t, const RunEvent *event)
{
    if (event->kind > RUN_WRITE ||
        (event->source.node->op == OP_CALL && !(event->flags & RUN_IS_PLAIN)))
        return NULL;
    g_autofree char *value = spell_value(t, event);
    return g_string_chunk_insert_const(t->exploration->strings, value);
}

/* What the call's first pointer points to; NULL if it has no name. */
static const char *argument_name(const Program *program, CallId id)
{
    Slice names = program->calls.at[id].names;
    for (uint32_t i = 0; i < names.count; i++)
        if (program->argument_names.at[names.first + i].text)
            return program->argument_names.at[names.first + i].text;
    return NULL;
}

static EndpointId add_endpoint(const Telling *t, const RunEvent *event)
{
    static const EventKind kinds[RUN_STOP + 1] = {
        [RUN_WRITE] = EVENT_STORE, [RUN_CREATE] = EVENT_CREATE, [RUN_START] = EVENT_START,
        [RUN_EXIT] = EVENT_EXIT,   [RUN_JOIN] = EVENT_JOIN,     [RUN_FREE] = EVENT_STORE};
    const Program *program = t->program;
    const Node *node = event->source.node;
    const Access *access =
        op_infos[node->op].detail == IN_ACCESSES ? &program->accesses.at[node->detail] : NULL;
    CallId call = event->source.call != NO_ID ? event->source.call
                  : node->op == OP_CALL       ? node->detail
                                              : NO_ID;
    FunctionId callee = node->op == OP_CALL ? program->calls.at[node->detail].callee : NO_ID;
    const char *name = call != NO_ID && argument_name(program, call) ? argument_name(program, call)
                       : access                                      ? access->name.text
                                                                     : NULL;
    Endpoint endpoint = {
        .kind = kinds[event->kind],
        .order = access ? access->order : ORDER_RELAXED,
        .style = access ? access->style : ACCESS_PLAIN,
        .position = source_position(program, event->source),
        .function = source_function(program, event->source),
        .object = name && (event->kind <= RUN_WRITE || event->kind == RUN_FREE) ? name : "",
        .library = callee == NO_ID ? NULL : program->functions.at[callee].name,
        .is_marked = access && access->style != ACCESS_PLAIN};
    endpoint.variable =
        access && call == NO_ID && access->name.variable ? access->name.variable : endpoint.object;
    endpoint_settle(&endpoint, &(Frames){0});
    return VEC_PUSH(t->exploration->endpoints, endpoint);
}

static const char *thread_name(const Telling *t, uint32_t thread)
{
    VEC_EACH (event, t->search->graph.events)
        if (event->kind == RUN_CREATE && event->size == thread)
            return t->program->functions.at[event->address].name;
    return "main";
}

/* It starts in the thread that the cycle leaves by a write that another thread reads, and ends, if
 * it can, in the one that fails. */
static uint32_t start_of_cycle(const RunGraph *graph, const IdVec *cycle, uint8_t failing)
{
    uint32_t start = 0;
    unsigned best = 0;
    for (uint32_t i = 0; i < cycle->count; i++) {
        const RunEvent *last = &graph->events.at[cycle->at[(i + cycle->count - 1) % cycle->count]],
                       *first = &graph->events.at[cycle->at[i]];
        unsigned merit = last->thread == first->thread
                             ? 0
                             : 1U + (last->thread == failing) + 2U * !run_has_source(first);
        if (merit > best) {
            best = merit;
            start = i;
        }
    }
    return start;
}

static void add_once(IdVec *ids, RunId id)
{
    VEC_EACH (known, *ids)
        if (*known == id)
            return;
    if (id < UNDECIDED)
        VEC_PUSH(*ids, id);
}

/* For a failure that no cycle explains: what its thread has last read, and who wrote that. */
static void add_last_reads(const RunGraph *graph, const RunEvent *stop, IdVec *ids)
{
    uint32_t first = stop->index;
    for (uint32_t reads = 0; first > 0 && reads < MOST_LAST_READS;)
        reads += graph->events.at[run_graph_at(graph, stop->thread, --first)].kind == RUN_READ;
    for (; first < stop->index; first++) {
        RunId id = run_graph_at(graph, stop->thread, first);
        if (graph->events.at[id].kind != RUN_READ || (graph->events.at[id].flags & RUN_IS_HIDDEN))
            continue;
        add_once(ids, graph->events.at[id].from);
        add_once(ids, id);
    }
}

static IdVec choose_steps(Search *search, const Sighting *sighting)
{
    const RunGraph *graph = &search->graph;
    const RunEvent *at = &graph->events.at[sighting->at];
    IdVec cycle = ordering_find_cycle(&search->ordering), ids = {0};
    uint32_t start = start_of_cycle(graph, &cycle, at->thread);
    for (uint32_t i = 0; i < cycle.count; i++)
        add_once(&ids, (RunId)cycle.at[(start + i) % cycle.count]);
    if (at->kind == RUN_STOP && cycle.count == 0)
        add_last_reads(graph, at, &ids);
    add_once(&ids, sighting->other);
    if (at->kind != RUN_STOP)
        add_once(&ids, sighting->at);
    VEC_FREE(cycle);
    return ids;
}

/* A wait is shown where it reads, not where its loop begins. */
static RunSource source_of_failure(const RunGraph *graph, const RunEvent *at)
{
    bool waits = at->kind == RUN_STOP && at->address < at->index;
    return (waits ? &graph->events.at[run_graph_at(graph, at->thread, at->index - 1U)] : at)
        ->source;
}

Failure trace_sighting(RunWorld *world, Sighting *sighting, Exploration *exploration)
{
    Telling t = {world->setting->program, &world->search, exploration};
    run_graph_adopt(&world->search.graph, &sighting->events);
    const RunEvent *events = world->search.graph.events.at;
    RunSource source = source_of_failure(&world->search.graph, &events[sighting->at]);
    Failure failure = {sighting->kind, sighting->text, source_position(t.program, source),
                       source_function(t.program, source), .on_reference = sighting->on_reference};
    IdVec ids = choose_steps(t.search, sighting);
    VEC_EACH (id, ids) {
        const RunEvent *event = &events[*id];
        VEC_PUSH(failure.steps,
                 (TraceStep){add_endpoint(&t, event), event->thread, thread_name(&t, event->thread),
                             value_of_step(&t, event),
                             !sighting->on_reference && id > ids.at &&
                                 may_overtake(t.search, (RunId)id[-1], (RunId)*id)});
    }
    VEC_FREE(ids);
    return failure;
}
