#include "analyzer/hazards/scopes.h"

#include "alias/library/library.h"
#include "base/parallel.h"
#include "cfg/body/inline.h"

#include <string.h>

/* In accesses and calls, with those of what is copied in. */
enum { MAX_ANY_HELPER = 6, MAX_SYNCHRONISING_HELPER = 80, MAX_PRIVATE_HELPER = 30 };
/* Of a private helper: its calls, and how many such lie between it and an atomic access. */
enum { MAX_PRIVATE_CALLS = 4, MAX_PRIVATE_DEPTH = 2 };

typedef struct {
    uint32_t weight;
    bool synchronises, has_marks, is_recursive;
    /* These are of an original, and stand for all its copies. */
    uint32_t calls;
    bool is_called, is_addressed;
} Usage;

static bool synchronises(const Scopes *scopes, const Node *node)
{
    const Program *program = scopes->program;
    if (node->op == OP_CALL) {
        FunctionId id = program->calls.at[node->detail].callee;
        const Function *callee = id == NO_ID ? NULL : &program->functions.at[id];
        const LibraryFunction *described = callee && callee->nodes.count == 0
                                               ? library_look_up(scopes->library, program, callee)
                                               : NULL;
        return (described && described->behaviour >= DOES_LOCK &&
                described->behaviour <= DOES_SPIN_UNLOCK) ||
               (callee && callee->lock_role != LOCK_ROLE_NONE);
    }
    if (op_infos[node->op].detail != IN_ACCESSES)
        return false;
    const Access *access = &program->accesses.at[node->detail];
    return access->style != ACCESS_PLAIN && !access->is_volatile_by_holder;
}

static void weigh(const Scopes *scopes, Usage *usages, FunctionId id)
{
    const Program *program = scopes->program;
    VEC_EACH (node, program->functions.at[id].nodes) {
        FunctionId callee = node->op == OP_CALL ? program->calls.at[node->detail].callee : NO_ID;
        bool is_copied = callee != NO_ID && scopes->inlining.plan->is_inlined[callee];
        usages[id].weight += is_copied
                                 ? usages[callee].weight
                                 : node->op == OP_CALL || node_is(node, TRAIT_READS | TRAIT_WRITES);
        usages[id].has_marks |= is_copied ? usages[callee].has_marks
                                          : node->op != OP_CALL && synchronises(scopes, node);
        usages[id].synchronises |=
            (is_copied && usages[callee].synchronises) || synchronises(scopes, node);
    }
}

static Graph find_calls(const Scopes *scopes, Usage *usages)
{
    const Program *program = scopes->program;
    EdgeVec calls = {0};
    g_autofree int32_t *mentions = NEW_ZEROED(int32_t, program->functions.count + 1);
    for (FunctionId id = 0; id < program->functions.count; id++)
        VEC_EACH (node, program->functions.at[id].nodes) {
            FunctionId callee =
                node->op == OP_CALL ? program->calls.at[node->detail].callee : NO_ID;
            if (node->op == OP_FUNCTION)
                mentions[node->detail]++;
            if (callee == NO_ID)
                continue;
            edges_add(&calls, id, callee);
            mentions[callee]--;
            /* How often a text is copied depends on how the files were parsed. */
            usages[scopes->original[callee]].calls += scopes->original[id] == id;
            usages[scopes->original[callee]].is_called = true;
        }
    for (FunctionId id = 0; id < program->functions.count; id++)
        usages[scopes->original[id]].is_addressed |= mentions[id] > 0;
    return graph_take(program->functions.count, &calls);
}

/* A function with atomics often leaves the data to a helper that few others call. */
static void plan_private_helpers(Scopes *scopes, const Usage *usages, const Graph *calls,
                                 const Components *order)
{
    const Program *program = scopes->program;
    g_autofree uint8_t *reach = NEW_ZEROED(uint8_t, program->functions.count + 1);
    for (uint32_t i = program->functions.count; i-- > 0;) {
        FunctionId id = order->order[i];
        const Function *function = &program->functions.at[id];
        bool is_helper = reach[id] > 0 && function->nodes.count > 0 && !order->on_cycle[id] &&
                         usages[scopes->original[id]].calls <= MAX_PRIVATE_CALLS &&
                         usages[id].weight <= MAX_PRIVATE_HELPER;
        scopes->inlining.plan->is_inlined[id] |= is_helper;
        uint8_t left = usages[id].has_marks ? MAX_PRIVATE_DEPTH : is_helper ? reach[id] - 1 : 0;
        VEC_EACH (callee, graph_next(calls, id))
            reach[*callee] = MAX(reach[*callee], left);
    }
}

