/* Calls. Builtins that stand for a library function become calls of that function. */
#include "cfg/lower/jumps.h"

#include <string.h>

void arguments_add(CallArguments *arguments, VarId value, Name name)
{
    VEC_PUSH(arguments->values, value);
    VEC_PUSH(arguments->names, name);
}

VarId emit_call_through(Builder *builder, VarId callee, CallArguments *arguments, Position position,
                        bool has_result)
{
    uint32_t count = arguments->values.count;
    Node node = node_of(OP_CALL);
    node.a = callee;
    node.other = unwind_target(builder);
    node.extra = new_operands(builder, arguments->values.at, count);
    node.detail = program_add_call(builder->unit->program, position, arguments->names.at, count);
    node.dest = has_result ? new_variable(builder) : NO_ID;
    emit(builder, node);
    VEC_FREE(arguments->values);
    VEC_FREE(arguments->names);
    return node.dest;
}

static bool returns_twice(const char *name)
{
    static const char *const names[] = {"setjmp", "sigsetjmp", "sigsetjmp_cancel", "getcontext",
                                        NULL};
    return g_strv_contains(names, name + strspn(name, "_"));
}

static void add_second_return(Builder *builder, VarId result, bool is_nonzero)
{
    JumpLabel landing = new_label(builder), after = new_label(builder);
    emit_jump(builder, after);
    place_label(builder, landing);
    if (result != NO_ID) {
        emit_copy(builder, result, NO_ID);
        VEC_LAST(builder->function.nodes).imm = is_nonzero;
    }
    place_label(builder, after);
    VEC_PUSH(builder->landings, landing);
}

VarId emit_call(Builder *builder, FunctionId callee, CallArguments *arguments, Position position,
                bool has_result)
{
    VarId result =
        emit_call_through(builder, emit_function(builder, callee), arguments, position, has_result);
    VEC_LAST(builder->unit->program->calls).callee = callee;
    const char *name = builder->unit->program->functions.at[callee].name;
    if (unit_never_returns(builder->unit, callee))
        emit_jump(builder, NO_ID);
    else if (returns_twice(name))
        add_second_return(builder, result, strstr(name, "setjmp") != NULL);
    return result;
}

static Name name_of_argument(Unit *unit, const Syntax *argument)
{
    if (argument->type->class != TYPE_POINTER || argument->is_constant)
        return (Name){0};
    Name name = name_of_pointee(unit, argument);
    const Type *written = syntax_uncast(argument)->type;
    name.type = type_target_spelling(unit, written);
    if (written->class == TYPE_POINTER)
        name.size = type_target(unit, written)->size;
    else if (written->class == TYPE_ARRAY && clang_getArraySize(written->clang) > 1)
        name.size = written->size;
    return name;
}

static bool has_count_conversion(const char *format)
{
    for (const char *at = strchr(format, '%'); at; at = *at ? strchr(at + 1, '%') : NULL) {
        at += 1 + strspn(at + 1, "0123456789$*.+-#' Ihljztq");
        if (*at == 'n')
            return true;
    }
    return false;
}

/* The literal may be an arm of `?:`, or pass through a call such as gettext. */
static bool holds_count_format(Unit *unit, const Syntax *syntax)
{
    if (syntax->kind == SYNTAX_STRING)
        return has_count_conversion(unit_spelling(unit, syntax->cursor));
    VEC_EACH (child, syntax->children) {
        TypeClass class = (*child)->type->class;
        if ((class == TYPE_POINTER || class == TYPE_ARRAY) && holds_count_format(unit, *child))
            return true;
    }
    return false;
}

/* `skipped` are the arguments, counted from 0, that the callee does not take. */
static CallArguments lower_arguments(Builder *builder, const Syntax *call, Slice skipped)
{
    CallArguments arguments = {0};
    for (uint32_t i = 0; i + 1 < call->children.count; i++) {
        const Syntax *argument = syntax_child(call, i + 1);
        VarId value = lower_operand(builder, argument);
        if (i < skipped.first || i >= skipped.first + skipped.count)
            arguments_add(&arguments, value, name_of_argument(builder->unit, argument));
    }
    return arguments;
}

static FunctionId library_function(Unit *unit, const char *builtin)
{
    g_autofree char *name = g_strdup(builtin + strspn(builtin, "_"));
    if (g_str_has_suffix(name, "_inline")) {
        name[strlen(name) - strlen("_inline")] = '\0';
    } else if (g_str_has_prefix(name, "alloca")) {
        name[strlen("alloca")] = '\0';
    }
    uint32_t known = unit->program->functions.count;
    FunctionId id = unit_external_function(unit, name);
    unit->program->functions.at[id].is_system |= id >= known;
    return id;
}

/* The function that `callee` names, through any `*`, `&` and casts; NULL for a pointer. */
static const Syntax *named_callee(const Syntax *callee)
{
    for (callee = syntax_uncast(callee);
         callee->kind == SYNTAX_DEREFERENCE || callee->kind == SYNTAX_ADDRESS;)
        callee = syntax_uncast(syntax_child(callee, 0));
    return callee->kind == SYNTAX_FUNCTION ? callee : NULL;
}

VarId lower_call(Builder *builder, const Syntax *call)
{
    Unit *unit = builder->unit;
    const Syntax *named = named_callee(syntax_child(call, 0));
    FunctionId callee = NO_ID;
    VarId pointer = NO_ID, result = NO_ID;
    Slice skipped = {0};
    if (named) {
        const char *name = unit_spelling(unit, named->declaration);
        note_streaming_call(builder, call, name);
        bool is_builtin = g_str_has_prefix(name, "__builtin_");
        bool is_defined = clang_isDeclaration(clang_getCursorDefinition(named->declaration).kind);
        if (!is_defined && (lower_fence_call(builder, call, name) ||
                            lower_atomic_call(builder, call, name, &result) ||
                            lower_builtin(builder, call, name, &result)))
            return result;
        name += is_builtin ? strlen("__builtin_") : 0;
        const char *plain =
            is_defined ? NULL : unfortified_name(unit, name, call->children.count - 1, &skipped);
        callee = plain || is_builtin ? library_function(unit, plain ? plain : name)
                                     : unit_function(unit, named->declaration);
    } else {
        pointer = lower_operand(builder, syntax_child(call, 0));
    }
    CallArguments arguments = lower_arguments(builder, call, skipped);
    bool has_result = call->type->class != TYPE_VOID;
    Position position = position_of(builder, call);
    result = named ? emit_call(builder, callee, &arguments, position, has_result)
                   : emit_call_through(builder, pointer, &arguments, position, has_result);
    if (!named)
        VEC_LAST(unit->program->calls).type = type_function(unit, syntax_child(call, 0)->type);
    VEC_LAST(unit->program->calls).has_count_format = holds_count_format(unit, call);
    return result;
}
