/* An asm statement: its inputs are evaluated, its steps become nodes, and its outputs are stored.
 * One that is not understood becomes a call of a function without source. */
#include "cfg/assembly/assembly.h"
#include "cfg/lower/jumps.h"

#include <string.h>

typedef struct {
    const Syntax *expression;
    Lvalue lvalue; /* of an output or a memory operand */
    VarId value;   /* on entry; a memory operand's address; NO_ID for a pure output */
    bool is_memory;
} Bound;

typedef struct {
    Builder *builder;
    const Syntax *statement;
    VEC(AsmOperand) operands;
    VEC(Bound) bindings;
    Assembly assembly;
    VarId first_register;
    JumpLabel first_label;
} Inlined;

static Dialect dialect_of(const Unit *unit)
{
    static const char *const names[] = {
        [DIALECT_X86] = "x86_64", [DIALECT_AARCH64] = "aarch64", [DIALECT_ARM] = "arm"};
    Dialect dialect = DIALECT_X86;
    while (dialect < DIALECT_OTHER && strcmp(names[dialect], unit->architecture) != 0)
        dialect++;
    return dialect;
}

static const char *constraint_of(Unit *unit, const Syntax *statement, uint32_t index)
{
    unsigned outputs = clang_Cursor_getGCCAssemblyNumOutputs(statement->cursor);
    CXString constraint;
    CXCursor expression;
    unsigned is_found =
        index < outputs
            ? clang_Cursor_getGCCAssemblyOutput(statement->cursor, index, &constraint, &expression)
            : clang_Cursor_getGCCAssemblyInput(statement->cursor, index - outputs, &constraint,
                                               &expression);
    return is_found ? unit_string(unit, constraint) : "";
}

bool assembly_operand_is_memory(Unit *unit, const Syntax *statement, const Syntax *operand)
{
    uint32_t index = 0;
    while (syntax_child(statement, index) != operand)
        index++;
    return constraint_is_memory(dialect_of(unit), constraint_of(unit, statement, index));
}

static void bind_operands(Inlined *inlined)
{
    Builder *builder = inlined->builder;
    const Syntax *statement = inlined->statement;
    for (uint32_t i = 0; i < statement->children.count; i++) {
        const Syntax *expression = syntax_child(statement, i);
        const char *constraint = constraint_of(builder->unit, statement, i);
        bool is_output = i < clang_Cursor_getGCCAssemblyNumOutputs(statement->cursor);
        Bound bound = {.expression = expression, .value = NO_ID};
        bound.is_memory = constraint_is_memory(dialect_of(builder->unit), constraint) &&
                          syntax_is_lvalue(expression);
        if (is_output || bound.is_memory)
            bound.lvalue = lower_lvalue(builder, expression);
        if (bound.is_memory)
            bound.value = bound.lvalue.address;
        else if (!is_output)
            bound.value = lower_operand(builder, expression);
        else if (constraint[0] == '+')
            bound.value = lvalue_read(builder, &bound.lvalue);
        VEC_PUSH(inlined->bindings, bound);
        VEC_PUSH(inlined->operands, (AsmOperand){constraint, expression->type->size, is_output,
                                                 expression->type->class == TYPE_POINTER});
    }
}

static void store_output(const Inlined *inlined, uint32_t index, VarId value)
{
    const Bound *bound = &inlined->bindings.at[index];
    if (inlined->operands.at[index].is_output && !bound->is_memory)
        lvalue_write(inlined->builder, &bound->lvalue,
                     type_is_aggregate(bound->lvalue.type) ? NO_ID : value);
}

static Name name_of_operand(Unit *unit, const Bound *bound)
{
    if (bound->is_memory)
        return name_of_lvalue(unit, bound->expression);
    bool points = bound->expression->type->class == TYPE_POINTER;
    return points ? name_of_pointee(unit, bound->expression) : (Name){0};
}

static void lower_as_call(const Inlined *inlined)
{
    Builder *builder = inlined->builder;
    Unit *unit = builder->unit;
    CallArguments arguments = {0};
    Type word = {.size = unit->program->pointer_size};
    VEC_EACH (bound, inlined->bindings)
        if (bound->value != NO_ID)
            arguments_add(&arguments, bound->value, name_of_operand(unit, bound));
    Function function = function_named("inline assembly");
    function.is_assembly = true;
    function.position = position_of(builder, inlined->statement);
    VarId result = emit_call(builder, VEC_PUSH(unit->program->functions, function), &arguments,
                             function.position, true);
    VEC_EACH (bound, inlined->bindings)
        if (bound->value != NO_ID)
            result = emit_arith(builder, ARITH_OTHER, result, bound->value, &word);
    builder->variables.at[result].is_named = true;
    for (uint32_t i = 0; i < inlined->bindings.count; i++)
        store_output(inlined, i, result);
}

