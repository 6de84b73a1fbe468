/* A chooser's graph is a chain of choices, each of which passes the arguments on to one variant. */
#include "cfg/chooser.h"

#include "cfg/program.h"

static void copy_signature(Function *function, const Function *model)
{
    function->position = model->position;
    function->type = model->type;
    function->result_pointee = model->result_pointee;
    VEC_EACH (parameter, model->parameters)
        VEC_PUSH(function->parameters, (Parameter){function->var_count++, parameter->pointee});
    if (model->varargs != NO_ID)
        function->varargs = function->var_count++;
    for (VarId argument = 0; argument < function->var_count; argument++)
        VEC_PUSH(function->operands, argument);
    if (model->result != NO_ID)
        function->result = function->var_count++;
}

/* Returns the first of its nodes. */
static NodeId add_call(Program *program, Function *function, FunctionId variant)
{
    uint32_t count = function->operands.count;
    Node address = node_of(OP_FUNCTION), call = node_of(OP_CALL);
    address.detail = variant;
    address.dest = call.a = function->var_count++;
    address.next = function->nodes.count + 1;
    call.dest = function->result;
    call.extra = (Slice){0, count};
    call.detail = program_add_call(program, function->position, NULL, count);
    program->calls.at[call.detail].callee = variant;
    call.next = EXIT_NODE;
    NodeId first = VEC_PUSH(function->nodes, address);
    VEC_PUSH(function->nodes, call);
    return first;
}

static const Function *widest_variant(const Program *program, const Chooser *chooser)
{
    const Function *widest = &program->functions.at[chooser->variants.at[0]];
    VEC_EACH (variant, chooser->variants)
        if (program->functions.at[*variant].parameters.count > widest->parameters.count)
            widest = &program->functions.at[*variant];
    return widest;
}

static void define(Program *program, const Chooser *chooser)
{
    Function *function = &program->functions.at[chooser->id];
    copy_signature(function, widest_variant(program, chooser));
    VEC_PUSH(function->nodes, node_of(OP_NOP));
    VEC_PUSH(function->nodes, node_of(OP_NOP));
    NodeId start = add_call(program, function, chooser->variants.at[0]);
    for (uint32_t i = 1; i < chooser->variants.count; i++) {
        Node choice = node_of(OP_CHOICE);
        choice.next = start;
        choice.other = add_call(program, function, chooser->variants.at[i]);
        start = VEC_PUSH(function->nodes, choice);
    }
    function->nodes.at[ENTRY_NODE].next = start;
}

void choosers_define(Program *program, Choosers *choosers)
{
    VEC_EACH (chooser, *choosers) {
        define(program, chooser);
        VEC_FREE(chooser->variants);
    }
    VEC_FREE(*choosers);
}
