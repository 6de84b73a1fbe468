#include "cfg/body/inline.h"

#include "cfg/body/values.h"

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
    IntMap objects; /* of the copy being made */
} Inliner;

/* Where a copy's nodes, variables and operands begin. */
typedef struct {
    uint32_t nodes, vars, operands;
} Shift;

static uint32_t shifted(uint32_t id, uint32_t by)
{
    return id == NO_ID ? NO_ID : id + by;
}

static void copy_object(Inliner *in, Node *node)
{
    const Object *object = &in->d->inlining->program->objects.at[node->detail];
    if (object->storage == STORAGE_STACK && object->size - 1 < sizeof(uint64_t)) {
        node->variant = SMALL_LOCAL;
        node->width = (uint8_t)object->size;
    }
    ObjectId *copy = intmap_slot(&in->objects, node->detail);
    const Expander *expander = in->d->inlining->expander;
    if (*copy == NO_ID)
        *copy = expander ? expander->object(in->d, node->detail) : node->detail;
    node->detail = *copy;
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
        copy_object(in, &node);

    if (node_makes_access(&node))
        node.imm = (int64_t)in->d->inlining->program->accesses.at[node.detail].size;
    return node;
}

static void split_cas(Body *body, NodeId id)
{
    Node success = body->nodes.at[id];
    Node failure = success;
    success.op = OP_UPDATE;
    success.variant = UPDATE_OF_CAS;
    failure.op = OP_LOAD;
    failure.variant = LOAD_OF_FAILED_CAS;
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
    Inlining *inlining = in->d->inlining;
    Body *body = in->d->body;
    const Function *function = &inlining->program->functions.at[id];
    Shift shift = {body->nodes.count, body->var_count, body->operands.count};
    FunctionId *named = named_functions(function);
    CopyId origin = VEC_PUSH(inlining->copies, (Copy){id, call, in->d->origin});
    if (inlining->was_copied)
        inlining->was_copied[id] = true;
    body->var_count += function->var_count;
    intmap_reset(&in->objects);
    VEC_EACH (operand, function->operands)
        VEC_PUSH(body->operands, shifted(*operand, shift.vars));
    VEC_EACH (node, function->nodes) {
        NodeId copy = body_add(body, copy_node(in, *node, shift), origin);
        if (node->op != OP_CALL)
            continue;
        FunctionId callee = node->a == NO_ID ? NO_ID : named[node->a];
        bool copies = callee != NO_ID && inlining->plan && inlining->plan->is_inlined[callee];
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
        const Name *name = call_argument_name(d->inlining->program, site, i);
        if (!name || !name->text || !name->variable)
            continue;
        Node node = node_new(OP_NAME);
        node.a = site->arguments.at[i];
        node.detail = (uint32_t)(name - d->inlining->program->argument_names.at);
        draft_node(d, node);
    }
}

static VarId draft_function_copy(Inliner *in, FunctionId id, const CallSite *site)
{
    Draft *d = in->d;
    const Function *function = &d->inlining->program->functions.at[id];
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
    const Expander *expander = call->callee == NO_ID ? NULL : d->inlining->expander;
    if (expander && d->inlining->program->functions.at[call->callee].nodes.count == 0)
        return expander->without_source(d, call->callee, site);
    if (expander)
        expander->before(d, call->callee, site);
    VarId result = call->copies ? draft_function_copy(in, call->callee, site)
                                : draft_call(d, pointer, site->arguments.at, site->arguments.count);
    if (!call->copies)
        VEC_LAST(d->body->nodes).detail = site->call;
    if (expander)
        expander->after(d, call->callee, site);
    return result;
}

static CallSite describe_call(const Draft *d, const Pending *call, const Node *node)
{
    const Program *program = d->inlining->program;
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
    const bool *may_longjmp = d->inlining->plan ? d->inlining->plan->may_longjmp : NULL;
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
    intmap_clear(&in->objects);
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

Body *draft_function(Inlining *inlining, FunctionId id)
{
    enum { ASSUMED_PARAMETERS = 8 };
    const Function *function = &inlining->program->functions.at[id];
    Draft d = draft_new(inlining, id, function->name);
    Inliner in = {.d = &d};
    CallSite site = {function->name, NO_ID, function->position, {0}};
    bool has_source = function->nodes.count > 0;
    for (uint32_t i = 0; i < (has_source ? function->parameters.count : ASSUMED_PARAMETERS); i++)
        VEC_PUSH(site.arguments, draft_parameter(&d));
    if (!has_source || function->varargs != NO_ID) {
        d.body->varargs = draft_variable(&d);
        VEC_PUSH(site.arguments, d.body->varargs);
    }
    if (has_source && inlining->expander)
        inlining->expander->enter(&d, id, &site);
    d.body->result = has_source ? draft_function_copy(&in, id, &site)
                                : inlining->expander->without_source(&d, id, &site);
    draft_jump(&d, EXIT_NODE);
    finish(&in);
    VEC_FREE(site.arguments);
    return d.body;
}

/* Of an empty endless loop one site stays. */
static NodeId past_sites(const Body *body, NodeId id)
{
    for (uint32_t steps = 0;
         id != NO_ID && body->nodes.at[id].op == OP_SITE && steps < body->nodes.count; steps++)
        id = body->nodes.at[id].next;
    return id;
}

void body_bypass_sites(Body *body)
{
    VEC_EACH (node, body->nodes) {
        node->next = past_sites(body, node->next);
        node->other = past_sites(body, node->other);
    }
}

static void inspect(const Inlining *inlining, const Body *body, const char *pass)
{
    if (inlining->inspect)
        inlining->inspect(inlining->program, body, pass);
}

void body_finish(Inlining *inlining, Body *body, bool (*expand)(Code *code, BodyId id, Body *body))
{
    inspect(inlining, body, "inlining");
    body_promote_locals(inlining->program, body);
    inspect(inlining, body, "promotion");
    body_simplify(body);
    if (expand && expand(inlining->code, body->id, body))
        body_simplify(body);
    inspect(inlining, body, "simplification");
    body_find_dominators(body);
    body_find_loops(body);
    body_make_ssa(body);
    body_number_values(body, NULL);
    inspect(inlining, body, "SSA form");
}

void body_dump(const Program *program, const Body *body, GString *out)
{
    g_string_append_printf(out, "body %s\n", body->name);
    for (NodeId id = 0; id < body->nodes.count; id++)
        node_dump(program, &body->nodes.at[id], id, &body->operands, out);
    g_string_append_c(out, '\n');
}