static VarId variable_of(const Inlined *inlined, Register number)
{
    return number == NO_ID ? emit_unknown(inlined->builder) : inlined->first_register + number;
}

/* It is named after the operand that holds its address. */
static Lvalue place_of(const Inlined *inlined, const AsmStep *step)
{
    static const Type word = {.class = TYPE_UNSIGNED};
    Builder *builder = inlined->builder;
    VarId address = variable_of(inlined, step->address);
    if (step->is_indexed || step->offset)
        address = emit_index(
            builder, address,
            step->is_indexed ? emit_unknown(builder) : emit_constant(builder, step->offset), 1);
    Lvalue lvalue = lvalue_in_memory(address, &word, inlined->statement);
    lvalue.size = step->size;
    for (uint32_t i = 0; i < inlined->bindings.count; i++) {
        if (inlined->assembly.homes.at[i] == step->address) {
            lvalue.naming = inlined->bindings.at[i].expression;
            lvalue.is_pointee = !inlined->bindings.at[i].is_memory;
        }
    }
    return lvalue;
}

static VarId lower_cas(const Inlined *inlined, const AsmStep *step, const Lvalue *lvalue,
                       Access access)
{
    Builder *builder = inlined->builder;
    JumpLabel outcomes[] = {new_label(builder), new_label(builder)}, end = new_label(builder);
    VarId expected = variable_of(inlined, step->expected);
    VarId old = emit_cas(builder, lvalue, variable_of(inlined, step->a), access,
                         new_operands(builder, &expected, 1), outcomes[false]);
    for (int is_stored = 1; is_stored >= 0; is_stored--) {
        place_label(builder, outcomes[is_stored]);
        if (step->b != NO_ID)
            emit_assign(builder, variable_of(inlined, step->b), emit_constant(builder, is_stored));
        emit_jump(builder, end);
    }
    place_label(builder, end);
    return old;
}

static VarId lower_access(const Inlined *inlined, const AsmStep *step)
{
    Builder *builder = inlined->builder;
    Lvalue lvalue = place_of(inlined, step);
    Access access = lvalue_access(builder, &lvalue);
    access.style = step->is_data ? ACCESS_PLAIN : ACCESS_ASSEMBLY;
    access.order = step->order;
    access.failure_order = step->failure_order;
    access.is_blind = step->is_blind;
    access.site = NO_ID;
    if (step->kind == STEP_LOAD)
        return emit_load(builder, &lvalue, access, (Slice){0});
    if (step->kind == STEP_CAS)
        return lower_cas(inlined, step, &lvalue, access);
    if (step->kind == STEP_UPDATE)
        return emit_update(builder, &lvalue, step->arith, variable_of(inlined, step->a), access,
                           (Slice){0});
    emit_store(builder, &lvalue, variable_of(inlined, step->a), access, (Slice){0});
    return NO_ID;
}

/* Only a statement that is nothing but an ordinary fence can be replaced by another fence. */
static void lower_fence(const Inlined *inlined, const AsmStep *step)
{
    bool is_alone = inlined->assembly.is_ordinary_fence;
    VEC_EACH (bound, inlined->bindings)
        is_alone &= bound->expression->is_constant;
    emit_fence(inlined->builder,
               (Access){.position = position_of(inlined->builder, inlined->statement),
                        .style = ACCESS_ASSEMBLY,
                        .order = step->order,
                        .site = is_alone ? inlined->statement->order_site : NO_ID});
}

/* Returns the value for its `dest`. */
static VarId lower_asm_step(const Inlined *inlined, const AsmStep *step)
{
    Builder *builder = inlined->builder;
    JumpLabel label = inlined->first_label + step->label;
    switch (step->kind) {
    case STEP_CONSTANT:
        return emit_constant(builder, step->offset);
    case STEP_COPY:
        return variable_of(inlined, step->a);
    case STEP_COMPUTE:
        return emit_arith(builder, step->arith, variable_of(inlined, step->a),
                          step->b == NO_ID ? NO_ID : variable_of(inlined, step->b),
                          &(Type){.size = builder->unit->program->pointer_size});
    case STEP_FENCE:
        lower_fence(inlined, step);
        return NO_ID;
    case STEP_LABEL:
        place_label(builder, label);
        return NO_ID;
    case STEP_JUMP:
        emit_jump(builder, label);
        return NO_ID;
    case STEP_BRANCH:
        if (step->a == NO_ID)
            emit_choice(builder, label);
        else
            emit_branch_away(builder, variable_of(inlined, step->a), label);
        return NO_ID;
    default:
        return lower_access(inlined, step);
    }
}

