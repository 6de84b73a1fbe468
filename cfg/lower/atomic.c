/* Atomic operations in all their spellings: Clang's __c11_atomic_* behind <stdatomic.h>, GCC's
 * __atomic_* and __sync_*, and the library's function forms. */
#include "cfg/lower/lower.h"

#include "cfg/text/patterns.h"

#include <string.h>

/* Clang's order of the operands of an atomic builtin. */
enum {
    AT_POINTER,
    AT_ORDER,
    AT_VALUE,
    AT_FAILURE_ORDER, /* or the result of a generic exchange */
    AT_DESIRED,
    AT_WEAK,
    AT_COUNT,
};

typedef struct {
    const Syntax *expression;
    const char *verb; /* "fetch_add" */
    bool is_c11;
    bool is_generic; /* values are passed and returned through pointers */
    VarId operands[AT_COUNT];
    Lvalue lvalue;
    Access access;
    Slice orders;
} Atomic;

static Access atomic_access(Builder *builder, const Lvalue *lvalue, MemoryOrder order)
{
    Access access = lvalue_access(builder, lvalue);
    access.style = ACCESS_ATOMIC;
    access.order = order;
    access.is_record = false;
    return access;
}

static Arith arith_named(const char *verb)
{
    static const struct {
        const char *word;
        Arith arith;
    } words[] = {{"nand", ARITH_NAND}, {"xor", ARITH_XOR}, {"min", ARITH_MIN}, {"max", ARITH_MAX},
                 {"add", ARITH_ADD},   {"sub", ARITH_SUB}, {"and", ARITH_AND}, {"or", ARITH_OR}};
    g_auto(GStrv) parts = g_strsplit(verb, "_", -1);
    const char *word = strcmp(parts[0], "fetch") ? parts[0] : parts[g_strv_length(parts) - 1];
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        if (!strcmp(word, words[i].word))
            return words[i].arith;
    return ARITH_OTHER;
}

/* fetch_add gives the old value, and add_fetch the new. */
static VarId emit_fetch(Builder *builder, const Atomic *atomic, VarId operand)
{
    const Type *type = atomic->lvalue.type;
    Arith arith = type->class == TYPE_FLOAT ? ARITH_OPAQUE : arith_named(atomic->verb);
    if (atomic->is_c11 && type->class == TYPE_POINTER)
        operand = scale_index(builder, operand, type);
    VarId old =
        emit_update(builder, &atomic->lvalue, arith, operand, atomic->access, atomic->orders);
    if (g_str_has_prefix(atomic->verb, "fetch"))
        return old;
    return emit_arith(builder, arith, old, operand, type);
}

/* The caller's own variable behind a pointer operand. It has the atomic object's size. */
static Lvalue plain_operand(Builder *builder, const Atomic *atomic, uint32_t index)
{
    Lvalue lvalue = lvalue_behind(builder, syntax_child(atomic->expression, index),
                                  atomic->operands[index], atomic->expression);
    lvalue.size = atomic->lvalue.size;
    return lvalue;
}

static VarId input_value(Builder *builder, const Atomic *atomic, uint32_t index)
{
    if (!atomic->is_generic)
        return atomic->operands[index];
    Lvalue lvalue = plain_operand(builder, atomic, index);
    return lvalue_read(builder, &lvalue);
}

static VarId output_value(Builder *builder, const Atomic *atomic, uint32_t index, VarId value)
{
    if (!atomic->is_generic)
        return value;
    Lvalue lvalue = plain_operand(builder, atomic, index);
    lvalue_write(builder, &lvalue, value);
    return NO_ID;
}

/* Nothing has been added to the operands since the orders, so `expected` follows them. */
static void note_expected(Builder *builder, Atomic *atomic, VarId expected, bool is_strong)
{
    if (expected == NO_ID)
        return;
    atomic->access.is_weak = !is_strong;
    atomic->access.is_strong = is_strong && atomic->orders.count == 0;
    Slice added = new_operands(builder, &expected, 1);
    atomic->orders = (Slice){added.first - atomic->orders.count, atomic->orders.count + 1};
}

static bool is_known_strong(const Builder *builder, const Atomic *atomic)
{
    int64_t is_weak = g_str_has_suffix(atomic->verb, "_weak");
    return (atomic->is_c11 || constant_of(builder, atomic->operands[AT_WEAK], &is_weak)) &&
           !is_weak;
}

static VarId lower_compare_exchange(Builder *builder, Atomic *atomic)
{
    Lvalue expected = plain_operand(builder, atomic, AT_VALUE);
    note_expected(builder, atomic, lvalue_read(builder, &expected),
                  is_known_strong(builder, atomic));
    VarId desired = input_value(builder, atomic, AT_DESIRED);
    VarId result = new_variable(builder);
    JumpLabel failed = new_label(builder), end = new_label(builder);
    VarId old = emit_cas(builder, &atomic->lvalue, desired, atomic->access, atomic->orders, failed);
    emit_assign(builder, result, emit_constant(builder, 1));
    emit_jump(builder, end);
    place_label(builder, failed);
    lvalue_write(builder, &expected, old);
    emit_assign(builder, result, emit_constant(builder, 0));
    place_label(builder, end);
    return result;
}

