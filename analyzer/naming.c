#include "analyzer/naming.h"

#include "alias/address.h"

typedef struct {
    Position position;
    uint32_t kind_and_order;
    const char *variable, *object, *function; /* each stored once, so its address identifies it */
} EndpointKey;

Naming naming_new(Events *events)
{
    return (Naming){.events = events,
                    .is_indexed = g_new0(bool, events_code(events)->bodies.count)};
}

void naming_clear(Naming *naming)
{
    intmap_clear(&naming->argument_names);
    interner_clear(&naming->keys);
    g_free(naming->is_indexed);
}

/* The name that a caller gave to what this pointer points to, on passing it to a helper. */
static const Name *name_from_caller(Naming *naming, BodyId id, VarId pointer)
{
    const Code *code = events_code(naming->events);
    const Body *body = code->bodies.at[id];
    for (NodeId at = 0; !naming->is_indexed[id] && at < body->flow_count; at++) {
        const Node *node = &body->nodes.at[at];
        uint32_t *name = node->op == OP_NAME && node->a != NO_ID
                             ? intmap_slot(&naming->argument_names, key_of(id, node->a))
                             : NULL;
        if (name && *name == NO_ID)
            *name = node->detail;
    }
    naming->is_indexed[id] = true;
    uint32_t found = intmap_get(&naming->argument_names, key_of(id, pointer));
    return found == NO_ID ? NULL : &code->program->argument_names.at[found];
}

/* The declared object that holds all of the locations; NULL if there is none. */
static const Object *only_object(const Events *events, SetId locations)
{
    ObjectId only = NO_ID;
    VEC_EACH (location, set_members(events_sets(events), locations)) {
        ObjectId object = location_footprint(events->locations, *location)->object;
        if ((only != NO_ID && only != object) ||
            solver_is_merged(&events->locations->pt->solver, object))
            return NULL;
        only = object;
    }
    const Object *object = only == NO_ID ? NULL : &events_code(events)->objects.at[only].declared;
    return object && object->name && (object->storage != STORAGE_HEAP || only < HIDDEN_COUNT)
               ? object
               : NULL;
}

static const char *thread_name(const Events *events, const Event *event)
{
    const Code *code = events_code(events);
    LocationId handle = set_only(events_sets(events), event->locations);
    if (handle == NO_ID)
        return "a thread";
    ThreadId thread = code->objects.at[location_footprint(events->locations, handle)->object].index;
    return code->bodies.at[code->threads.at[thread].body]->name;
}

static Name name_of(Naming *naming, const Event *event)
{
    const Events *events = naming->events;
    Name name = event_access(events, event)->name;
    if (event->kind >= EVENT_CREATE)
        return (Name){.text = thread_name(events, event), .variable = thread_name(events, event)};
    const Name *given =
        name.variable ? NULL
                      : name_from_caller(naming, event->spot.body, event_node(events, event)->a);
    if (given)
        return *given;
    const Object *object = name.variable ? NULL : only_object(events, event->locations);
    if (object) {
        name.variable = object->name;
        name.declaration = object->position;
    }
    name.text = name.text ? name.text : name.variable ? name.variable : "memory";
    name.variable = name.variable ? name.variable : name.text;
    return name;
}

/* An access inside a system header's helper is shown where the user called that helper. */
static void locate(const Code *code, CopyId origin, Endpoint *endpoint)
{
    const Program *program = code->program;
    for (; origin != NO_ID; origin = code->copies.at[origin].caller) {
        const Copy *copy = &code->copies.at[origin];
        endpoint->function = program->functions.at[copy->function].name;
        if (!program->functions.at[copy->function].is_system || copy->call == NO_ID)
            return;
        endpoint->position = program->calls.at[copy->call].position;
    }
}

Endpoint naming_describe(Naming *naming, const Event *event)
{
    const Events *events = naming->events;
    const Code *code = events_code(events);
    const Body *body = event_body(events, event);
    const Access *access = event_access(events, event);
    const MadeUpAccess *made_up = code_made_up(code, event_node(events, event)->detail);
    Name name = name_of(naming, event);
    Endpoint endpoint = {
        .kind = event->kind,
        .order = event->order,
        .style = access->style,
        .position = access->position,
        .function = body->name,
        .object = name.text,
        .variable = name.variable,
        .declaration = name.declaration,
        .library = made_up && event->kind != EVENT_START && event->kind != EVENT_EXIT
                       ? made_up->library
                       : NULL,
        .is_marked = event->is_marked,
    };
    const Object *holder = only_object(events, event->locations);
    if (holder) {
        endpoint.holder_declaration = holder->first_declaration;
        endpoint.holder_definition = holder->position;
    }
    locate(code, body->origins.at[event->spot.node], &endpoint);
    return endpoint;
}

EndpointId naming_endpoint(Naming *naming, Analysis *analysis, EventId id)
{
    Event *event = &naming->events->all.at[id];
    if (event->endpoint != NO_ID)
        return event->endpoint;
    GStringChunk *strings = events_code(naming->events)->strings;
    Endpoint endpoint = naming_describe(naming, event);
    endpoint.variable = g_string_chunk_insert_const(strings, endpoint.variable);
    /* One line may reach a variable whose findings are waived, and also one whose are not. */
    const AnalysisOptions *options = &analysis->options;
    bool is_waived = options->waives && options->waives(options->waives_context, &endpoint);
    EndpointKey key = {endpoint.position,
                       endpoint.kind | endpoint.order << 8 | (uint32_t)endpoint.is_marked << 16 |
                           (uint32_t)is_waived << 17,
                       endpoint.variable, g_string_chunk_insert_const(strings, endpoint.object),
                       g_string_chunk_insert_const(strings, endpoint.function)};
    event->endpoint = intern(&naming->keys, &key, sizeof key);
    if (event->endpoint == analysis->endpoints.count)
        VEC_PUSH(analysis->endpoints, endpoint);
    return event->endpoint;
}

int position_compare(const Program *program, Position a, Position b)
{
    if (a.line > 0 && b.line > 0 && a.file != b.file)
        return g_strcmp0(program->files.at[a.file].path, program->files.at[b.file].path);
    uint64_t first = key_of(a.line, a.column);
    uint64_t second = key_of(b.line, b.column);
    return (first > second) - (first < second);
}