static void plan_copies(Scopes *scopes, Usage *usages)
{
    const Program *program = scopes->program;
    Graph calls = find_calls(scopes, usages);
    Components order = graph_components(&calls);
    InlinePlan *plan = scopes->inlining.plan = g_new0(InlinePlan, 1);
    plan->is_inlined = g_new0(bool, program->functions.count + 1);
    for (uint32_t i = 0; i < program->functions.count; i++) {
        FunctionId id = order.order[i];
        weigh(scopes, usages, id);
        usages[id].is_recursive = order.on_cycle[id];
        plan->is_inlined[id] =
            program->functions.at[id].nodes.count > 0 && !order.on_cycle[id] &&
            usages[id].weight <=
                (usages[id].synchronises ? MAX_SYNCHRONISING_HELPER : MAX_ANY_HELPER);
    }
    plan_private_helpers(scopes, usages, &calls, &order);
    components_clear(&order);
    graph_clear(&calls);
}

static Scope *scope_draft(Scopes *scopes, FunctionId id)
{
    Scope *scope = g_new0(Scope, 1);
    scope->first_copy = scopes->inlining.copies.count;
    scope->body = draft_function(&scopes->inlining, id);
    return scope;
}

static void scope_free(Scope *scope)
{
    if (!scope)
        return;
    scope_free(scope->with_sites);
    body_free(scope->body);
    VEC_FREE(scope->touches);
    g_free(scope->touch_at);
    graph_clear(&scope->users);
    graph_clear(&scope->phis);
    g_free(scope);
}

const Scope *scope_with_sites(Scopes *scopes, Scope *scope)
{
    if (!scope->with_sites) {
        scope->with_sites = scope_draft(scopes, scope->body->id);
        body_finish(&scopes->inlining, scope->with_sites->body, NULL);
        find_touches(scopes, scope->with_sites);
    }
    return scope->with_sites;
}

static void add_scope(Scopes *scopes, FunctionId id, bool is_open, Usage usage)
{
    Scope *scope = scopes->of_function[id] = scope_draft(scopes, id);
    if (scopes->program->sites.count > 0)
        body_bypass_sites(scope->body);
    scope->is_open = is_open;
    scope->is_root = is_open || usage.is_addressed || !usage.is_called;
    VEC_PUSH(scopes->all, scope);
}

typedef struct {
    Inlining *inlining;
    Scope **scopes;
} Drafts;

static void finish_draft(void *context, uint32_t index)
{
    const Drafts *drafts = context;
    body_finish(drafts->inlining, drafts->scopes[index]->body, NULL);
}

/* Those from `first` on. Returns how many are then finished. */
static uint32_t finish_scopes(Scopes *scopes, uint32_t first)
{
    if (first < scopes->all.count)
        parallel_for(scopes->jobs, scopes->all.count - first, finish_draft,
                     &(Drafts){&scopes->inlining, scopes->all.at + first});
    return scopes->all.count;
}

static bool function_is_open(const Scopes *scopes, const Function *function, Usage usage)
{
    return !scopes->has_main &&
           (function->is_external ||
            (function->is_in_header && (!usage.is_called || usage.is_recursive)));
}

/* In batches, so that later drafts reuse the memory that finishing the earlier ones frees. */
static void add_scopes(Scopes *scopes, const Usage *usages)
{
    enum { DRAFTS_FOR_THREAD = 128 };
    const Program *program = scopes->program;
    uint32_t finished = 0, most_drafts = DRAFTS_FOR_THREAD * jobs_to_threads(scopes->jobs);
    for (FunctionId id = 0; id < program->functions.count; id++) {
        const Function *function = &program->functions.at[id];
        if (function->nodes.count == 0 || function->is_system || function->is_initializer ||
            scopes->original[id] != id)
            continue;
        bool is_open = function_is_open(scopes, function, usages[id]);
        if (is_open || !scopes->inlining.plan->is_inlined[id] || !usages[id].is_called ||
            usages[id].is_addressed)
            add_scope(scopes, id, is_open, usages[id]);
        if (scopes->all.count - finished == most_drafts)
            finished = finish_scopes(scopes, finished);
    }
    finish_scopes(scopes, finished);
}

