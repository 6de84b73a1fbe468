#include "alias/inline.h"

#include "alias/assignments.h"
#include "alias/declared_locks.h"
#include "alias/library.h"

/* A call in copied text that is yet to be dealt with. */
typedef struct {
    NodeId node;
    NodeId unwind;     /* the exit of the copy that it is in */
    FunctionId callee; /* NO_ID if it is called through a pointer */
    bool copies;
} Pending;

typedef struct {
    Draft *d;
    VEC(Pending) pending;
    IntMap stack_objects; /* of the copy being made */
} Inliner;

/* Where a copy's nodes, variables and operands begin. */
typedef struct {
    uint32_t nodes, vars, operands;
} Shift;

static uint32_t shifted(uint32_t id, uint32_t by)
{
    return id == NO_ID ? NO_ID : id + by;
}

static ObjectId copy_object(Inliner *in, ObjectId id)
{
    Code *code = in->d->code;
    CodeObject object = code->objects.at[code_object_of(id)];
    if (object.declared.storage != STORAGE_STACK)
        return code_object_of(id);
    ObjectId *copy = intmap_slot(&in->stack_objects, id);
    if (*copy == NO_ID) {
        object.declared.owner = in->d->id;
        *copy = VEC_PUSH(code->objects, object);
    }
    return *copy;
}

static Node copy_node(Inliner *in, Node node, Shift shift)
{
    node.dest = shifted(node.dest, shift.vars);
    node.a = shifted(node.a, shift.vars);
    node.b = shifted(node.b, shift.vars);
    node.next = shifted(node.next, shift.nodes);
    node.other = shifted(node.other, shift.nodes);
    node.extra.first += shift.operands;
    if (node.op == OP_OBJECT)
        node.detail = copy_object(in, node.detail);
    if (node.op == OP_LOAD || node.op == OP_CALL || node.op == OP_CAS)
        node.arith = ARITH_NONE;
    if (node_makes_access(&node) || node.op == OP_CAS)
        node.imm = (int64_t)in->d->code->program->accesses.at[node.detail].size;
    return node;
}

static void split_cas(Body *body, NodeId id)
{
    Node success = body->nodes.at[id];
    Node failure = success;
    success.op = OP_UPDATE;
    failure.op = OP_LOAD;
    failure.arith = LOAD_OF_FAILED_CAS;
    failure.b = NO_ID;
    failure.next = success.other;
    success.other = failure.other = NO_ID;
    Node choice = node_new(OP_CHOICE);
    choice.next = body_add(body, success, body->origins.at[id]);
    choice.other = body_add(body, failure, body->origins.at[id]);
    body->nodes.at[id] = choice;
}

static Shift copy_graph(Inliner *in, FunctionId id, CallId call)
{
    Code *code = in->d->code;
    Body *body = in->d->body;
    const Function *function = &code->program->functions.at[id];
    Shift shift = {body->nodes.count, body->var_count, body->operands.count};
    FunctionId *named = named_functions(function);
    CopyId origin = VEC_PUSH(code->copies, (Copy){id, call, in->d->origin});
    code->was_copied[id] = true;
    body->var_count += function->var_count;
    intmap_reset(&in->stack_objects);
    VEC_EACH (operand, function->operands)
        VEC_PUSH(body->operands, shifted(*operand, shift.vars));
    VEC_EACH (node, function->nodes) {
        NodeId copy = body_add(body, copy_node(in, *node, shift), origin);
        if (node->op != OP_CALL)
            continue;
        FunctionId callee = node->a == NO_ID ? NO_ID : named[node->a];
        bool copies = callee != NO_ID && code->plan->is_inlined[callee];
        VEC_PUSH(in->pending, (Pending){copy, shift.nodes + EXIT_NODE, callee, copies});
    }
    for (NodeId node = 0; node < function->nodes.count; node++)
        if (function->nodes.at[node].op == OP_CAS)
            split_cas(body, shift.nodes + node);
    g_free(named);
    return shift;
}

static VarId draft_blend(Draft *d, const CallSite *site, uint32_t first)
{
    VarId blend = draft_variable(d);
    draft_copy(d, blend, NO_ID);
    for (uint32_t i = first; i < site->arguments.count; i++) {
        NodeId choice = draft_choice(d);
        draft_copy(d, blend, site->arguments.at[i]);
        draft_merge(d, choice);
    }
    return blend;
}

/* Lets the helper's `*p` be reported by the caller's name for it. */
static void draft_argument_names(Draft *d, const CallSite *site)
{
    for (uint32_t i = 0; i < site->arguments.count; i++) {
        const Name *name = call_argument_name(d->code, site, i);
        if (!name || !name->text || !name->variable)
            continue;
        Node node = node_new(OP_NAME);
        node.a = site->arguments.at[i];
        node.detail = (uint32_t)(name - d->code->program->argument_names.at);
        draft_node(d, node);
    }
}

