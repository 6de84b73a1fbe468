/* A test of a spin lock: three threads add to a counter. With -DUNLOCK=memory_order_relaxed, the
 * assertion can fail on ARM. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

#ifndef UNLOCK
#define UNLOCK memory_order_release
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif

static atomic_int locked;
static int counter;

static void *add(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        while (atomic_exchange_explicit(&locked, 1, memory_order_acquire))
            ;
        counter++;
        atomic_store_explicit(&locked, 0, UNLOCK);
    }
    return unused;
}

int main(void)
{
    pthread_t threads[3];
    for (int i = 0; i < 3; i++)
        pthread_create(&threads[i], NULL, add, NULL);
    for (int i = 0; i < 3; i++)
        pthread_join(threads[i], NULL);
    assert(counter == 3 * ROUNDS);
    return 0;
}
