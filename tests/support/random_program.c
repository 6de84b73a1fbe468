#include "tests/support/random_program.h"

#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum {
    LOCATIONS = 4,
    MUTEX = LOCATIONS,
};

typedef struct {
    GRand *random;
    Litmus litmus;
    int ordered_percent, fence_percent;
} Maker;

static uint32_t below(Maker *maker, size_t limit)
{
    return (uint32_t)g_rand_int_range(maker->random, 0, (int)limit);
}

static bool chance(Maker *maker, int percent)
{
    return (int)below(maker, 100) < percent;
}

static LitmusOp *add(Maker *maker, LitmusKind kind, uint32_t thread, uint32_t location,
                     MemoryOrder order)
{
    LitmusOp op = {kind, thread, location, .reference.order = order, .target.order = order};
    assert_true(litmus_add(&maker->litmus, &op));
    return &maker->litmus.ops[maker->litmus.count - 1];
}

static MemoryOrder some_order(Maker *maker, LitmusKind kind)
{
    MemoryOrder order = (MemoryOrder)(ORDER_ACQUIRE + below(maker, 4));
    if (order == ORDER_SEQ_CST)
        return order;
    return kind == LITMUS_LOAD ? ORDER_ACQUIRE : kind == LITMUS_STORE ? ORDER_RELEASE : order;
}

/* `loads` holds the thread's loads so far. */
static void add_access(Maker *maker, uint32_t thread, uint32_t location, OpSet *loads)
{
    static const LitmusKind kinds[] = {LITMUS_LOAD,  LITMUS_LOAD,   LITMUS_LOAD,
                                       LITMUS_STORE, LITMUS_STORE,  LITMUS_STORE,
                                       LITMUS_STORE, LITMUS_UPDATE, LITMUS_CAS};
    LitmusKind kind = kinds[below(maker, G_N_ELEMENTS(kinds))];
    uint32_t index = maker->litmus.count;
    LitmusOp *op =
        add(maker, kind, thread, location,
            chance(maker, maker->ordered_percent) ? some_order(maker, kind) : ORDER_RELAXED);
    op->stored = (LitmusValue){true, index + 1};
    op->expected = (LitmusValue){true, 0};
    if (kind == LITMUS_CAS && order_acquires(op->target.order) && chance(maker, 50))
        op->reference.failure_order = op->target.failure_order = ORDER_ACQUIRE;
    if (chance(maker, 25))
        *(kind == LITMUS_STORE && chance(maker, 50) ? &op->reference.data
                                                    : &op->reference.address) = *loads & -*loads;
    *loads |= kind == LITMUS_LOAD ? (OpSet)1 << index : 0;
}

static void add_thread(Maker *maker, uint32_t thread, uint32_t ring, bool locks)
{
    uint32_t length = 2 + below(maker, ring == 2 ? 3 : 2);
    uint32_t lock_at = locks ? below(maker, length) : NO_ID;
    uint32_t unlock_at = locks ? lock_at + below(maker, length - lock_at) : NO_ID;
    OpSet loads = 0;
    for (uint32_t i = 0; i < length; i++) {
        while (i > 0 && maker->litmus.count < 20 && chance(maker, maker->fence_percent))
            add(maker, LITMUS_FENCE, thread, 0, some_order(maker, LITMUS_FENCE));
        if (i == lock_at)
            add(maker, LITMUS_LOCK, thread, MUTEX, ORDER_ACQUIRE);
        add_access(maker, thread,
                   i == 0            ? thread
                   : i + 1 == length ? (thread + 1) % ring
                                     : below(maker, LOCATIONS),
                   &loads);
        if (i == unlock_at)
            add(maker, LITMUS_UNLOCK, thread, MUTEX, ORDER_RELEASE);
    }
}

Litmus random_program(uint32_t seed, int fence_percent)
{
    Maker maker = {g_rand_new_with_seed(seed), .fence_percent = fence_percent};
    maker.ordered_percent = 10 + 35 * (int)below(&maker, 3);
    for (uint32_t location = 0; location < LOCATIONS; location++)
        maker.litmus.initial[location] = (LitmusValue){true, 0};
    uint32_t ring = chance(&maker, 35) ? 3 : 2;
    bool has_locks = chance(&maker, 20);
    for (uint32_t thread = 0; thread < ring; thread++)
        add_thread(&maker, thread, ring, has_locks && thread < 2);
    if (chance(&maker, 30))
        add_access(&maker, ring, below(&maker, ring), &(OpSet){0});
    g_rand_free(maker.random);
    return maker.litmus;
}

/* All values are below 256, so `r >> 8` is 0 and yet depends on r. */
static char *plus_dependency(int64_t value, OpSet loads)
{
    return loads ? g_strdup_printf("%d + (r%d >> 8)", (int)value, __builtin_ctzll(loads))
                 : g_strdup_printf("%d", (int)value);
}

static char *order_text(MemoryOrder order)
{
    g_autofree char *name = g_strconcat("__atomic_", order_name(order), NULL);
    return g_ascii_strup(name, -1);
}

