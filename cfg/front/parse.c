/* The front end's pipeline: collect the commands, parse and lower each file on a pool of threads,
 * then link the fragments in the commands' order. */
#include "cfg/front/parse.h"

#include "base/error.h"
#include "cfg/front/crash.h"
#include "cfg/front/shortcuts.h"
#include "cfg/link/link.h"

#include "base/parallel.h"
#include "cfg/lower/lower.h"
#include <pthread.h>
#include <sys/resource.h>

/* Clang recurses once for each level of nesting. Only the pages that get used cost memory. */
static const size_t largest_stack = (size_t)512 << 20;
static const size_t smallest_stack = (size_t)16 << 20;

typedef struct {
    const ParseRequest *request;
    CompileCommands commands;
    Probes *probes;
    Fragments fragments;
    Shortcuts *shortcuts;
    GError **errors;
    IdVec jobs;      /* commands */
    bool is_planned; /* the jobs have had their plans in an earlier round */
    GMutex lock;     /* guards the rest, and calls of `progress` */
    uint32_t started, finished;
    bool has_failed;
} Batch;

typedef struct {
    Batch *batch;
    uint32_t index;
} Job;

static void parse_until_sure(const Job *job)
{
    Batch *batch = job->batch;
    Fragment *fragment = &batch->fragments.at[job->index];
    const CompileCommand *command = &batch->commands.at[job->index];
    Trim *trim = shortcuts_trim(batch->shortcuts, job->index);
    GError **error = &batch->errors[job->index];
    while ((!fragment_parse(fragment, command, batch->request, batch->probes, trim, error) ||
            trim->was_wrong) &&
           trim_relent(trim)) {
        g_clear_error(error);
        fragment_clear(fragment);
    }
}

static void run_job(void *context)
{
    const Job *job = context;
    const Batch *batch = job->batch;
    if (!batch->is_planned)
        shortcuts_plan(batch->shortcuts, job->index);
    parse_until_sure(job);
    if (!batch->is_planned)
        shortcuts_learn(batch->shortcuts, job->index);
}

static bool goes_on(const Batch *batch)
{
    return batch->request->failures && batch->request->build_dir;
}

/* Jobs start in order, so the first that fails always runs, however many threads there are. */
static void *work(void *context)
{
    Batch *batch = context;
    const ParseRequest *request = batch->request;
    g_mutex_lock(&batch->lock);
    while (!batch->has_failed && batch->started < batch->jobs.count) {
        Job job = {batch, batch->jobs.at[batch->started++]};
        g_autofree char *path = path_for_display(batch->commands.at[job.index].file);
        g_mutex_unlock(&batch->lock);
        crash_guard_run(path, run_job, &job);
        g_mutex_lock(&batch->lock);
        batch->has_failed |= batch->errors[job.index] != NULL && !goes_on(batch);
        batch->finished++;
        if (request->progress)
            request->progress(request->progress_context, batch->finished, batch->jobs.count);
    }
    g_mutex_unlock(&batch->lock);
    return NULL;
}

/* Under a cap on address space, the stacks take no more than a quarter of it. */
static size_t stack_size(unsigned threads)
{
    struct rlimit cap;
    size_t size = largest_stack;
    while (size > smallest_stack && getrlimit(RLIMIT_AS, &cap) == 0 &&
           size > cap.rlim_cur / 4 / threads)
        size /= 2;
    return size;
}

/* GLib's threads cannot be given a stack size. */
static bool start_worker(pthread_t *thread, Batch *batch, size_t stack)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack);
    bool is_started = pthread_create(thread, &attributes, work, batch) == 0;
    pthread_attr_destroy(&attributes);
    return is_started;
}

static void drop_failures(Batch *batch)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < batch->commands.count; i++)
        if (batch->errors[i]) {
            g_ptr_array_add(batch->request->failures, g_strdup(batch->errors[i]->message));
            fragment_clear(&batch->fragments.at[i]);
            g_clear_error(&batch->errors[i]);
        } else {
            batch->fragments.at[kept++] = batch->fragments.at[i];
        }
    batch->fragments.count = kept;
}

/* Says whether any thread could be started. */
static bool run_jobs(Batch *batch)
{
    unsigned wanted = MIN(jobs_to_threads(batch->request->jobs), batch->jobs.count);
    g_autofree pthread_t *threads = g_new(pthread_t, wanted);
    CrashGuard guard;
    crash_guard_install(&guard);
    unsigned running = 0;
    batch->started = batch->finished = 0;
    while (running < wanted && start_worker(&threads[running], batch, stack_size(wanted)))
        running++;
    for (unsigned i = 0; i < running; i++)
        pthread_join(threads[i], NULL);
    crash_guard_remove(&guard);
    return running > 0 || wanted == 0;
}

static bool parse_missed_headers(Batch *batch)
{
    VEC_FREE(batch->jobs);
    batch->jobs = shortcuts_make_up(batch->shortcuts, batch->errors);
    batch->is_planned = true;
    VEC_EACH (index, batch->jobs)
        fragment_clear(&batch->fragments.at[*index]);
    return run_jobs(batch);
}

static bool parse_all(Batch *batch, GError **error)
{
    /* Or else libclang would parse on a thread of its own, with a small stack. */
    g_setenv("LIBCLANG_NOTHREADS", "1", false);
    g_setenv("LIBCLANG_DISABLE_CRASH_RECOVERY", "1", false);
    for (uint32_t i = 0; i < batch->commands.count; i++)
        VEC_PUSH(batch->jobs, i);
    batch->shortcuts = shortcuts_new(&batch->commands, batch->request, batch->probes);
    bool has_run = run_jobs(batch);
    if (has_run && batch->request->lowers_headers && !batch->has_failed)
        has_run = parse_missed_headers(batch);
    g_clear_pointer(&batch->shortcuts, shortcuts_free);
    if (has_run && goes_on(batch))
        drop_failures(batch);
    for (uint32_t i = 0; i < batch->commands.count; i++)
        if (batch->errors[i])
            return error_set(error, "%s", batch->errors[i]->message);
    return has_run || error_set(error, "cannot start a thread to parse on: out of memory");
}

Program *program_parse(const ParseRequest *request, GError **error)
{
    Program *program = program_new();
    Batch batch = {.request = request, .probes = probes_new()};
    g_mutex_init(&batch.lock);
    bool ok = commands_collect(&batch.commands, request, program, error);
    uint32_t count = batch.commands.count;
    while (batch.fragments.count < count)
        VEC_PUSH(batch.fragments, (Fragment){0});
    batch.errors = g_new0(GError *, count + 1);
    g_autofree char *main_file = request->main_file ? path_resolve(NULL, request->main_file) : NULL;
    ok = ok && parse_all(&batch, error) &&
         fragments_link(program, &batch.fragments, main_file, request->programs, error);
    VEC_EACH (fragment, batch.fragments)
        fragment_clear(fragment);
    VEC_FREE(batch.fragments);
    for (uint32_t i = 0; i < count; i++)
        g_clear_error(&batch.errors[i]);
    VEC_FREE(batch.jobs);
    g_free(batch.errors);
    probes_free(batch.probes);
    commands_clear(&batch.commands);
    g_mutex_clear(&batch.lock);
    if (!ok)
        g_clear_pointer(&program, program_free);
    return program;
}
