/* The heap, and the functions of <string.h>. */
#include "analyzer/explore/library.h"

enum { MOST_CLEARED = 512 /* bytes that calloc writes as events */ };

static RunValue allocate(RunCall *call, uint64_t size, const Image *image)
{
    RunThread *thread = call->thread;
    emit_library_call(thread);
    return call->fails ? number_value(0)
                       : block_allocate(thread,
                                        thread_program(thread)->objects.count +
                                            thread_source(thread).node->detail,
                                        size, image);
}

static void run_malloc(RunCall *call)
{
    call->result = allocate(call, call_number(call, call->arguments.count - 1), NULL);
}

static void run_calloc(RunCall *call)
{
    uint64_t size = 0;
    call->fails |= __builtin_mul_overflow(call_number(call, 0), call_number(call, 1), &size);
    uint32_t site =
        thread_program(call->thread)->objects.count + thread_source(call->thread).node->detail;
    bool is_seen = call->thread->world->setting->learnt.is_shared[site] &&
                   !call->thread->world->is_alone && !call->fails;
    call->result = allocate(call, size, is_seen && size <= MOST_CLEARED ? NULL : &(Image){0});
    if (is_seen && size <= MOST_CLEARED)
        memory_fill(call->thread, call->result, size, NULL, number_value(0));
    else if (is_seen)
        thread_doubt(
            call->thread,
            "another thread might see this block before its zeros, and that was not tried");
}

static void run_posix_memalign(RunCall *call)
{
    RunValue block = allocate(call, call_number(call, 2), NULL);
    call->result = number_value(call->fails ? ERROR_MEMORY : 0);
    if (!call->fails)
        memory_store(call->thread, argument_value(call, 0), sizeof(uint64_t), PLAIN_STORE, block);
}

static void run_free(RunCall *call)
{
    emit_library_call(call->thread);
    block_free(call->thread, argument_value(call, 0));
}

static void run_realloc(RunCall *call)
{
    Whereabouts old;
    run_malloc(call);
    if (call->fails || call_number(call, 0) == 0 ||
        !block_find(call->thread, argument_value(call, 0), 0, false, &old))
        return;
    memory_take(call->thread, argument_value(call, 0), MIN(old.block_size, call_number(call, 1)));
    memory_put(call->thread, call->result);
    run_free(call);
}

static void copy(RunCall *call, RunValue to, RunValue from, uint64_t size)
{
    memory_take(call->thread, from, size);
    memory_put(call->thread, to);
    call->thread->copied.count = 0;
    call->result = to;
}

static void run_memcpy(RunCall *call)
{
    copy(call, argument_value(call, 0), argument_value(call, 1), call_number(call, 2));
}

static void run_memset(RunCall *call)
{
    memory_fill(call->thread, argument_value(call, 0), call_number(call, 2), NULL,
                argument_value(call, 1));
    call->result = argument_value(call, 0);
}

static uint64_t length_of(RunCall *call, uint32_t index, uint64_t most)
{
    return read_string(call->thread, argument_value(call, index), most, NULL);
}

static void run_strlen(RunCall *call)
{
    call->result = number_value(
        (int64_t)length_of(call, 0, call->arguments.count > 1 ? call_number(call, 1) : UINT64_MAX));
}

static void run_strcpy(RunCall *call)
{
    int64_t start = g_str_equal(call->name, "strcat") ? (int64_t)length_of(call, 0, UINT64_MAX) : 0;
    copy(call, value_plus(argument_value(call, 0), start), argument_value(call, 1),
         length_of(call, 1, UINT64_MAX) + 1);
    call->result = argument_value(call, 0);
}

static void run_strncpy(RunCall *call)
{
    uint64_t room = call_number(call, 2), length = length_of(call, 1, room);
    copy(call, argument_value(call, 0), argument_value(call, 1), length);
    memory_fill(call->thread, value_plus(call->result, (int64_t)length), room - length, NULL,
                number_value(0));
}

static void run_strdup(RunCall *call)
{
    uint64_t size = length_of(call, 0, UINT64_MAX) + 1;
    RunValue block = allocate(call, size, NULL);
    if (!call->fails)
        copy(call, block, argument_value(call, 0), size);
}

static void compare(RunCall *call)
{
    RunThread *thread = call->thread;
    uint64_t most = call->arguments.count > 2 ? call_number(call, 2) : UINT64_MAX;
    for (int64_t i = 0; (uint64_t)i < most; i++) {
        RunValue a = memory_load(thread, value_plus(argument_value(call, 0), i), 1, PLAIN_LOAD),
                 b = memory_load(thread, value_plus(argument_value(call, 1), i), 1, PLAIN_LOAD);
        call->result = number_value((int64_t)a.bits - (int64_t)b.bits);
        if (!thread_relies_on(thread, value_joined(a, b)) || a.bits != b.bits ||
            (a.bits == 0 && *call->name == 's'))
            return;
    }
}

static void search_bytes(RunCall *call)
{
    RunThread *thread = call->thread;
    bool is_string = *call->name == 's';
    for (int64_t i = 0; is_string || (uint64_t)i < call_number(call, 2); i++) {
        RunValue at = value_plus(argument_value(call, 0), i),
                 byte = memory_load(thread, at, 1, PLAIN_LOAD);
        if (thread_relies_on(thread, byte) && byte.bits == (uint8_t)call_number(call, 1))
            call->result = at;
        if (!is_running(thread) || call->result.bits != 0 || (is_string && byte.bits == 0))
            return;
    }
}

const RunBuiltin memory_builtins[] = {
    {"malloc aligned_alloc memalign", run_malloc, true, NULL},
    {"calloc", run_calloc, true, NULL},
    {"realloc", run_realloc, true, NULL},
    {"posix_memalign", run_posix_memalign, true, NULL},
    {"strdup", run_strdup, true, NULL},
    {"free", run_free, false, NULL},
    {"memcpy memmove", run_memcpy, false, NULL},
    {"memset", run_memset, false, NULL},
    {"strlen strnlen", run_strlen, false, NULL},
    {"strcpy strcat", run_strcpy, false, NULL},
    {"strncpy", run_strncpy, false, NULL},
    {"memcmp strcmp strncmp", compare, false, NULL},
    {"memchr strchr", search_bytes, false, NULL},
    {NULL, NULL, false, NULL},
};
