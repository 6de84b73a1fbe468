/* One thread hands a message to another. It works on x86, and not always on ARM. */
#include <pthread.h>
#include <stdio.h>

static int message;
static volatile int ready;

static void *sender(void *unused)
{
    message = 42;
    ready = 1;
    return unused;
}

int main(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, sender, NULL);
    while (!ready)
        ;
    printf("%d\n", message);
    return pthread_join(thread, NULL);
}
