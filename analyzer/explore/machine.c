#include "analyzer/explore/machine.h"

void thread_halt(RunThread *thread, Halt halt)
{
    if (is_running(thread))
        thread->now.halt = halt;
}

void thread_quit(RunThread *thread, RunValue status)
{
    bool may_be_error = (status.bits & UINT8_MAX) || (status.taint & TAINT_OPEN);
    thread_halt(thread, may_be_error ? HALT_ERROR_CODE : HALT_QUIT);
}

static void abandon(RunThread *thread, const char *text, const char *name)
{
    if (is_running(thread) && !thread->world->obstacle.text)
        thread->world->obstacle = (RunRemark){thread_source(thread), text, .name = name};
    thread_halt(thread, HALT_ABANDONED);
}

void thread_cannot_run(RunThread *thread, const char *text)
{
    abandon(thread, text, NULL);
}

void thread_cannot_call(RunThread *thread, const char *name)
{
    abandon(thread, "picket has neither the source nor a model of", name);
}

void thread_doubt(RunThread *thread, const char *text)
{
    if (is_running(thread) && !thread->world->doubt.text)
        thread->world->doubt = (RunRemark){thread_source(thread), .text = text};
}

void thread_learn(RunThread *thread, Lesson lesson)
{
    VEC_PUSH(thread->world->lessons, lesson);
    thread->now.halt = HALT_ABANDONED;
}

void thread_tests(RunThread *thread, RunValue value)
{
    if (value.call && is_running(thread) && !thread->world->setting->learnt.is_tested[value.call])
        thread_learn(thread, (Lesson){LESSON_TESTED, value.call, 0});
}

bool thread_relies_on(RunThread *thread, RunValue value)
{
    if (!(value.taint & TAINT_ADDRESS))
        thread_tests(thread, value);
    if (value.taint & TAINT_LOST)
        thread_cannot_run(thread, "this depends on a value that picket cannot compute, such as one "
                                  "of floating point, assembly, va_arg or over 8 bytes");
    else if (value.taint & TAINT_UNSET)
        thread_doubt(thread, "this depends on memory that was never set");
    else if (value.taint & TAINT_OUTSIDE)
        thread_doubt(thread, "this depends on input, on the time or on where memory lies, and only "
                             "one value was tried");
    return is_running(thread);
}

bool thread_leaves_start(RunThread *thread)
{
    if (thread->world->is_alone)
        thread_halt(thread, HALT_PAUSED);
    return thread->world->is_alone;
}

#define COPY(to, from)                                                                             \
    (VEC_RESERVE(to, (size_t)(from).count + 1), (to).count = (from).count,                         \
     (from).count ? memcpy((to).at, (from).at, (from).count * sizeof *(from).at) : NULL)

void thread_copy(RunThread *to, const RunThread *from)
{
    COPY(to->frames, from->frames);
    COPY(to->registers, from->registers);
    COPY(to->loops, from->loops);
    COPY(to->blocks, from->blocks);
    COPY(to->words, from->words);
    COPY(to->copied, from->copied);
    COPY(to->locks, from->locks);
    to->now = from->now;
}

void thread_clear(RunThread *thread)
{
    VEC_FREE(thread->frames);
    VEC_FREE(thread->registers);
    VEC_FREE(thread->loops);
    VEC_FREE(thread->blocks);
    VEC_FREE(thread->words);
    VEC_FREE(thread->copied);
    VEC_FREE(thread->locks);
}
