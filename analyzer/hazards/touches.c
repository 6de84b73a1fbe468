/* What each node of a scope does to memory that other threads may see. */
#include "analyzer/hazards/scopes.h"

#include "alias/library/library.h"

#include <string.h>

enum { LINUX_MAP_SHARED = 1, MMAP_FLAGS = 3 };

typedef struct {
    Scopes *scopes;
    Scope *scope;
    const Body *body;
    IntMap escaped; /* the locals whose address is stored, or given to a thread */
} Reading;

static FunctionId callee_of(const Body *body, const Node *node)
{
    const Node *named = node && node->op == OP_CALL ? body_definition(body, node->a) : NULL;
    return named && named->op == OP_FUNCTION ? named->detail : NO_ID;
}

/* NULL unless the node calls a function of the library's table. */
static const LibraryFunction *described_at(const Scopes *scopes, const Body *body, const Node *node)
{
    FunctionId id = callee_of(body, node);
    const Function *callee = id == NO_ID ? NULL : &scopes->program->functions.at[id];
    return callee && callee->nodes.count == 0
               ? library_look_up(scopes->library, scopes->program, callee)
               : NULL;
}

static bool maps_shared(const Scopes *scopes, const Body *body, const Node *node)
{
    const LibraryFunction *described = described_at(scopes, body, node);
    int64_t flags = LINUX_MAP_SHARED;
    if (described && described->behaviour == DOES_MAP && node->extra.count > MMAP_FLAGS)
        body_constant(body, body_extra(body, node).at[MMAP_FLAGS], &flags);
    return described && (described->behaviour == DOES_SHARE ||
                         (described->behaviour == DOES_MAP && (flags & LINUX_MAP_SHARED)));
}

bool points_into_mapping(Scopes *scopes, const Body *body, VarId pointer)
{
    const Node *origin = body_definition(body, pointer_origin(body, pointer));
    if (!origin || origin->op != OP_LOAD)
        return maps_shared(scopes, body, origin);
    DatumId holder = data_name(&scopes->data, body, origin->a).datum;
    return scopes->data.all.at[holder].holds_mapping;
}

static void note_escape(Reading *r, VarId value)
{
    const Node *origin = body_definition(r->body, pointer_origin(r->body, value));
    if (origin && origin->op == OP_OBJECT)
        intmap_add(&r->escaped, origin->detail);
}

static void find_escapes(Reading *r)
{
    VEC_EACH (node, r->body->nodes) {
        const LibraryFunction *described = described_at(r->scopes, r->body, node);
        if (node_is(node, TRAIT_WRITES) &&
            r->scopes->program->accesses.at[node->detail].style != ACCESS_PLAIN)
            note_escape(r, node->b);
        if (described &&
            (described->behaviour == DOES_CREATE || described->behaviour == DOES_CREATE_C11) &&
            node->extra.count > 0)
            note_escape(r, body_extra(r->body, node).at[node->extra.count - 1]);
    }
}

static bool is_private(const Reading *r, const Node *origin)
{
    /* The tables behind isalpha are one load further on. */
    const Node *table =
        origin && origin->op == OP_LOAD ? body_definition(r->body, origin->a) : NULL;
    origin = table && table->op == OP_CALL ? table : origin;
    const LibraryFunction *described = described_at(r->scopes, r->body, origin);
    if (described)
        return strchr("tl", described->result) != NULL;
    if (!origin || origin->op != OP_OBJECT)
        return origin && origin->op == OP_CONST && origin->imm == 0;
    return r->scopes->program->objects.at[origin->detail].storage != STORAGE_STATIC &&
           intmap_get(&r->escaped, origin->detail) == NO_ID;
}

static bool allocates(const Reading *r, const Node *origin)
{
    const LibraryFunction *described = described_at(r->scopes, r->body, origin);
    FunctionId callee = callee_of(r->body, origin);
    if (described)
        return described->behaviour != DOES_MAP && strchr("nmMcw", described->result);
    return callee != NO_ID && strstr(r->scopes->program->functions.at[callee].name, "alloc");
}

/* NO_ID for memory of the thread's own. */
static DatumId name_memory(Reading *r, Touch *touch, VarId pointer)
{
    VarId origin = pointer_origin(r->body, pointer);
    if (origin == NO_ID || is_private(r, body_definition(r->body, origin)))
        return NO_ID;
    DatumName name = data_name(&r->scopes->data, r->body, pointer);
    touch->namer = name.namer;
    touch->origin = origin;
    touch->is_fresh = allocates(r, body_definition(r->body, origin));
    return name.datum;
}

static bool read_access(Reading *r, Touch *touch, const Node *node)
{
    const Access *access = &r->scopes->program->accesses.at[node->detail];
    touch->shape = node_shape(node, body_order(r->body, node, access, false),
                              body_order(r->body, node, access, true));
    /* An order that the caller chooses is not this code's fault. */
    if (touch->shape.order == ORDER_DYNAMIC)
        touch->shape.order = ORDER_SEQ_CST;
    touch->shape.flags = access->is_blind ? SHAPE_BLIND : 0;
    touch->kind = node->op == OP_FENCE ? TOUCH_FENCE : TOUCH_ACCESS;
    if (node->op == OP_FENCE)
        return true;
    DatumId datum = name_memory(r, touch, node->a);
    touch->read = node_is(node, TRAIT_READS) ? datum : NO_ID;
    touch->written = node_is(node, TRAIT_WRITES) ? datum : NO_ID;
    touch->is_cas = node->variant == LOAD_OF_FAILED_CAS || node->variant == UPDATE_OF_CAS;
    touch->is_marked =
        access->style != ACCESS_PLAIN && !access->is_volatile_by_holder && !access->is_record;
    touch->is_signed = touch->is_marked;
    touch->is_early = access->is_atomic_init;
    return datum != NO_ID;
}

