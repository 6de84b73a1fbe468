/* The world outside: output, which goes nowhere, the end of the program, and values that it cannot
 * know. */
#include "analyzer/explore/library.h"

static const RunValue unknown_zero = {.taint = TAINT_OUTSIDE};

static void give_zero(RunCall *call)
{
    emit_library_call(call->thread);
    call->result = unknown_zero;
}

static void print(RunCall *call)
{
    call->thread->now.traces++;
    give_zero(call);
}

/* All that matters of a format is which arguments it reads through. */
static void print_formatted(RunCall *call)
{
    RunThread *thread = call->thread;
    g_autoptr(GString) format = g_string_new(NULL);
    uint32_t next = *call->name == 'p' ? 0 : 1;
    read_string(thread, argument_value(call, next++), UINT64_MAX, format);
    print(call);
    for (const char *at = strchr(format->str, '%'); at; at = *at ? strchr(at + 1, '%') : NULL) {
        uint64_t most = UINT64_MAX;
        for (at++; *at && strchr("-+ #'0123456789.*$hlLqjzt", *at); at++) {
            if (*at == '.')
                most = at[1] == '*' ? call_number(call, next) : g_ascii_strtoull(at + 1, NULL, 10);
            if (*at == '$')
                thread_cannot_run(thread, "this format numbers its arguments");
            next += *at == '*';
        }
        if (*at == 'n' || (*at == 's' && at[-1] == 'l'))
            thread_cannot_run(thread, "this format has %n or %ls");
        if (*at == 's')
            read_string(thread, argument_value(call, next), most, NULL);
        next += *at != '%' && *at != 'm';
    }
}

static void print_string(RunCall *call)
{
    read_string(call->thread, argument_value(call, 0), UINT64_MAX, NULL);
    print(call);
}

static void look_up_name(RunCall *call)
{
    read_string(call->thread, argument_value(call, 0), UINT64_MAX, NULL);
    give_zero(call);
}

static void print_bytes(RunCall *call)
{
    bool is_stream = *call->name == 'f';
    uint64_t count = call_number(call, 2);
    memory_take(call->thread, argument_value(call, !is_stream),
                count * (is_stream ? call_number(call, 1) : 1));
    call->thread->copied.count = 0;
    print(call);
    call->result.bits = count;
}

static void give_two(RunCall *call)
{
    call->result = value_plus(unknown_zero, 2);
}
static void give_end_of_file(RunCall *call)
{
    call->result = value_plus(unknown_zero, -1);
}

static void give_random(RunCall *call)
{
    call->thread->now.random++;
    call->result = (RunValue){
        hash_mix(key_of(call->thread->id, (uint32_t)call->thread->now.random)) & INT32_MAX,
        .taint = TAINT_OUTSIDE};
}

/* A second passes at each look, so that a loop that waits for the time ends. */
static void give_time(RunCall *call)
{
    RunThread *thread = call->thread;
    if (call->fails) {
        call_sets_errno(call, ERROR_INVALID);
        return;
    }
    bool is_time = g_str_equal(call->name, "time");
    RunValue now = {++thread->now.clock, .taint = TAINT_OUTSIDE};
    uint32_t to = g_str_equal(call->name, "clock_gettime");
    if (call_number(call, to) != 0)
        memory_store(thread, argument_value(call, to), sizeof(int64_t), PLAIN_STORE, now);
    if (!is_time)
        memory_store(thread, value_plus(argument_value(call, to), sizeof(int64_t)), sizeof(int64_t),
                     PLAIN_STORE, unknown_zero);
    emit_library_call(thread);
    call->result = is_time ? now : number_value(0);
}

static void give_errno(RunCall *call)
{
    if (!call->thread->now.has_errno)
        thread_doubt(call->thread, "any library call may set errno, and that was not tried");
    call->result = errno_address(call->thread);
}
static void fail_assertion(RunCall *call)
{
    thread_halt(call->thread, HALT_ASSERTION);
}
static void abort_program(RunCall *call)
{
    thread_halt(call->thread, HALT_ABORT);
}

/* A test without assertions says by its exit code that it has failed. */
static void exit_program(RunCall *call)
{
    thread_quit(call->thread, argument_value(call, 0));
}

bool library_only_reports(const RunBuiltin *builtin)
{
    void (*run)(RunCall *) = builtin ? builtin->run : NULL;
    return run == print_formatted || run == print_string || run == give_errno ||
           run == fail_assertion || run == abort_program || run == exit_program;
}

const RunBuiltin outside_builtins[] = {
    {"printf fprintf dprintf", print_formatted, false, NULL},
    {"puts fputs perror", print_string, false, NULL},
    {"getenv", look_up_name, false, NULL},
    {"fwrite write", print_bytes, false, NULL},
    {"putchar putc fputc", print, false, NULL},
    {"fflush srand srandom sleep usleep", give_zero, false, NULL},
    {"nanosleep thrd_sleep", give_zero, false, "r"},
    {"sysconf getpid", give_two, false, NULL},
    {"getchar getc fgetc", give_end_of_file, false, NULL},
    {"rand random", give_random, false, NULL},
    {"time gettimeofday", give_time, false, NULL},
    {"clock_gettime", give_time, true, NULL},
    {"__errno_location", give_errno, false, NULL},
    {"__assert_fail __assert __assert_rtn", fail_assertion, false, NULL},
    {"abort trap", abort_program, false, NULL},
    {"exit _exit _Exit", exit_program, false, NULL},
    {NULL, NULL, false, NULL},
};
