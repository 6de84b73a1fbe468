/* Compiler builtins that are no library function, atomic operation or fence. */
#include "cfg/lower/lower.h"

#include "cfg/text/patterns.h"

#include <fnmatch.h>
#include <string.h>

typedef enum {
    BUILTIN_LIBRARY,
    BUILTIN_FIRST,       /* its first argument */
    BUILTIN_UNEVALUATED, /* looks at its operands without running them */
    BUILTIN_PURE,        /* touches no memory, whatever its arguments point to */
    BUILTIN_STOP,
    BUILTIN_OUTPUT, /* pure, but for a result stored through its last argument */
    BUILTIN_STORE,  /* stores its second argument through its first */
    BUILTIN_LOAD,
    BUILTIN_ADDRESS,
    BUILTIN_VA_START,
    BUILTIN_VA_COPY,
    BUILTIN_VA_END,
    BUILTIN_VA_PACK, /* all the arguments past the parameters */
} Builtin;

static Builtin find_builtin(const char *name)
{
    static const struct {
        const char *pattern;
        Builtin builtin;
    } builtins[] = {
        {"expect*", BUILTIN_FIRST},
        {"assume_aligned", BUILTIN_FIRST},
        {"unpredictable", BUILTIN_FIRST},
        {"annotation", BUILTIN_FIRST},
        {"launder", BUILTIN_FIRST},
        {"speculation_safe_value", BUILTIN_FIRST},
        {"constant_p", BUILTIN_UNEVALUATED},
        {"*object_size", BUILTIN_UNEVALUATED},
        {"classify_type", BUILTIN_UNEVALUATED},
        {"assume", BUILTIN_UNEVALUATED},
        {"prefetch", BUILTIN_PURE},
        {"*_address", BUILTIN_PURE},
        {"*_return_addr", BUILTIN_PURE},
        {"align_*", BUILTIN_PURE},
        {"is_aligned", BUILTIN_PURE},
        {"nan*", BUILTIN_PURE},
        {"cpu_*", BUILTIN_PURE},
        {"unreachable", BUILTIN_STOP},
        {"trap", BUILTIN_STOP},
        {"abort", BUILTIN_STOP},
        {"*_overflow", BUILTIN_OUTPUT},
        {"addc*", BUILTIN_OUTPUT},
        {"subc*", BUILTIN_OUTPUT},
        {"nontemporal_store", BUILTIN_OUTPUT},
        {"ia32_movnt*", BUILTIN_STORE},
        {"ia32_directstore_*", BUILTIN_STORE},
        {"nontemporal_load", BUILTIN_LOAD},
        {"addressof", BUILTIN_ADDRESS},
        {"*va_start", BUILTIN_VA_START},
        {"*va_copy", BUILTIN_VA_COPY},
        {"*va_end", BUILTIN_VA_END},
        {"va_arg_pack", BUILTIN_VA_PACK},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(builtins); i++)
        if (fnmatch(builtins[i].pattern, name, 0) == 0)
            return builtins[i].builtin;
    return BUILTIN_LIBRARY;
}

static bool involves_pointers(const Syntax *call)
{
    bool found = call->type->class == TYPE_POINTER;
    for (uint32_t i = 1; i < call->children.count; i++)
        found |= syntax_child(call, i)->type->class == TYPE_POINTER;
    return found;
}

/* A value that depends on the arguments before `end`. */
static VarId combine_arguments(Builder *builder, const Syntax *call, uint32_t end)
{
    VarId result = NO_ID;
    for (uint32_t i = 1; i < end; i++) {
        VarId value = lower_operand(builder, syntax_child(call, i));
        result = emit_arith(builder, ARITH_OTHER, value, result, call->type);
    }
    return result == NO_ID && call->type->class != TYPE_VOID ? emit_unknown(builder) : result;
}

static Lvalue lower_pointee(Builder *builder, const Syntax *call, const Syntax *pointer)
{
    return lvalue_behind(builder, pointer, lower_operand(builder, pointer), call);
}

