#include "base/parallel.h"

#include "base/vec.h"

#include <stdatomic.h>

typedef struct {
    void (*work)(void *context, uint32_t index);
    void *context;
    uint32_t count;
    atomic_uint_least64_t next;
} Loop;

unsigned jobs_to_threads(unsigned jobs)
{
    return jobs ? jobs : g_get_num_processors();
}

static void *take_turns(void *context)
{
    Loop *loop = context;
    for (uint64_t index; (index = atomic_fetch_add(&loop->next, 1)) < loop->count;)
        loop->work(loop->context, (uint32_t)index);
    return NULL;
}

void parallel_for(unsigned jobs, uint32_t count, void (*work)(void *context, uint32_t index),
                  void *context)
{
    Loop loop = {work, context, count, 0};
    unsigned threads = MIN(jobs_to_threads(jobs), count);
    VEC(GThread *) helpers = {0};
    while (helpers.count + 1 < threads) {
        GThread *helper = g_thread_try_new("picket", take_turns, &loop, NULL);
        if (!helper)
            break;
        VEC_PUSH(helpers, helper);
    }
    take_turns(&loop);
    VEC_EACH (helper, helpers)
        g_thread_join(*helper);
    VEC_FREE(helpers);
}