static bool read_buffers(Reading *r, Touch *touch, const Node *node, const char *letters)
{
    Members arguments = body_extra(r->body, node);
    Slice names = r->scopes->program->calls.at[node->detail].names;
    for (uint32_t i = 0; i < MIN(arguments.count, names.count) && letters[i]; i++) {
        bool writes = strchr("wWSxoufd<", letters[i]);
        if (!r->scopes->program->argument_names.at[names.first + i].text ||
            !(writes || strchr("rRi>", letters[i])))
            continue;
        DatumId datum = name_memory(r, touch, arguments.at[i]);
        if (datum != NO_ID)
            *(writes ? &touch->written : &touch->read) = datum;
        touch->frees |= strchr("fd", letters[i]) != NULL;
    }
    touch->kind = TOUCH_BUFFERS;
    touch->shape.kind = touch->written != NO_ID ? EVENT_STORE : EVENT_LOAD;
    return touch_datum(touch) != NO_ID;
}

static TouchKind kind_of(Behaviour behaviour)
{
    switch (behaviour) {
    case DOES_LOCK:
    case DOES_TRY_LOCK:
    case DOES_READ_LOCK:
    case DOES_TRY_READ_LOCK:
        return TOUCH_LOCK;
    case DOES_UNLOCK:
    case DOES_SPIN_UNLOCK:
        return TOUCH_UNLOCK;
    case DOES_CREATE:
    case DOES_CREATE_C11:
    case DOES_JOIN:
    case DOES_TRY_JOIN:
    case DOES_SEMAPHORE_WAIT:
    case DOES_TRY_SEMAPHORE_WAIT:
    case DOES_BARRIER:
    case DOES_ONCE:
    case DOES_FORK:
        return TOUCH_HAND_OVER;
    case DOES_PAUSE:
    case DOES_AWAIT:
    case DOES_SYSTEM_CALL:
        return TOUCH_PAUSE;
    default:
        return TOUCH_BUFFERS;
    }
}

static bool may_start(const Reading *r, const Touch *touch, const LibraryFunction *described)
{
    if (described)
        return described->behaviour == DOES_CREATE || described->behaviour == DOES_CREATE_C11 ||
               described->behaviour == DOES_FORK;
    bool is_given_code = touch->callee == NO_ID;
    VEC_EACH (argument, body_extra(r->body, touch_node(touch))) {
        const Node *given = body_definition(r->body, *argument);
        is_given_code |= given && given->op == OP_FUNCTION;
    }
    return touch->kind == TOUCH_UNSEEN && is_given_code;
}

static bool read_call(Reading *r, Touch *touch, const Node *node)
{
    const LibraryFunction *described = described_at(r->scopes, r->body, node);
    touch->callee = callee_of(r->body, node);
    const Function *callee =
        touch->callee == NO_ID ? NULL : &r->scopes->program->functions.at[touch->callee];
    touch->kind = described                           ? kind_of(described->behaviour)
                  : callee && callee->nodes.count > 0 ? TOUCH_CALL
                                                      : TOUCH_UNSEEN;
    if (callee && callee->lock_role != LOCK_ROLE_NONE)
        touch->kind = callee->lock_role == LOCK_ROLE_RELEASE ? TOUCH_UNLOCK : TOUCH_LOCK;
    if (touch->kind == TOUCH_LOCK || touch->kind == TOUCH_UNLOCK)
        touch->shape.kind = touch->kind == TOUCH_LOCK ? EVENT_LOCK : EVENT_UNLOCK;
    /* What we cannot read may well be the barrier that is wanted. */
    if (touch->kind == TOUCH_HAND_OVER || (callee && callee->is_assembly))
        touch->shape.order = ORDER_SEQ_CST;
    touch->starts = may_start(r, touch, described);
    r->scopes->has_parties |= (touch->starts && touch->callee != NO_ID &&
                               !(described && described->behaviour == DOES_FORK)) ||
                              maps_shared(r->scopes, r->body, node);
    return touch->kind != TOUCH_BUFFERS ||
           (described && read_buffers(r, touch, node, described->arguments));
}

void find_touches(Scopes *scopes, Scope *scope)
{
    const Body *body = scope->body;
    Reading r = {scopes, scope, body, {0}};
    find_escapes(&r);
    scope->touch_at = ids_new_unset(body->flow_count);
    for (NodeId id = 0; id < body->flow_count; id++) {
        const Node *node = &body->nodes.at[id];
        Touch touch = {scope, id,    TOUCH_UNSEEN, {.kind = EVENT_FENCE}, NO_ID,
                       NO_ID, NO_ID, NO_ID,        .callee = NO_ID};
        bool counts = op_infos[node->op].detail == IN_ACCESSES ? read_access(&r, &touch, node)
                      : node->op == OP_CALL
                          ? read_call(&r, &touch, node)
                          : scope->is_open && (id == ENTRY_NODE || id == body->exit);
        if (counts)
            scope->touch_at[id] = VEC_PUSH(scope->touches, touch);
    }

    intmap_clear(&r.escaped);
}