/* A va_list is an array, a struct or a pointer, by the target; here its first word is the list. */
static Lvalue lower_va_list(Builder *builder, const Syntax *list)
{
    Lvalue lvalue = list->type->class != TYPE_POINTER || syntax_is_lvalue(list)
                        ? lower_lvalue(builder, list)
                        : lvalue_behind(builder, list, lower_value(builder, list), list);
    static const Type word = {.class = TYPE_POINTER};
    lvalue.type = &word;
    lvalue.size = builder->unit->program->pointer_size;
    return lvalue;
}

VarId lower_va_arg(Builder *builder, const Syntax *expression)
{
    Lvalue list = lower_va_list(builder, syntax_last(expression));
    return lvalue_read(builder, &list);
}

static void lower_va_assignment(Builder *builder, const Syntax *call, Builtin builtin)
{
    Lvalue list = lower_va_list(builder, syntax_child(call, 1));
    VarId value =
        builtin == BUILTIN_VA_COPY ? lower_va_arg(builder, call) : builder->function.varargs;
    lvalue_write(builder, &list, value != NO_ID ? value : emit_unknown(builder));
}

/* A compiler may find an operand constant after inlining, so only a yes is final. */
static VarId lower_unevaluated(Builder *builder, const Syntax *call, const char *name)
{
    int64_t value;
    bool is_final = syntax_fold(call, &value) &&
                    (!strcmp(name, "classify_type") || (!strcmp(name, "constant_p") && value));
    return is_final ? emit_constant(builder, value) : emit_unknown(builder);
}

static VarId lower_first(Builder *builder, const Syntax *call)
{
    VarId value = lower_operand(builder, syntax_child(call, 1));
    for (uint32_t i = 2; i < call->children.count; i++)
        lower_effects(builder, syntax_child(call, i));
    return value;
}

/* What it returns, such as whether a sum overflowed, is not what it stores. */
static VarId lower_output(Builder *builder, const Syntax *call)
{
    VarId value = combine_arguments(builder, call, call->children.count - 1);
    Lvalue lvalue = lower_pointee(builder, call, syntax_last(call));
    value = lvalue_write(builder, &lvalue, value);
    return emit_arith(builder, ARITH_OTHER, value, NO_ID, call->type);
}

static VarId lower_known(Builder *builder, const Syntax *call, Builtin builtin, const char *name)
{
    Lvalue lvalue;
    switch (builtin) {
    case BUILTIN_FIRST:
        return lower_first(builder, call);
    case BUILTIN_UNEVALUATED:
        return lower_unevaluated(builder, call, name);
    case BUILTIN_STOP:
        emit_call(builder, unit_external_function(builder->unit, "abort"), &(CallArguments){0},
                  position_of(builder, call), false);
        emit_jump(builder, NO_ID);
        return NO_ID;
    case BUILTIN_OUTPUT:
        return lower_output(builder, call);
    case BUILTIN_STORE:
        lvalue = lower_pointee(builder, call, syntax_child(call, 1));
        return lvalue_write(builder, &lvalue, lower_value(builder, syntax_last(call)));
    case BUILTIN_LOAD:
        lvalue = lower_pointee(builder, call, syntax_last(call));
        return lvalue_read(builder, &lvalue);
    case BUILTIN_ADDRESS:
        return lower_lvalue(builder, syntax_last(call)).address;
    case BUILTIN_VA_START:
    case BUILTIN_VA_COPY:
        lower_va_assignment(builder, call, builtin);
        return NO_ID;
    case BUILTIN_VA_END:
        return NO_ID;
    case BUILTIN_VA_PACK:
        return emit_snapshot(builder, builder->function.varargs);
    default:
        return combine_arguments(builder, call, call->children.count);
    }
}

bool lower_builtin(Builder *builder, const Syntax *call, const char *name, VarId *result)
{
    Builtin builtin = BUILTIN_PURE;
    if (g_str_has_prefix(name, "__builtin_")) {
        name += strlen("__builtin_");
        builtin = find_builtin(name);
    } else if (!is_one_of(
                   name,
                   " _mm_pause _mm_prefetch __rdtsc __isb __yield __wfe __wfi __sev __sevl ")) {
        return false;
    }
    if (builtin == BUILTIN_LIBRARY && (involves_pointers(call) || g_str_has_suffix(name, "exit")))
        return false;
    *result = lower_known(builder, call, builtin, name);
    return true;
}
