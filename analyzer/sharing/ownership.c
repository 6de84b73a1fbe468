/* Memory that each thread of a kind has its own piece of. Points-to analysis gives all the pieces
 * one name, so without this every pool of workers would seem to race on its workers' arguments.
 *
 *     for (i = 0; i < n; i++) pthread_create(&ids[i], NULL, work, &jobs[i]); */
#include "analyzer/sharing/guards.h"

/* What each of the threads of one spawn in a loop is given. */
typedef enum {
    ARGUMENT_MEMORY,  /* a new allocation */
    ARGUMENT_ELEMENT, /* &array[i] */
    ARGUMENT_NUMBER,  /* i */
} ArgumentKind;

typedef struct {
    const Events *events;
    Guards *guards;
    ThreadId thread;
    const Spawn *spawn;
    const Body *creator;
    ArgumentKind kind;
    VarId given;   /* its value number in the creator */
    VarId counter; /* of the creator's loop, if that runs once; else NO_ID */
    Slot element;  /* if the argument is one */
} Owner;

static bool is_own_frame(const Events *events, const Event *event)
{
    const Body *body = event_body(events, event);
    const Node *root = body_definition(body, address_root(body, event_node(events, event)->a));
    if (!root || root->op != OP_OBJECT)
        return false;
    Storage storage = events_code(events)->objects.at[root->detail].declared.storage;
    return storage == STORAGE_STACK || storage == STORAGE_THREAD;
}

static void claim(const Owner *o, const Event *event, Guard guard)
{
    guard_add(o->guards, event, guard, false);
}

/* For an access by whoever has the pointer that the thread is given. */
static void claim_by_pointer(const Owner *o, const Event *event, VarId given)
{
    const Body *body = event_body(o->events, event);
    const Node *node = event_node(o->events, event);
    if (event_may_be_owned(event) && o->kind != ARGUMENT_NUMBER &&
        (o->kind == ARGUMENT_MEMORY ? address_root(body, node->a) == given
                                    : access_lies_within(body, node, given, o->element.size)))
        claim(o, event, (Guard){GUARD_OWN_ARGUMENT, o->thread, 0, 0});
}

/* For an access by whoever has the thread's number. */
static void claim_by_number(const Owner *o, const Event *event, VarId number)
{
    Slot slot;
    if (!find_slot_of_access(o->events, event, number, &slot))
        return;
    claim(o, event, slot_guard(o->events, &slot, GUARD_OWN_ELEMENT, o->thread));
    if (o->kind == ARGUMENT_ELEMENT && slot.array == o->element.array &&
        slot.size == o->element.size)
        claim(o, event, (Guard){GUARD_OWN_ARGUMENT, o->thread, 0, 0});
}

/* Says whether each thread surely gets a different argument. */
static bool find_argument(Owner *o)
{
    const Body *body = o->creator;
    LoopId loop = body->loop[o->spawn->node];
    VarId argument = body->nodes.at[o->spawn->node].b;
    if (argument == NO_ID || !body_is_reducible(body))
        return false;
    CountedLoop counted;
    bool is_counted = loop_is_counted(body, loop, &counted) &&
                      body->loops.at[loop].parent == NO_ID &&
                      o->events->locations->calls->runs_once[o->spawn->creator];
    o->counter = is_counted ? counted.counter : NO_ID;
    o->given = value_unconverted(body, argument);
    const Node *made = body_definition(body, o->given);
    o->kind = made && made->op == OP_ALLOCATE ? ARGUMENT_MEMORY
              : o->given == o->counter        ? ARGUMENT_NUMBER
                                              : ARGUMENT_ELEMENT;
    if (o->kind == ARGUMENT_MEMORY)
        return body->loop[body->definition[o->given]] == loop;
    return is_counted &&
           (o->kind == ARGUMENT_NUMBER ||
            (find_slot(o->events, o->spawn->creator, o->given, o->counter, &o->element) &&
             o->element.base == o->given));
}

/* Whether the load, of part of the argument, gives the thread's number: the creator has put its
 * counter there, and nothing else writes there but to allocate or free it. */
static bool loads_number(const Owner *o, const Event *load, int64_t offset)
{
    const Events *events = o->events;
    bool is_set = false;
    VEC_EACH (event, events->all) {
        if (!event_writes(event) || event->role == ROLE_FREE ||
            !locations_may_meet(events->locations, event->locations, load->locations))
            continue;
        const Node *store = event_node(events, event);
        if (event->spot.body != o->spawn->creator)
            return false;
        bool is_earlier = body_dominates(o->creator, event->spot.node, o->spawn->node);
        bool sets = is_earlier && store->imm == event_node(events, load)->imm &&
                    store->b != NO_ID && value_unconverted(o->creator, store->b) == o->counter &&
                    address_equal(address_of(o->creator, store->a), (Address){o->given, offset});
        bool is_to_own = !o->creator->repeats[event->spot.node] ||
                         address_root(o->creator, store->a) == o->given ||
                         address_of(o->creator, store->a).base == o->given;
        if (!sets && (!is_earlier || is_set || !is_to_own))
            return false;
        is_set |= sets;
    }
    return is_set;
}