static VarId lower_flag(Builder *builder, Atomic *atomic, bool is_set)
{
    static const Type flag = {.class = TYPE_BOOL, .size = 1};
    atomic->lvalue.type = &flag;
    atomic->lvalue.size = atomic->access.size = 1;
    VarId value = emit_constant(builder, is_set);
    if (is_set)
        return emit_update(builder, &atomic->lvalue, ARITH_NONE, value, atomic->access,
                           atomic->orders);
    emit_store(builder, &atomic->lvalue, value, atomic->access, atomic->orders);
    return NO_ID;
}

static OrderUse order_use(const char *verb)
{
    if (g_str_has_prefix(verb, "load"))
        return ORDER_FOR_LOAD;
    return g_str_has_prefix(verb, "store") || !strcmp(verb, "clear") ? ORDER_FOR_STORE
                                                                     : ORDER_FOR_ANY;
}

/* `failure_order` is NO_ID if the operation cannot fail. */
static void set_orders(Builder *builder, Atomic *atomic, VarId order, VarId failure_order)
{
    atomic->access = atomic_access(builder, &atomic->lvalue,
                                   read_order(builder, &order, order_use(atomic->verb)));
    atomic->access.site = atomic->expression->order_site;
    if (failure_order != NO_ID)
        atomic->access.failure_order = read_order(builder, &failure_order, ORDER_FOR_LOAD);
    if (atomic->access.order == ORDER_DYNAMIC || atomic->access.failure_order == ORDER_DYNAMIC)
        atomic->orders =
            new_operands(builder, (VarId[]){order, failure_order}, failure_order != NO_ID ? 2 : 1);
}

static VarId lower_operation(Builder *builder, Atomic *atomic)
{
    const char *verb = atomic->verb;
    const Lvalue *lvalue = &atomic->lvalue;
    if (g_str_has_prefix(verb, "load"))
        return output_value(builder, atomic, AT_VALUE,
                            emit_load(builder, lvalue, atomic->access, atomic->orders));
    if (g_str_has_prefix(verb, "compare_exchange"))
        return lower_compare_exchange(builder, atomic);
    if (!strcmp(verb, "test_and_set") || !strcmp(verb, "clear"))
        return lower_flag(builder, atomic, *verb == 't');
    VarId value = input_value(builder, atomic, AT_VALUE);
    if (g_str_has_prefix(verb, "exchange"))
        return output_value(
            builder, atomic, AT_FAILURE_ORDER,
            emit_update(builder, lvalue, ARITH_NONE, value, atomic->access, atomic->orders));
    if (!g_str_has_prefix(verb, "store"))
        return emit_fetch(builder, atomic, value);
    emit_store(builder, lvalue, value, atomic->access, atomic->orders);
    return NO_ID;
}

VarId lower_atomic(Builder *builder, const Syntax *expression)
{
    static const uint32_t as_written[] = {AT_POINTER, AT_VALUE, AT_DESIRED,
                                          AT_WEAK,    AT_ORDER, AT_FAILURE_ORDER};
    static const char *const generic[] = {"load", "store", "exchange", "compare_exchange", NULL};
    Atomic atomic = {.expression = expression,
                     .verb = strstr(expression->word, "_atomic_") + strlen("_atomic_"),
                     .is_c11 = g_str_has_prefix(expression->word, "__c11")};
    atomic.is_generic = !atomic.is_c11 && g_strv_contains(generic, atomic.verb);
    for (const uint32_t *at = as_written; at < as_written + AT_COUNT; at++)
        atomic.operands[*at] = *at < expression->children.count
                                   ? lower_operand(builder, syntax_child(expression, *at))
                                   : NO_ID;
    atomic.lvalue = lvalue_behind(builder, syntax_child(expression, AT_POINTER),
                                  atomic.operands[AT_POINTER], expression);
    if (!strcmp(atomic.verb, "init")) {
        Access access = atomic_access(builder, &atomic.lvalue, ORDER_RELAXED);
        access.style = ACCESS_PLAIN;
        access.is_atomic_init = true;
        emit_store(builder, &atomic.lvalue, atomic.operands[1], access, (Slice){0});
        return NO_ID;
    }
    bool can_fail = g_str_has_prefix(atomic.verb, "compare_exchange");
    set_orders(builder, &atomic, atomic.operands[AT_ORDER],
               can_fail ? atomic.operands[AT_FAILURE_ORDER] : NO_ID);
    return lower_operation(builder, &atomic);
}