static void append_statement(GString *text, const LitmusOp *op, unsigned index)
{
    g_autofree char *subscript = plus_dependency(0, op->reference.address);
    g_autofree char *address = g_strdup_printf("&v%u[%s]", op->location, subscript);
    g_autofree char *value = plus_dependency(op->stored.value, op->reference.data);
    g_autofree char *order = order_text(op->reference.order);
    g_autofree char *failure = order_text(op->reference.failure_order);
    g_string_append(text, "    ");
    switch (op->kind) {
    case LITMUS_LOAD:
        g_string_append_printf(text, "int r%u = __atomic_load_n(%s, %s)", index, address, order);
        break;
    case LITMUS_STORE:
    case LITMUS_UPDATE:
        g_string_append_printf(text, "__atomic_%s_n(%s, %s, %s)",
                               op->kind == LITMUS_STORE ? "store" : "exchange", address, value,
                               order);
        break;
    case LITMUS_CAS:
        g_string_append_printf(text, "__atomic_compare_exchange_n(%s, &(int){0}, %s, 0, %s, %s)",
                               address, value, order, failure);
        break;
    case LITMUS_FENCE:
        g_string_append_printf(text, "__atomic_thread_fence(%s)", order);
        break;
    case LITMUS_LOCK:
    case LITMUS_UNLOCK:
        g_string_append_printf(text, "pthread_mutex_%slock(&mutex)",
                               op->kind == LITMUS_LOCK ? "" : "un");
        break;
    }
    g_string_append(text, ";\n");
}

/* It includes no header, which would take longer to parse than all the rest. */
char *random_program_text(const Litmus *litmus, bool has_loops)
{
    GString *text = g_string_new(
        "int pthread_create(unsigned long *, const void *, void *(*)(void *), void *);\n"
        "int pthread_mutex_lock(void *), pthread_mutex_unlock(void *);\n"
        "static long mutex;\n"
        "static int v0[2], v1[2], v2[2], v3[2];\n");
    uint32_t threads = litmus->ops[litmus->count - 1].thread + 1;
    for (uint32_t thread = 0; thread < threads; thread++) {
        g_string_append_printf(text, "static void *thread%u(void *arg)\n{\n", thread);
        if (has_loops)
            g_string_append(text, "    for (volatile int i = 0; i < 9; i++) {\n    }\n");
        for (unsigned i = 0; i < litmus->count; i++)
            if (litmus->ops[i].thread == thread)
                append_statement(text, &litmus->ops[i], i);
        g_string_append(text, "    return arg;\n}\n");
    }
    g_string_append(text, "int main(void)\n{\n    unsigned long id;\n");
    for (uint32_t thread = 0; thread < threads; thread++)
        g_string_append_printf(text, "    pthread_create(&id, 0, thread%u, 0);\n", thread);
    g_string_append(text, "    return 0;\n}\n");
    return g_string_free(text, FALSE);
}

typedef struct {
    const Litmus *original;
    Litmus merged;
    uint32_t next;                  /* in the original */
    uint32_t moved[LITMUS_MAX_OPS]; /* where each of its operations has gone */
} Merge;

static OpSet moved(const Merge *merge, OpSet loads)
{
    return loads ? (OpSet)1 << merge->moved[__builtin_ctzll(loads)] : 0;
}

/* Copies the original's next access, and the fences before it, which now count on the reference. */
static LitmusOp *copy_access(Merge *merge)
{
    for (;;) {
        assert_true(merge->next < merge->original->count);
        LitmusOp op = merge->original->ops[merge->next];
        op.target.order = op.kind == LITMUS_FENCE ? ORDER_RELAXED : op.target.order;
        op.reference.address = moved(merge, op.reference.address);
        op.reference.data = moved(merge, op.reference.data);
        merge->moved[merge->next++] = merge->merged.count;
        assert_true(litmus_add(&merge->merged, &op));
        if (op.kind != LITMUS_FENCE)
            return &merge->merged.ops[merge->merged.count - 1];
    }
}

static void merge_node(Merge *merge, const Program *program, const Node *node, uint32_t thread)
{
    static const Op ops[] = {[LITMUS_LOAD] = OP_LOAD,     [LITMUS_STORE] = OP_STORE,
                             [LITMUS_UPDATE] = OP_UPDATE, [LITMUS_CAS] = OP_CAS,
                             [LITMUS_FENCE] = OP_FENCE,   [LITMUS_LOCK] = OP_CALL,
                             [LITMUS_UNLOCK] = OP_CALL};
    if (node->op < OP_LOAD || node->op > OP_CALL || node->op == OP_MOVE)
        return;
    const Access *access = node->op == OP_CALL ? NULL : &program->accesses.at[node->detail];
    if (node->op == OP_FENCE) {
        LitmusOp fence = {LITMUS_FENCE, thread, .target.order = access->order};
        assert_true(litmus_add(&merge->merged, &fence));
    } else if (!access || access->style == ACCESS_ATOMIC) {
        LitmusOp *op = copy_access(merge);
        assert_int_equal(op->thread, thread);
        assert_int_equal(ops[op->kind], node->op);
        if (access)
            op->target =
                (LitmusView){.order = access->order, .failure_order = access->failure_order};
    }
}

Litmus random_program_edited(const Litmus *original, const Program *edited)
{
    Merge merge = {.original = original, .merged = *original};
    merge.merged.count = 0;
    for (uint32_t thread = 0; thread <= original->ops[original->count - 1].thread; thread++) {
        g_autofree char *name = g_strdup_printf("thread%u", thread);
        const Node *nodes = function_with_name(edited, name)->nodes.at;
        /* The only branch is the private loop's, which is left at once. */
        for (NodeId n = ENTRY_NODE; n != EXIT_NODE;
             n = nodes[n].op == OP_BRANCH ? nodes[n].other : nodes[n].next)
            merge_node(&merge, edited, &nodes[n], thread);
    }
    assert_int_equal(merge.next, original->count);
    return merge.merged;
}