static void claim_for_thread(const Owner *o)
{
    const Body *body = events_code(o->events)->bodies.at[o->spawn->body];
    VarId argument = body->parameters.at[1];
    IntMap is_number = {0}; /* by offset in the argument */
    IntMap numbers = {0};
    if (o->kind == ARGUMENT_NUMBER)
        intmap_add(&numbers, argument);
    VEC_EACH (event, events_in(o->events, o->spawn->body)) {
        const Node *node = event_node(o->events, event);
        Address address = address_of(body, node->a);
        Element element;
        claim_by_pointer(o, event, argument);
        for (unsigned depth = 0;
             depth < MAX_ADDRESS_NESTING && address_as_element(body, address, &element);
             depth++, address = element.array)
            if (intmap_get(&numbers, element.index) != NO_ID)
                claim_by_number(o, event, element.index);
        address = address_of(body, node->a);
        if (event->kind != EVENT_LOAD || address.base != argument || node->dest == NO_ID ||
            o->counter == NO_ID || o->kind == ARGUMENT_NUMBER)
            continue;
        uint32_t *known =
            intmap_slot(&is_number, key_of((uint32_t)node->imm, (uint32_t)address.offset));
        *known = *known == NO_ID ? loads_number(o, event, address.offset) : *known;
        if (*known)
            intmap_add(&numbers, body->number[node->dest]);
    }
    intmap_clear(&is_number);
    intmap_clear(&numbers);
}

/* Whether anything but `store` may put one of the handles in the object that it stores them in. */
static bool may_move_handles(const Owner *o, const Node *store)
{
    const PointsTo *pt = o->events->locations->pt;
    SetId handle = points_to(pt, o->spawn->creator, store->b);
    ObjectId home =
        place_object(pt, set_members(&pt->sets, points_to(pt, o->spawn->creator, store->a)).at[0]);
    VEC_EACH (id, pt->reached)
        VEC_EACH (node, pt->code->bodies.at[*id]->nodes) {
            bool stores_handle =
                node->op == OP_STORE && node != store &&
                set_has(&pt->sets, points_to(pt, *id, node->b), set_only(&pt->sets, handle));
            SetId targets =
                stores_handle || node->op == OP_MOVE ? points_to(pt, *id, node->a) : EMPTY_SET;
            VEC_EACH (place, set_members(&pt->sets, targets))
                if (place_object(pt, *place) == home)
                    return true;
        }
    return false;
}

/* The counter of the join's loop, if that is the number of the thread that it joins: the handles
 * are kept by number, and stored nowhere else. */
static VarId number_joined(const Owner *o, const Event *join)
{
    const Body *body = o->creator;
    const Node *spawn = &body->nodes.at[o->spawn->node];
    const Node *store = &body->nodes.at[spawn->next];
    const Node *load = body_definition(body, event_node(o->events, join)->a);
    SetId handle = points_to(o->events->locations->pt, o->spawn->creator, spawn->dest);
    CountedLoop counted;
    Slot kept;
    Slot taken;
    if (!load || load->op != OP_LOAD || store->op != OP_STORE ||
        !loop_is_counted(body, body->loop[join->spot.node], &counted) ||
        points_to(o->events->locations->pt, o->spawn->creator, load->dest) != handle ||
        !find_slot(o->events, o->spawn->creator, store->a, o->counter, &kept) ||
        !find_slot(o->events, o->spawn->creator, load->a, counted.counter, &taken) ||
        kept.array != taken.array || kept.size != taken.size)
        return NO_ID;
    return may_move_handles(o, store) ? NO_ID : counted.counter;
}

/* The creator has a thread's piece until it starts the thread, and again once it has joined it. */
static void claim_for_creator(const Owner *o)
{
    LoopId loop = o->creator->loop[o->spawn->node];
    const Event *join = NULL;
    VarId joined = NO_ID;
    VEC_EACH (event, events_in(o->events, o->spawn->creator)) {
        NodeId node = event->spot.node;
        if (node < o->spawn->node && loop != NO_ID && body_in_loop(o->creator, node, loop)) {
            claim_by_pointer(o, event, o->given);
            claim_by_number(o, event, o->counter);
        } else if (event->kind == EVENT_JOIN && o->counter != NO_ID &&
                   number_joined(o, event) != NO_ID) {
            join = event;
            joined = number_joined(o, event);
        } else if (join && body_dominates(o->creator, join->spot.node, node) &&
                   body_in_loop(o->creator, node, o->creator->loop[join->spot.node])) {
            claim_by_number(o, event, joined);
        }
    }
}

void find_ownership(Guards *guards, const bool *is_fresh)
{
    const Events *events = guards->threads->events;
    const Code *code = events_code(events);
    VEC_EACH (event, events->all)
        if (event_is_access(event) &&
            set_members(events_sets(events), event->locations).count == 1 &&
            (is_fresh[event->id] || is_own_frame(events, event)))
            guard_add(guards, event, (Guard){GUARD_OWN_FRAME, 0, 0, 0}, false);
    for (ThreadId thread = MAIN_THREAD + 1; thread < code->threads.count; thread++) {
        const Spawn *spawn = &code->threads.at[thread];
        if (spawn->creator == NO_ID)
            continue;
        Owner owner = {.events = events,
                       .guards = guards,
                       .thread = thread,
                       .spawn = spawn,
                       .creator = code->bodies.at[spawn->creator]};
        if (!events->locations->calls->runs_once[spawn->body] && find_argument(&owner)) {
            claim_for_thread(&owner);
            claim_for_creator(&owner);
        }
    }
}
