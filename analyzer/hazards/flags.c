#include "analyzer/hazards/flags.h"

#include "analyzer/hazards/exclusion.h"
#include "analyzer/hazards/paths.h"
#include "analyzer/hazards/toolbox.h"
#include "base/parallel.h"
#include <string.h>

/* Of one flag, and of one line in the copies of a helper. The rest only repeat them. */
enum { MAX_ACCESSES = 1500, MAX_COPIES = 12 };
enum { MAX_TOUCHES_TO_START = 6, MAX_NODES_TO_WAIT = 400 };

static bool is_named_for_set_up(const char *name)
{
    static const char *const words[] = {"init", "Init",  "create", "Create", "_new",
                                        "New",  "setup", "reset",  "Reset"};
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (strstr(name, words[i]))
            return true;
    return false;
}

static ValueKind value_kind(const FlagWrite *write, int64_t *constant)
{
    const Body *body = write->touch->scope->body;
    const Node *node = touch_node(write->touch);
    if (node->op == OP_UPDATE && node->arith != ARITH_NONE)
        return VALUE_COUNT;
    if (body_constant(body, node->b, constant))
        return VALUE_CONSTANT;
    VEC_EACH (near, write->before)
        if (near->writes && !near->is_inside_call && near->touch->origin != write->touch->origin &&
            value_comes_from(body, node->b, near->touch->origin))
            return VALUE_ADDRESS;
    return store_advances(write->touch) ? VALUE_ADVANCE : VALUE_OTHER;
}

/* A write that depends on a test of its own flag stands only for what was done since that test. */
static IdVec tests_before(const FlagSides *flag, const Touch *write)
{
    const Body *body = write->scope->body;
    IdVec stops = {0};
    VEC_EACH (read, flag->reads) {
        if (read->touch->scope != write->scope || read->touch == write || read->uses.is_expected ||
            read->is_own)
            continue;
        if (read->touch->written != NO_ID && (read->touch->is_cas || read->uses.branches.count > 0))
            VEC_PUSH(stops, read->touch->node);
        VEC_EACH (branch, read->uses.branches)
            if (!write->is_cas && body_dominates(body, *branch, write->node) &&
                write->shape.kind == EVENT_STORE)
                VEC_PUSH(stops, read->touch->node);
    }
    return stops;
}

static uint64_t digest_of(const Nears *nears)
{
    uint64_t digest = 0;
    VEC_EACH (near, *nears)
        digest |= datum_digest(near->datum);
    return digest;
}

/* A ring's two positions are waited on together, and one of them is the waiter's own. */
static bool waits_on_another(const FlagRead *read)
{
    const Touch *own = read->touch;
    const Body *body = own->scope->body;
    VEC_EACH (touch, own->scope->touches)
        if (touch->is_signed && touch->shape.kind == EVENT_LOAD && touch->read != own->read &&
            body->loop[touch->node] == body->loop[own->node])
            return read->uses.is_compared;
    return false;
}

static bool is_moved_on_here(const FlagSides *flag, const FlagRead *read)
{
    if (read->touch->shape.kind != EVENT_LOAD)
        return false;
    VEC_EACH (write, flag->writes)
        if (write->touch->scope == read->touch->scope && write->touch->shape.kind == EVENT_STORE &&
            store_advances(write->touch))
            return !read->uses.waits || waits_on_another(read);
    return false;
}

/* Whether `other` is this read in a copy of its scope's function. */
static bool is_copy_of(const Scopes *scopes, const Touch *read, const Touch *other)
{
    if (other->scope == read->scope ||
        !position_equal(touch_position(scopes, other), touch_position(scopes, read)))
        return false;
    for (CopyId id = touch_copy(other); !copy_is_outermost(scopes, id);
         id = scopes_copy(scopes, id)->caller)
        if (scopes->original[scopes_copy(scopes, id)->function] == read->scope->body->id)
            return true;
    return false;
}

/* A library's function belongs to the side that the library itself calls it on. */
static bool is_own_where_called(const Scopes *scopes, const FlagSides *flag, const FlagRead *read)
{
    bool is_own = false;
    VEC_EACH (other, flag->reads)
        if (is_copy_of(scopes, read->touch, other->touch)) {
            if (!other->is_own)
                return false;
            is_own = true;
        }
    return is_own;
}

static bool is_before_start(const Touch *write)
{
    const Scope *scope = write->scope;
    for (const Touch *later = write + 1;
         later < scope->touches.at + scope->touches.count && later - write <= MAX_TOUCHES_TO_START;
         later++)
        if (later->starts && later->callee != NO_ID &&
            body_dominates(scope->body, write->node, later->node))
            return true;
    return false;
}

/* Whether it lies in a function whose name says so, and which has not tested the flag before. */
static bool is_in_set_up(const Scopes *scopes, const Touch *write, const IdVec *tests)
{
    const Body *body = write->scope->body;
    for (CopyId id = touch_copy(write); id != NO_ID; id = scopes_copy(scopes, id)->caller) {
        VEC_EACH (test, *tests)
            if (*test < write->node && body->origins.at[*test] >= id)
                return false;
        if (is_named_for_set_up(
                scopes->program->functions.at[scopes_copy(scopes, id)->function].name))
            return true;
    }
    return false;
}

/* `me->next = NULL; exchange(&tail, me)` */
static bool is_handed_over_later(const Touch *write)
{
    const Scope *scope = write->scope;
    for (const Touch *later = write + 1;
         later < scope->touches.at + scope->touches.count && later - write <= MAX_TOUCHES_TO_START;
         later++)
        if (later->is_marked && later->written != NO_ID && later->origin != write->origin &&
            touch_node(later)->b != NO_ID &&
            pointer_origin(scope->body, touch_node(later)->b) == write->origin &&
            (later->is_cas || body_dominates(scope->body, write->node, later->node)))
            return true;
    return false;
}

