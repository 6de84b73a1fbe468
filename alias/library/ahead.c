#include "alias/library/ahead.h"

#include "alias/library/library.h"
#include "base/parallel.h"

typedef struct {
    Body *body;
    GMutex lock; /* held while it is being finished */
    bool is_drafted, is_finished;
} Slot;

struct Ahead {
    Inlining *inlining;
    Slot *slots;
    uint32_t count;
    GThreadPool *pool; /* may be NULL */
};

static void finish(void *item, void *context)
{
    Slot *slot = item;
    const Ahead *ahead = context;
    g_mutex_lock(&slot->lock);
    if (!slot->is_finished)
        body_finish(ahead->inlining, slot->body, expand_system_calls);
    slot->is_finished = true;
    g_mutex_unlock(&slot->lock);
}

Ahead *ahead_new(Inlining *inlining, uint32_t count, unsigned jobs)
{
    enum { FEWEST_FOR_A_THREAD = 256 };
    Ahead *ahead = g_new(Ahead, 1);
    *ahead = (Ahead){inlining, g_new0(Slot, count), count, NULL};
    for (uint32_t id = 0; id < count; id++)
        g_mutex_init(&ahead->slots[id].lock);
    if (jobs_to_threads(jobs) > 1 && count >= FEWEST_FOR_A_THREAD)
        ahead->pool = g_thread_pool_new(finish, ahead, 1, true, NULL);
    return ahead;
}

void ahead_free(Ahead *ahead)
{
    if (ahead->pool)
        g_thread_pool_free(ahead->pool, true, true);
    for (uint32_t id = 0; id < ahead->count; id++) {
        g_mutex_clear(&ahead->slots[id].lock);
        body_free(ahead->slots[id].body);
    }
    g_free(ahead->slots);
    g_free(ahead);
}

/* Says whether it has only now been. */
static bool draft(const Ahead *ahead, BodyId id)
{
    Slot *slot = &ahead->slots[id];
    if (slot->is_drafted)
        return false;
    slot->body = draft_function(ahead->inlining, id);
    return slot->is_drafted = true;
}

/* Finishing such a body adds to the tables too. */
static bool makes_system_call(const Body *body)
{
    VEC_EACH (node, body->nodes)
        if (node->op == OP_SYSTEM_CALL)
            return true;
    return false;
}

void ahead_prepare(Ahead *ahead, BodyId id)
{
    if (draft(ahead, id) && ahead->pool && !makes_system_call(ahead->slots[id].body))
        g_thread_pool_push(ahead->pool, &ahead->slots[id], NULL);
}

Body *ahead_take(Ahead *ahead, BodyId id)
{
    draft(ahead, id);
    finish(&ahead->slots[id], ahead);
    return g_steal_pointer(&ahead->slots[id].body);
}