static void find_mapping_holders(Scopes *scopes)
{
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        VEC_EACH (scope, scopes->all)
            VEC_EACH (touch, (*scope)->touches) {
                if (touch->kind != TOUCH_ACCESS || touch->written == NO_ID ||
                    touch->written == UNSEEN_DATA ||
                    touch_node(touch)->imm != scopes->program->pointer_size ||
                    scopes->data.all.at[touch->written].holds_mapping ||
                    !points_into_mapping(scopes, (*scope)->body, touch_node(touch)->b))
                    continue;
                scopes->data.all.at[touch->written].holds_mapping = has_grown = true;
            }
    }
    VEC_EACH (scope, scopes->all)
        VEC_EACH (touch, (*scope)->touches)
            touch->is_mapped = touch->kind == TOUCH_ACCESS &&
                               points_into_mapping(scopes, (*scope)->body, touch->origin);
}

void scopes_init(Scopes *scopes, const Program *program, bool is_library, unsigned jobs)
{
    *scopes = (Scopes){program,
                       jobs,
                       data_new(program),
                       {.program = program},
                       library_table_new(),
                       function_originals(program),
                       .of_function = g_new0(Scope *, program->functions.count + 1)};
    g_autofree Usage *usages = NEW_ZEROED(Usage, program->functions.count + 1);
    plan_copies(scopes, usages);
    VEC_EACH (function, program->functions)
        scopes->has_main |=
            !is_library && function->nodes.count > 0 && strcmp(function->name, "main") == 0;
    add_scopes(scopes, usages);
    VEC_EACH (scope, scopes->all)
        find_touches(scopes, *scope);
    find_mapping_holders(scopes);
}

void scopes_clear(Scopes *scopes)
{
    VEC_EACH (scope, scopes->all)
        scope_free(*scope);
    VEC_FREE(scopes->all);
    VEC_FREE(scopes->inlining.copies);
    inline_plan_free(scopes->inlining.plan);
    g_hash_table_unref(scopes->library);
    g_free(scopes->original);
    g_free(scopes->of_function);
    data_clear(&scopes->data);
}

const Function *touch_function(const Scopes *scopes, const Touch *touch)
{
    CopyId origin = touch->scope->body->origins.at[touch->node];
    return &scopes->program->functions
                .at[origin == NO_ID ? touch->scope->body->id
                                    : scopes->inlining.copies.at[origin].function];
}

Scope *touch_callee(const Scopes *scopes, const Touch *touch)
{
    return touch->kind == TOUCH_CALL ? scopes->of_function[scopes->original[touch->callee]] : NULL;
}

Position touch_position(const Scopes *scopes, const Touch *touch)
{
    const Program *program = scopes->program;
    const Node *node = touch_node(touch);
    if (node->op == OP_CALL)
        return program->calls.at[node->detail].position;
    return node->op == OP_NOP ? program->functions.at[touch->scope->body->id].position
                              : program->accesses.at[node->detail].position;
}

uint32_t touch_depth(const Scopes *scopes, const Touch *touch)
{
    uint32_t depth = 0;
    CopyId namer = touch->namer == NO_ID ? NO_ID : touch->scope->body->origins.at[touch->namer];
    for (CopyId id = touch_copy(touch);
         !copy_is_outermost(scopes, id) && touch->kind == TOUCH_ACCESS;
         id = scopes_copy(scopes, id)->caller) {
        if (id <= namer && namer != NO_ID &&
            !scopes->program->functions.at[scopes_copy(scopes, id)->function].is_system)
            break;
        depth++;
    }
    return depth;
}

static uint64_t mix_position(uint64_t key, Position at)
{
    return hash_mix(hash_mix(hash_mix(key) ^ key_of(at.file, at.line)) ^ at.column);
}

uint64_t touch_site(const Scopes *scopes, const Touch *touch)
{
    const Function *function = touch_function(scopes, touch);
    /* A macro's accesses share a position, but each function numbers its own alike in every file.
     */
    uint32_t number = touch_node(touch)->detail;
    VEC_EACH (node, function->nodes)
        if (op_infos[node->op].detail == IN_ACCESSES) {
            number -= node->detail;
            break;
        }
    uint64_t key = mix_position(key_of(touch->shape.kind, number), touch_position(scopes, touch));
    CopyId id = touch_copy(touch);
    for (uint32_t depth = touch_depth(scopes, touch); depth > 0;
         depth--, id = scopes_copy(scopes, id)->caller)
        key = mix_position(key, scopes->program->calls.at[scopes_copy(scopes, id)->call].position);
    return key;
}
