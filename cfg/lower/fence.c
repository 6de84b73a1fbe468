/* Memory orders as arguments, and the builtins that are fences. */
#include "cfg/lower/lower.h"

#include "cfg/text/patterns.h"

#include <string.h>

enum {
    ORDER_MASK = 0xffff, /* higher bits are hints for lock elision */
};

/* The operand of DMB and DSB: bits 1 and 0 tell the accesses, and 3 and 2 the observers. */
enum {
    ARM_NON_SHAREABLE = 1,
    ARM_INNER_SHAREABLE = 2,
};

static bool is_allowed(int64_t order, OrderUse use)
{
    bool acquires = order == ORDER_CONSUME || order == ORDER_ACQUIRE || order == ORDER_ACQ_REL;
    bool releases = order == ORDER_RELEASE || order == ORDER_ACQ_REL;
    return order <= ORDER_SEQ_CST && !(use == ORDER_FOR_LOAD && releases) &&
           !(use == ORDER_FOR_STORE && acquires);
}

/* GCC takes an order that is not allowed for seq_cst, and Clang for less than relaxed. */
MemoryOrder read_order(Builder *builder, VarId *order, OrderUse use)
{
    int64_t value;
    if (!constant_of(builder, *order, &value))
        return ORDER_DYNAMIC;
    if (is_allowed(value & ORDER_MASK, use))
        return (MemoryOrder)(value & ORDER_MASK);
    *order = emit_unknown(builder);
    return ORDER_DYNAMIC;
}

static Access fence_access(Builder *builder, const Syntax *call, MemoryOrder order)
{
    return (Access){.position = position_of(builder, call),
                    .style = ACCESS_ATOMIC,
                    .order = order,
                    .site = call->order_site};
}

static void lower_thread_fence(Builder *builder, const Syntax *call)
{
    VarId order = lower_value(builder, syntax_child(call, 1));
    Access access = fence_access(builder, call, read_order(builder, &order, ORDER_FOR_ANY));
    if (access.order == ORDER_RELAXED)
        return;
    emit_fence(builder, access);
    if (access.order == ORDER_DYNAMIC)
        builder->function.nodes.at[builder->current].extra = new_operands(builder, &order, 1);
}

/* Any barrier but a DMB ISH may be there for a device, and must stay as it is. */
static void lower_arm_barrier(Builder *builder, const Syntax *call, bool is_dmb)
{
    static const MemoryOrder orders[] = {ORDER_SEQ_CST, ORDER_ACQUIRE, ORDER_STORES, ORDER_SEQ_CST};
    int64_t option;
    if (!syntax_fold(syntax_last(call), &option) || (option >> 2 & 3) == ARM_NON_SHAREABLE) {
        emit_possible_fence(builder, position_of(builder, call));
        return;
    }
    Access access = fence_access(builder, call, orders[option & 3]);
    if (!is_dmb || (option >> 2 & 3) != ARM_INNER_SHAREABLE)
        access.site = NO_ID;
    emit_fence(builder, access);
}

/* The order of a fence that takes no argument; relaxed for any other name. */
static MemoryOrder fixed_fence_order(const char *name)
{
    static const struct {
        const char *name;
        MemoryOrder order;
    } fences[] = {
        {"__sync_synchronize", ORDER_SEQ_CST},    {"_mm_mfence", ORDER_SEQ_CST},
        {"__builtin_ia32_mfence", ORDER_SEQ_CST}, {"_mm_lfence", ORDER_ACQUIRE},
        {"__builtin_ia32_lfence", ORDER_ACQUIRE}, {"_mm_sfence", ORDER_STORES},
        {"__builtin_ia32_sfence", ORDER_STORES},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(fences); i++)
        if (!strcmp(name, fences[i].name))
            return fences[i].order;
    return ORDER_RELAXED;
}

static bool is_fence_named(const char *name, const char *kind)
{
    static const char *const prefixes[] = {"atomic_", "__atomic_", "__c11_atomic_",
                                           "__scoped_atomic_"};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(name, prefixes[i]) && !strcmp(name + strlen(prefixes[i]), kind))
            return true;
    return false;
}

bool lower_fence_call(Builder *builder, const Syntax *call, const char *name)
{
    MemoryOrder fixed = fixed_fence_order(name);
    bool has_argument = call->children.count > 1;
    if (fixed != ORDER_RELAXED)
        emit_fence(builder, fence_access(builder, call, fixed));
    else if (is_one_of(name,
                       " __builtin_ia32_serialize __builtin_ia32_xbegin __builtin_ia32_xend "))
        emit_possible_fence(builder, position_of(builder, call));
    else if (has_argument && is_fence_named(name, "thread_fence"))
        lower_thread_fence(builder, call);
    else if (has_argument && is_fence_named(name, "signal_fence"))
        lower_effects(builder, syntax_last(call));
    else if (has_argument && is_one_of(name, " __builtin_arm_dmb __builtin_arm_dsb __dmb __dsb "))
        lower_arm_barrier(builder, call, g_str_has_suffix(name, "dmb"));
    else
        return false;
    return true;
}