static bool sets_up(const Scopes *scopes, const FlagWrite *write, const IdVec *tests)
{
    const Touch *touch = write->touch;
    if (touch->is_fresh || touch->is_early ||
        (touch->shape.kind == EVENT_STORE && is_handed_over_later(touch)))
        return true;
    bool is_given = !body_definition(touch->scope->body, touch->origin) && !touch->is_marked;
    if (is_given && is_in_set_up(scopes, touch, tests))
        return true;
    if (touch->shape.kind == EVENT_UPDATE ||
        (write->value != VALUE_CONSTANT && write->value != VALUE_OTHER))
        return false;
    /* A function that sets up may well end by raising a flag. */
    return (tests->count == 0 && is_before_start(touch)) ||
           (write->constant != 1 && is_in_set_up(scopes, touch, tests));
}

/* `if (flag != mine) wait_for(&flag, mine)`: the first read is the wait's first round. */
static bool skips_wait(const FlagSides *flag, const FlagRead *read)
{
    if (read->uses.branches.count == 0 || read->touch->shape.kind != EVENT_LOAD)
        return false;
    const FlagRead *wait = NULL;
    for (const FlagRead *later = read + 1;
         later < flag->reads.at + flag->reads.count && later->touch->scope == read->touch->scope;
         later++)
        wait = later->uses.waits && later->touch->origin == read->touch->origin &&
                       later->touch->node - read->touch->node < MAX_NODES_TO_WAIT
                   ? later
                   : wait;
    g_autofree bool *is_decided = wait ? decided_nodes(&read->uses, MAX_NODES_TO_WAIT) : NULL;
    return wait && is_decided[wait->touch->node - read->touch->node];
}

static void add_sides(void *context, uint32_t index)
{
    Flags *flags = context;
    FlagSides *flag = &flags->all.at[index];
    const Scopes *scopes = flags->walking.scopes;
    VEC_EACH (read, flag->reads) {
        read->uses = uses_of(read->touch);
        read->is_own = is_moved_on_here(flag, read);
        if (uses_act(&read->uses) || read->touch->is_cas)
            read->after = nearby_after(&flags->walking, read->touch, &read->uses);
        read->digest = digest_of(&read->after);
    }
    VEC_EACH (read, flag->reads) {
        read->is_own = read->is_own ||
                       (read->touch->scope->is_open && is_own_where_called(scopes, flag, read));
        read->uses.waits = read->uses.waits || (!read->is_own && skips_wait(flag, read));
    }
    VEC_EACH (write, flag->writes) {
        IdVec stops = tests_before(flag, write->touch);
        write->before = nearby_before(&flags->walking, write->touch, &stops);
        write->digest = digest_of(&write->before);
        write->value = value_kind(write, &write->constant);
        write->sets_up = sets_up(scopes, write, &stops);
        VEC_FREE(stops);
    }
}

static Graph find_touched_in(const Scopes *scopes)
{
    EdgeVec edges = {0};
    g_autofree FunctionId *last = ids_new_unset(scopes->data.all.count);
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches) {
            DatumId datum = touch_datum(touch);
            if (datum == NO_ID || touch->is_fresh || touch->is_early ||
                last[datum] == (*scope)->body->id)
                continue;
            last[datum] = (*scope)->body->id;
            edges_add(&edges, datum, last[datum]);
        }
    return graph_take(scopes->data.all.count, &edges);
}

static void add_access(FlagSides *flag, const Touch *touch, uint32_t *copies)
{
    *copies = *copies == NO_ID ? 1 : *copies + 1;
    if (*copies > MAX_COPIES)
        return;
    if (touch->written != NO_ID && flag->writes.count < MAX_ACCESSES)
        VEC_PUSH(flag->writes, (FlagWrite){.touch = touch});
    if (touch->read != NO_ID && flag->reads.count < MAX_ACCESSES && !touch->is_early)
        VEC_PUSH(flag->reads, (FlagRead){.touch = touch});
}

Flags flags_new(Scopes *scopes, ModelPair models)
{
    find_held_locks(scopes);
    find_early_touches(scopes);
    g_autofree uint8_t *signs = find_signs(scopes);
    uint32_t count = scopes->data.all.count;
    Flags flags = {.walking = {scopes, models},
                   .of_datum = ids_new_unset(count),
                   .datum_count = count,
                   .touched_in = find_touched_in(scopes)};
    for (DatumId id = 0; id < count; id++)
        if (signs[id])
            flags.of_datum[id] = VEC_PUSH(flags.all, (FlagSides){.datum = id, .signs = signs[id]});
    IntMap copies = {0}, wrappers = count_wrappers(scopes);
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches)
            if (touch->kind == TOUCH_ACCESS && flag_of(&flags, touch_datum(touch)) &&
                !is_in_toolbox(scopes, &wrappers, touch))
                add_access(&flags.all.at[flags.of_datum[touch_datum(touch)]], touch,
                           intmap_slot(&copies, touch_site(scopes, touch) ^ touch_datum(touch)));
    intmap_clear(&copies);
    intmap_clear(&wrappers);
    parallel_for(scopes->jobs, flags.all.count, add_sides, &flags);
    return flags;
}

void flags_clear(Flags *flags)
{
    VEC_EACH (flag, flags->all) {
        VEC_EACH (write, flag->writes)
            VEC_FREE(write->before);
        VEC_EACH (read, flag->reads) {
            VEC_FREE(read->after);
            uses_clear(&read->uses);
        }
        VEC_FREE(flag->writes);
        VEC_FREE(flag->reads);
    }
    VEC_FREE(flags->all);
    g_free(flags->of_datum);
    graph_clear(&flags->touched_in);
}