static void load_registers(Inlined *inlined)
{
    Builder *builder = inlined->builder;
    const Assembly *assembly = &inlined->assembly;
    g_autofree VarId *values = ids_new_unset(assembly->register_count);
    for (uint32_t i = 0; i < inlined->bindings.count; i++)
        if (inlined->bindings.at[i].value != NO_ID)
            values[assembly->homes.at[i]] = inlined->bindings.at[i].value;
    inlined->first_register = builder->variables.count;
    for (Register i = 0; i < assembly->register_count; i++) {
        VarId variable = VEC_PUSH(builder->variables, (Variable){.is_named = true});
        emit_copy(builder, variable, values[i]);
    }
    inlined->first_label = builder->function.nodes.count;
    for (uint32_t i = 0; i < assembly->label_count; i++)
        new_label(builder);
}

static void lower_understood(Inlined *inlined)
{
    Builder *builder = inlined->builder;
    const Assembly *assembly = &inlined->assembly;
    load_registers(inlined);
    VEC_EACH (step, assembly->steps) {
        VarId value = lower_asm_step(inlined, step);
        if (step->dest != NO_ID)
            emit_assign(builder, variable_of(inlined, step->dest), value);
    }
    for (uint32_t i = 0; i < inlined->bindings.count; i++) {
        VarId value = variable_of(inlined, assembly->homes.at[i]);
        if (assembly->has_hidden_results && inlined->operands.at[i].is_output)
            value = emit_arith(builder, ARITH_OTHER, value, NO_ID,
                               inlined->bindings.at[i].expression->type);
        store_output(inlined, i, value);
    }
}

static bool orders_or_writes(const Assembly *assembly)
{
    VEC_EACH (step, assembly->steps)
        if (step->kind >= STEP_STORE && step->kind <= STEP_FENCE && step->order != ORDER_POSSIBLE)
            return true;
    return false;
}

static void note_other_processor(const Inlined *inlined)
{
    Builder *builder = inlined->builder;
    Unit *unit = builder->unit;
    const char *wanted = unit->request->architecture;
    if (!unit_is_for_other_processor(unit) || !orders_or_writes(&inlined->assembly) ||
        (inlined->assembly.is_arm_barrier && strcmp(wanted, "x86_64") != 0))
        return;
    program_assume(unit->program, position_of(builder, inlined->statement), builder->id,
                   "this assembly is for %s, and its counterpart on %s is taken to order as much; "
                   "to check the real one, add '-- --target=%s'",
                   unit->architecture, wanted, architecture_triple(wanted));
}

static AsmStatement describe(const Inlined *inlined)
{
    Unit *unit = inlined->builder->unit;
    const char *text =
        unit_string(unit, clang_Cursor_getGCCAssemblyTemplate(inlined->statement->cursor));
    /* libclang does not say which statements are basic, but only those have a bare dollar sign
     * and no operands. */
    bool is_basic = inlined->operands.count == 0 && !strstr(text, "$$") && !strstr(text, "${");
    /* Intel's syntax has its operands the other way round, unless the text gives both forms. */
    bool is_reversed = g_strv_contains((const char *const *)unit->command->flags, "-masm=intel") &&
                       strchr(text, ',') && !strstr(text, "$|");
    return (AsmStatement){is_reversed ? DIALECT_OTHER : dialect_of(unit), text, is_basic,
                          inlined->operands.at, inlined->operands.count};
}

void lower_assembly(Builder *builder, const Syntax *statement)
{
    Inlined inlined = {.builder = builder, .statement = statement};
    bind_operands(&inlined);
    AsmStatement parsed = describe(&inlined);
    if (assembly_translate(&inlined.assembly, &parsed)) {
        lower_understood(&inlined);
        note_other_processor(&inlined);
        builder->unit->program->bypasses_cache |= inlined.assembly.has_cache_flush;
        if (inlined.assembly.has_streaming_store)
            note_streaming_store(builder, statement);
    } else {
        lower_as_call(&inlined);
    }
    if (clang_Cursor_isGCCAssemblyHasGoto(statement->cursor))
        emit_choice(builder, builder->jumps->dispatch);
    assembly_clear(&inlined.assembly);
    VEC_FREE(inlined.operands);
    VEC_FREE(inlined.bindings);
}
