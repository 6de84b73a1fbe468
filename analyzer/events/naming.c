#include "analyzer/events/naming.h"

typedef struct {
    Position position;
    uint32_t kind_and_order;
    FrameId call;
    uint32_t ordinal;
    const char *variable, *object, *function; /* each stored once, so its address identifies it */
} EndpointKey;

Naming naming_new(const Events *events)
{
    return (Naming){.events = events,
                    .of_event = ids_new_unset(events->all.count),
                    .is_indexed = g_new0(bool, events_code(events)->bodies.count)};
}

void naming_clear(Naming *naming)
{
    intmap_clear(&naming->argument_names);
    interner_clear(&naming->keys);
    g_free(naming->is_indexed);
    VEC_FREE(naming->frames);
    interner_clear(&naming->frame_keys);
    g_free(naming->of_event);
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

FrameId frames_intern(Frames *frames, Interner *keys, Frame frame)
{
    uint32_t id = intern(keys, &frame, sizeof frame);
    if (id == frames->count)
        VEC_PUSH(*frames, frame);
    return id + 1;
}

/* The calls that lead to a copy, outwards for as long as `is_passed` marks the function called. */
static FrameId naming_frames(Frames *frames, Interner *keys, const Inlining *inlining,
                             CopyId origin, const bool *is_passed)
{
    const Copy *copy = origin == NO_ID ? NULL : &inlining->copies.at[origin];
    if (!copy || copy->call == NO_ID || copy->caller == NO_ID || !is_passed[copy->function])
        return 0;
    Frame frame = {
        inlining->program->calls.at[copy->call].position,
        naming_frames(frames, keys, inlining, copy->caller, is_passed),
        inlining->program->functions.at[inlining->copies.at[copy->caller].function].name};
    return frames_intern(frames, keys, frame);
}

/* An access inside a system header's helper is taken to be where the user called that helper. */
static void locate(Naming *naming, CopyId origin, Endpoint *endpoint)
{
    const Inlining *inlining = &events_code(naming->events)->inlining;
    for (; origin != NO_ID; origin = inlining->copies.at[origin].caller) {
        const Copy *copy = &inlining->copies.at[origin];
        endpoint->function = inlining->program->functions.at[copy->function].name;
        if (!inlining->program->functions.at[copy->function].is_system || copy->call == NO_ID)
            break;
        endpoint->position = inlining->program->calls.at[copy->call].position;
    }
    if (endpoint->style != ACCESS_PLAIN)
        endpoint->call = naming_frames(&naming->frames, &naming->frame_keys, inlining, origin,
                                       inlining->plan->is_wrapper);
    endpoint_settle(endpoint, &naming->frames);
}

void endpoint_settle(Endpoint *endpoint, const Frames *frames)
{
    endpoint->shown = endpoint->position;
    endpoint->shown_function = endpoint->function;
    for (FrameId id = endpoint->call; id != 0; id = frames->at[id - 1].outer) {
        endpoint->shown = frames->at[id - 1].position;
        endpoint->shown_function = frames->at[id - 1].function;
    }
}

/* A record of one member is only a wrapping, and goes by the name that the wrapper's caller has. */
static Name outermost_name(Naming *naming, const Event *event, Name name)
{
    const Program *program = events_code(naming->events)->program;
    for (VarId pointer = event_node(naming->events, event)->a;;) {
        const Node *step = body_definition(event_body(naming->events, event), pointer);
        if (!step || step->op != OP_MEMBER ||
            member_record(program, step->detail)->members.count != 1)
            return name;
        pointer = step->a;
        const Name *given = name_from_caller(naming, event->spot.body, pointer);
        name = given ? *given : name;
    }
}

/* How many accesses of the same macro come before this one. Those of its arguments stand later. */
static uint32_t ordinal_of(const Program *program, AccessId id)
{
    enum { MAX_ACCESSES_OF_MACRO = 512 };
    uint32_t ordinal = 0;
    for (uint32_t back = 1; id < program->accesses.count && back <= MIN(id, MAX_ACCESSES_OF_MACRO);
         back++) {
        Position own = program->accesses.at[id].position,
                 earlier = program->accesses.at[id - back].position;
        if (earlier.file != own.file || earlier.line < own.line)
            break;
        ordinal += position_equal(earlier, own);
    }
    return ordinal;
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
        .ordinal = ordinal_of(code->program, event_node(events, event)->detail),
        .inner_object = name.text,
        .inner_variable = name.variable,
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
    locate(naming, body->origins.at[event->spot.node], &endpoint);
    if (endpoint.call != 0) {
        name = outermost_name(naming, event, name);
        endpoint.object = name.text;
        endpoint.variable = name.variable;
    }
    return endpoint;
}

EndpointId naming_endpoint(Naming *naming, Endpoints *endpoints, Endpoint endpoint, EventId id,
                           bool is_waived)
{
    GStringChunk *strings = events_code(naming->events)->strings;
    endpoint.variable = g_string_chunk_insert_const(strings, endpoint.variable);
    /* One line may reach a variable whose findings are waived, and also one whose are not. */
    EndpointKey key = {endpoint.position,
                       endpoint.kind | endpoint.order << 8 | (uint32_t)endpoint.is_marked << 16 |
                           (uint32_t)is_waived << 17,
                       endpoint.call,
                       endpoint.ordinal,
                       endpoint.variable,
                       g_string_chunk_insert_const(strings, endpoint.object),
                       g_string_chunk_insert_const(strings, endpoint.function)};
    naming->of_event[id] = intern(&naming->keys, &key, sizeof key);
    if (naming->of_event[id] == endpoints->count)
        VEC_PUSH(*endpoints, endpoint);
    return naming->of_event[id];
}
