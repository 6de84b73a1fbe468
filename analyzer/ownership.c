/* Memory that each thread of a kind has its own piece of. Points-to analysis gives all the pieces
 * one name, so without this every pool of workers would seem to race on its workers' arguments. */
#include "alias/address.h"
#include "analyzer/counted_loop.h"
#include "analyzer/guards.h"

enum {
    MAX_NESTING = 8 /* of arrays */
};

/* What each of the threads of one spawn in a loop is given. */
typedef enum {
    GIFT_MEMORY,  /* a new allocation */
    GIFT_ELEMENT, /* &array[i] */
    GIFT_NUMBER,  /* i */
} GiftKind;

typedef struct {
    GiftKind kind;
    int64_t size; /* of an element */
} Gift;

typedef struct {
    Events *events;
    Interner *guards;
    ThreadId thread;
    Gift gift;
} Owner;

/* The pointer that all indices and offsets were added to. */
static VarId root_of(const Body *body, VarId pointer)
{
    Address address = address_of(body, pointer);
    Element element;
    for (unsigned depth = 0; depth < MAX_NESTING && address_as_element(body, address, &element);
         depth++)
        address = element.array;
    return address.base;
}

static bool is_own_frame(const Events *events, const Event *event)
{
    const Body *body = event_body(events, event);
    const Node *root = body_definition(body, root_of(body, event_node(events, event)->a));
    if (!root || root->op != OP_OBJECT)
        return false;
    Storage storage = events_code(events)->objects.at[root->detail].declared.storage;
    return storage == STORAGE_STACK || storage == STORAGE_THREAD;
}

/* Steps out of member arrays until it comes to `base`, and says whether the access lies within
 * `size` bytes of that base. */
static bool lies_within(const Body *body, const Node *node, VarId base, int64_t size)
{
    Address address = address_of(body, node->a);
    const Node *array = body_definition(body, node->a);
    int64_t width = node->imm > 0 ? node->imm : array && array->op == OP_ARRAY ? array->imm : 0;
    Element element;
    for (unsigned depth = 0;
         depth < MAX_NESTING && address.base != base && address_as_element(body, address, &element);
         depth++) {
        address = element.array;
        width = element.extent;
    }
    return address.base == base && width > 0 && address.offset >= 0 &&
           address.offset + width <= size;
}

/* For array[number], where the array is at one fixed offset in whatever object it is in. */
static bool find_own_element(const Owner *o, const Event *event, VarId number, Guard *guard)
{
    const Body *body = event_body(o->events, event);
    const Node *node = event_node(o->events, event);
    const PointsTo *pt = o->events->locations->pt;
    Address address = address_of(body, node->a);
    Element element = {0};
    for (unsigned depth = 0; depth < MAX_NESTING && address_as_element(body, address, &element);
         depth++) {
        if (element.index != number) {
            address = element.array;
            continue;
        }
        PlaceId only = set_only(
            &pt->sets, points_to(pt, event->spot.body, body_definition(body, address.base)->a));
        const Place *array = only == NO_ID ? NULL : solver_place(&pt->solver, only);
        if (!array || array->stride != 0 || array->array.stride != 0)
            return false;
        *guard = (Guard){GUARD_OWN_ELEMENT, o->thread, array->array.first + array->offset,
                         element.scale};
        return lies_within(body, node, address.base, element.scale);
    }
    return false;
}

static void claim(const Owner *o, Event *event, VarId gift)
{
    const Body *body = event_body(o->events, event);
    const Node *node = event_node(o->events, event);
    Guard guard = {GUARD_OWN_ARGUMENT, o->thread, 0, 0};
    bool is_own = o->gift.kind == GIFT_MEMORY    ? root_of(body, node->a) == gift
                  : o->gift.kind == GIFT_ELEMENT ? lies_within(body, node, gift, o->gift.size)
                                                 : find_own_element(o, event, gift, &guard);
    if (is_own)
        guard_add(o->events, event, guard_intern(o->guards, guard, false));
}

/* Says whether each thread surely gets a different argument. `gift` is its value number. */
static bool find_gift(Owner *o, const Spawn *spawn, VarId *gift)
{
    const Body *body = events_code(o->events)->bodies.at[spawn->creator];
    LoopId loop = body->loop[spawn->node];
    VarId argument = body->nodes.at[spawn->node].b;
    if (argument == NO_ID || !body_is_reducible(body))
        return false;
    *gift = value_unconverted(body, argument);
    const Node *made = body_definition(body, *gift);
    o->gift.kind = GIFT_MEMORY;
    if (made && made->op == OP_ALLOCATE)
        return body->loop[body->definition[*gift]] == loop;
    CountedLoop counted;
    if (!loop_is_counted(body, loop, &counted) || body->loops.at[loop].parent != NO_ID ||
        !o->events->locations->calls->runs_once[spawn->creator])
        return false;
    o->gift.kind = GIFT_NUMBER;
    if (*gift == counted.counter)
        return true;
    Element element;
    if (!address_as_element(body, (Address){*gift, 0}, &element))
        return false;
    o->gift = (Gift){GIFT_ELEMENT, element.scale};
    return element.index == counted.counter &&
           body->anchor[element.array.base] < body->loops.at[loop].header;
}

static bool may_be_owned(const Event *event)
{
    return event_is_access(event) && event->role < ROLE_UNKNOWN;
}

static void find_gifts(Owner *o, const Spawn *spawn)
{
    VarId gift = NO_ID;
    if (!find_gift(o, spawn, &gift))
        return;
    Events *events = o->events;
    const Code *code = events_code(events);
    Slice span = events->of_body[spawn->body];
    for (EventId id = span.first; id < span.first + span.count; id++)
        if (may_be_owned(&events->all.at[id]))
            claim(o, &events->all.at[id], code->bodies.at[spawn->body]->parameters.at[1]);
    /* The creator has the piece until it starts the thread. */
    const Body *creator = code->bodies.at[spawn->creator];
    LoopId loop = creator->loop[spawn->node];
    for (EventId id = event_at(events, (Spot){spawn->creator, spawn->node});
         loop != NO_ID && id-- > events->of_body[spawn->creator].first;)
        if (may_be_owned(&events->all.at[id]) &&
            body_in_loop(creator, events->all.at[id].spot.node, loop))
            claim(o, &events->all.at[id], gift);
}

void find_ownership(Events *events, Interner *guards)
{
    const Code *code = events_code(events);
    uint32_t own_frame = guard_intern(guards, (Guard){GUARD_OWN_FRAME, 0, 0, 0}, false);
    VEC_EACH (event, events->all)
        if (event_is_access(event) &&
            set_members(events_sets(events), event->locations).count == 1 &&
            (event->is_fresh || is_own_frame(events, event)))
            guard_add(events, event, own_frame);
    for (ThreadId thread = MAIN_THREAD + 1; thread < code->threads.count; thread++) {
        Owner owner = {events, guards, thread, {GIFT_MEMORY, 0}};
        if (!events->locations->calls->runs_once[code->threads.at[thread].body])
            find_gifts(&owner, &code->threads.at[thread]);
    }
}