static VarId lower_sync_cas(Builder *builder, Atomic *atomic)
{
    atomic->access.failure_order = ORDER_SEQ_CST;
    note_expected(builder, atomic, atomic->operands[1], true);
    VarId result = *atomic->verb == 'b' ? new_variable(builder) : NO_ID;
    JumpLabel outcomes[] = {new_label(builder), new_label(builder)}, end = new_label(builder);
    VarId old = emit_cas(builder, &atomic->lvalue, atomic->operands[2], atomic->access,
                         atomic->orders, outcomes[false]);
    for (int succeeded = 1; succeeded >= 0; succeeded--) {
        place_label(builder, outcomes[succeeded]);
        emit_possible_fence(builder, atomic->access.position);
        if (result != NO_ID)
            emit_assign(builder, result, emit_constant(builder, succeeded));
        emit_jump(builder, end);
    }
    place_label(builder, end);
    return result != NO_ID ? result : old;
}

/* Clang adds the size to the name: __sync_fetch_and_add_4. */
static VarId lower_sync(Builder *builder, const Syntax *call, const char *sized_verb)
{
    g_autofree char *verb = g_strndup(sized_verb, strcspn(sized_verb, "0123456789"));
    if (g_str_has_suffix(verb, "_"))
        verb[strlen(verb) - 1] = '\0';
    Atomic atomic = {.expression = call, .verb = verb};
    for (uint32_t i = 0; i < AT_COUNT; i++)
        atomic.operands[i] = i + 1 < call->children.count
                                 ? lower_operand(builder, syntax_child(call, i + 1))
                                 : NO_ID;
    const Syntax *pointer = syntax_child(call, 1);
    while (pointer->kind == SYNTAX_IMPLICIT_CAST &&
           syntax_child(pointer, 0)->type->class == TYPE_POINTER)
        pointer = syntax_child(pointer, 0);
    atomic.lvalue = lvalue_behind(builder, pointer, atomic.operands[0], call);
    if (!strcmp(verb, "lock_release")) {
        emit_store(builder, &atomic.lvalue, emit_constant(builder, 0),
                   atomic_access(builder, &atomic.lvalue, ORDER_RELEASE), (Slice){0});
        return NO_ID;
    }
    bool only_acquires = !strcmp(verb, "lock_test_and_set");
    atomic.access =
        atomic_access(builder, &atomic.lvalue, only_acquires ? ORDER_ACQUIRE : ORDER_SEQ_CST);
    emit_possible_fence(builder, atomic.access.position);
    if (strstr(verb, "compare_and_swap"))
        return lower_sync_cas(builder, &atomic);
    VarId result = only_acquires || !strcmp(verb, "swap")
                       ? emit_update(builder, &atomic.lvalue, ARITH_NONE, atomic.operands[1],
                                     atomic.access, (Slice){0})
                       : emit_fetch(builder, &atomic, atomic.operands[1]);
    emit_possible_fence(builder, atomic.access.position);
    return result;
}

static VarId lower_flag_function(Builder *builder, const Syntax *call, bool is_set)
{
    const Syntax *pointer = syntax_child(call, 1);
    Atomic atomic = {.expression = call,
                     .verb = is_set ? "test_and_set" : "clear",
                     .lvalue =
                         lvalue_behind(builder, pointer, lower_operand(builder, pointer), call)};
    VarId order = call->children.count > 2 ? lower_value(builder, syntax_last(call))
                                           : emit_constant(builder, ORDER_SEQ_CST);
    set_orders(builder, &atomic, order, NO_ID);
    return lower_flag(builder, &atomic, is_set);
}

bool lower_atomic_call(Builder *builder, const Syntax *call, const char *name, VarId *result)
{
    static const char *const sync[] = {"__sync_fetch_and_*",
                                       "__sync_*_and_fetch*",
                                       "__sync_swap*",
                                       "__sync_*_compare_and_swap*",
                                       "__sync_lock_test_and_set*",
                                       "__sync_lock_release*",
                                       NULL};
    static const char *const queries[] = {"__atomic_*_lock_free", "__c11_atomic_is_lock_free",
                                          NULL};
    *result = NO_ID;
    if (call->children.count == 1)
        return false;
    if (matches_any(queries, name))
        lower_effects(builder, syntax_last(call));
    else if (matches_any(sync, name))
        *result = lower_sync(builder, call, name + strlen("__sync_"));
    else if (is_one_of(name, " atomic_flag_test_and_set atomic_flag_test_and_set_explicit "))
        *result = lower_flag_function(builder, call, true);
    else if (is_one_of(name, " atomic_flag_clear atomic_flag_clear_explicit "))
        *result = lower_flag_function(builder, call, false);
    else
        return false;
    return true;
}