static VarId draft_function_copy(Inliner *in, FunctionId id, const CallSite *site)
{
    Draft *d = in->d;
    const Function *function = &d->code->program->functions.at[id];
    Shift shift = copy_graph(in, id, site->call);
    draft_argument_names(d, site);
    for (uint32_t i = 0; i < function->parameters.count; i++)
        draft_copy(d, function->parameters.at[i].var + shift.vars, call_argument(site, i));
    if (function->varargs != NO_ID)
        draft_copy(d, function->varargs + shift.vars,
                   draft_blend(d, site, function->parameters.count));
    draft_jump(d, shift.nodes + ENTRY_NODE);
    d->last = shift.nodes + EXIT_NODE;
    return shifted(function->result, shift.vars);
}

static VarId draft_effect(Inliner *in, const Pending *call, const CallSite *site, VarId pointer)
{
    Draft *d = in->d;
    if (call->callee == NO_ID) {
        VarId result = draft_call(d, pointer, site->arguments.at, site->arguments.count);
        VEC_LAST(d->body->nodes).detail = site->call;
        return result;
    }
    if (d->code->program->functions.at[call->callee].nodes.count == 0)
        return draft_function_without_source(d, call->callee, site);
    draft_declared_release(d, call->callee, site);
    VarId result = call->copies ? draft_function_copy(in, call->callee, site)
                                : draft_call(d, pointer, site->arguments.at, site->arguments.count);
    draft_declared_acquire(d, call->callee, site);
    return result;
}

static CallSite describe_call(const Draft *d, const Pending *call, const Node *node)
{
    const Program *program = d->code->program;
    CallSite site = {.call = node->detail};
    if (call->callee != NO_ID) {
        site.name = program->functions.at[call->callee].name;
        site.position = program->functions.at[call->callee].position;
    }
    if (site.call != NO_ID)
        site.position = program->calls.at[site.call].position;
    VEC_EACH (argument, body_extra(d->body, node))
        VEC_PUSH(site.arguments, *argument);
    return site;
}

static void replace_call(Inliner *in, Pending call)
{
    Draft *d = in->d;
    Node node = d->body->nodes.at[call.node];
    CallSite site = describe_call(d, &call, &node);
    d->body->nodes.at[call.node] = node_new(OP_NOP);
    d->last = call.node;
    d->origin = d->body->origins.at[call.node];
    draft_copy(d, node.dest, draft_effect(in, &call, &site, node.a));
    /* A longjmp leaves each function on the way as a return would. The front end has given the
     * function with the setjmp its edge back. */
    const bool *may_longjmp = d->code->plan->may_longjmp;
    if (may_longjmp && call.unwind != NO_ID && (call.callee == NO_ID || may_longjmp[call.callee])) {
        NodeId choice = draft_choice(d);
        d->body->nodes.at[choice].other = call.unwind;
        node.next = node.next == NO_ID ? call.unwind : node.next;
    }
    draft_jump(d, node.next);
    VEC_FREE(site.arguments);
}

/* A list, not recursion: copies may nest thousands deep. */
static void finish(Inliner *in)
{
    Draft resume = *in->d;
    for (uint32_t i = 0; i < in->pending.count; i++)
        replace_call(in, in->pending.at[i]);
    *in->d = resume;
    VEC_FREE(in->pending);
    intmap_clear(&in->stack_objects);
}

VarId draft_direct_call(Draft *d, FunctionId function, const VarId *arguments, uint32_t count,
                        bool copies)
{
    Inliner in = {.d = d};
    VarId result = draft_call(d, draft_value(d, OP_FUNCTION, NO_ID, function), arguments, count);
    VEC_PUSH(in.pending, (Pending){d->last, NO_ID, function, copies});
    draft_node(d, node_new(OP_NOP));
    finish(&in);
    return result;
}

Body *build_function(Code *code, FunctionId id)
{
    enum {
        ASSUMED_PARAMETERS = 8
    };
    const Function *function = &code->program->functions.at[id];
    Draft d = draft_new(code, id, function->name);
    Inliner in = {.d = &d};
    CallSite site = {function->name, NO_ID, function->position, {0}};
    bool has_source = function->nodes.count > 0;
    for (uint32_t i = 0; i < (has_source ? function->parameters.count : ASSUMED_PARAMETERS); i++)
        VEC_PUSH(site.arguments, draft_parameter(&d));
    if (!has_source || function->varargs != NO_ID) {
        d.body->varargs = draft_variable(&d);
        VEC_PUSH(site.arguments, d.body->varargs);
    }
    if (has_source)
        draft_release_by_pointer(&d, id, &site);
    d.body->result = has_source ? draft_function_copy(&in, id, &site)
                                : draft_function_without_source(&d, id, &site);
    draft_jump(&d, EXIT_NODE);
    finish(&in);
    VEC_FREE(site.arguments);
    return d.body;
}
