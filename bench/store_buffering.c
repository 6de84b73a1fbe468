/* Counts how often this processor lets two threads each miss the other's store, which no
 * interleaving does. `make bench-processor` runs it as it is, and again once picket has fixed it.
 */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

enum { ROUNDS = 1000000, CACHE_LINE = 64 };

static _Alignas(CACHE_LINE) atomic_int x;
static _Alignas(CACHE_LINE) atomic_int y;
static _Alignas(CACHE_LINE) atomic_int arrivals;
static _Alignas(CACHE_LINE) char left_missed[ROUNDS];
static _Alignas(CACHE_LINE) char right_missed[ROUNDS];

/* Lets both threads into a round at nearly the same moment. */
static void meet(int round)
{
    atomic_fetch_add(&arrivals, 1);
    while (atomic_load(&arrivals) < 2 * round)
        ;
}

static void *left(void *arg)
{
    for (int round = 1; round <= ROUNDS; round++) {
        meet(round);
        atomic_store_explicit(&x, round, memory_order_relaxed);
        int seen = atomic_load_explicit(&y, memory_order_relaxed);
        left_missed[round - 1] = (char)(seen < round);
    }
    return arg;
}

static void *right(void *arg)
{
    for (int round = 1; round <= ROUNDS; round++) {
        meet(round);
        atomic_store_explicit(&y, round, memory_order_relaxed);
        int seen = atomic_load_explicit(&x, memory_order_relaxed);
        right_missed[round - 1] = (char)(seen < round);
    }
    return arg;
}

int main(void)
{
    pthread_t threads[2];
    if (pthread_create(&threads[0], NULL, left, NULL) != 0 ||
        pthread_create(&threads[1], NULL, right, NULL) != 0)
        return 2;
    pthread_join(threads[0], NULL);
    pthread_join(threads[1], NULL);
    int both = 0;
    for (int i = 0; i < ROUNDS; i++)
        both += left_missed[i] && right_missed[i];
    printf("both loads missed the other thread's store in %d of %d rounds\n", both, ROUNDS);
    return 0;
}
