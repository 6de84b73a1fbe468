/* The front end's pipeline: collect the commands, parse and lower each file on a pool of threads,
 * then link the fragments in the commands' order. */
#include "cfg/front/parse.h"

#include "base/error.h"
#include "cfg/front/crash.h"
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
    Trim *trims; /* by command */
    GError **errors;
    GMutex lock; /* guards the rest, and calls of `progress` */
    Headers headers;
    Preambles preambles;
    GCond has_changed; /* a preamble is settled, or a plan is made */
    bool is_planning;
    IdVec jobs; /* commands */
    uint32_t started, finished;
    uint32_t hits, misses; /* of the guess about prototypes */
    bool trims_headers;
    bool has_failed;
} Batch;

typedef struct {
    Batch *batch;
    uint32_t index;
    bool lacks_prototypes; /* in its first try */
} Job;

static void run_job(void *context)
{
    const Job *job = context;
    Batch *batch = job->batch;
    Fragment *fragment = &batch->fragments.at[job->index];
    const CompileCommand *command = &batch->commands.at[job->index];
    Trim *trim = &batch->trims[job->index];
    GError **error = &batch->errors[job->index];
    while ((!fragment_parse(fragment, command, batch->request, batch->probes, trim, error) ||
            trim->was_wrong) &&
           trim_relent(trim)) {
        g_clear_error(error);
        fragment_clear(fragment);
    }
}

static void precompile(void *context)
{
    const Job *job = context;
    const Batch *batch = job->batch;
    preamble_precompile(batch->preambles.of_command[job->index], batch->request, batch->probes);
}

/* Prototypes are left alone until the system's headers can be found, and where the guess about them
 * keeps costing a second parse. */
static void plan_job(Batch *batch, Job *job, const Preamble *preamble)
{
    enum { FREE_MISSES = 2, HITS_FOR_A_MISS = 4 };
    TrimOptions options = {batch->request->lowers_headers,
                           batch->headers.system_folders &&
                               batch->misses <= FREE_MISSES + batch->hits / HITS_FOR_A_MISS,
                           preamble};
    Trim *trim = &batch->trims[job->index];
    *trim = trim_plan(&batch->headers, &batch->commands.at[job->index], options);
    job->lacks_prototypes = trim->poison != NULL;
}

/* The first file of a preamble precompiles it, and the first few do without it, so that the others
 * seldom wait. Which those are does not depend on the number of threads. */
static void prepare_job(Batch *batch, Job *job, const char *path)
{
    enum { FILES_WITHOUT = 4 };
    Preamble *preamble = batch->preambles.of_command[job->index];
    uint32_t turn = preamble ? preamble->started++ : NO_ID;
    bool shares = preamble && turn >= FILES_WITHOUT;
    batch->is_planning = true;
    while (shares && !preamble->is_settled)
        g_cond_wait(&batch->has_changed, &batch->lock);
    plan_job(batch, job, shares && preamble->path ? preamble : NULL);
    batch->is_planning = false;
    g_cond_broadcast(&batch->has_changed);
    if (turn > 0)
        return;
    g_mutex_unlock(&batch->lock);
    crash_guard_run(path, precompile, job);
    g_mutex_lock(&batch->lock);
    preamble->is_settled = true;
    g_cond_broadcast(&batch->has_changed);
}

/* Plans are made in order, since that decides which file a header is promised to. */
static bool has_next_job(Batch *batch)
{
    while (batch->is_planning)
        g_cond_wait(&batch->has_changed, &batch->lock);
    return !batch->has_failed && batch->started < batch->jobs.count;
}

static void learn_from_job(Batch *batch, const Job *job)
{
    const Trim *trim = &batch->trims[job->index];
    batch->hits += job->lacks_prototypes && trim->poison;
    batch->misses += job->lacks_prototypes && !trim->poison;
    trim_teach(trim, &batch->headers);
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
    while (has_next_job(batch)) {
        Job job = {batch, batch->jobs.at[batch->started++], false};
        g_autofree char *path = path_for_display(batch->commands.at[job.index].file);
        if (batch->trims_headers)
            prepare_job(batch, &job, path);
        g_mutex_unlock(&batch->lock);
        crash_guard_run(path, run_job, &job);
        g_mutex_lock(&batch->lock);
        learn_from_job(batch, &job);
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

/* The file that was to see a header whole may not have included it after all. Then another is
 * parsed again. */
static void list_missed_headers(Batch *batch)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    batch->jobs.count = 0;
    batch->trims_headers = false;
    for (int is_second_look = 0; is_second_look <= 1; is_second_look++)
        for (uint32_t i = 0; i < batch->commands.count; i++) {
            bool is_needed = false;
            VEC_EACH (trimmed, batch->trims[i].headers)
                if (trimmed->has_functions && !batch->errors[i] &&
                    (is_second_look || trimmed->is_promised))
                    is_needed |= g_hash_table_add(seen, (void *)trimmed->header) && is_second_look;
            if (!is_needed)
                continue;
            VEC_PUSH(batch->jobs, i);
            fragment_clear(&batch->fragments.at[i]);
            trim_promise_all(&batch->trims[i]);
        }
}

static bool parse_all(Batch *batch, GError **error)
{
    /* Or else libclang would parse on a thread of its own, with a small stack. */
    g_setenv("LIBCLANG_NOTHREADS", "1", false);
    g_setenv("LIBCLANG_DISABLE_CRASH_RECOVERY", "1", false);
    const ParseRequest *request = batch->request;
    /* A rewriter must see each use of a macro. */
    batch->trims_headers = batch->commands.count > 1 && !request->record_sites &&
                           !request->overlays &&
                           (!request->lowers_headers || request->once_will_do);
    if (batch->trims_headers)
        batch->preambles = preambles_find(&batch->commands);
    for (uint32_t i = 0; i < batch->commands.count; i++)
        VEC_PUSH(batch->jobs, i);
    bool has_run = run_jobs(batch);
    if (has_run && request->lowers_headers && !batch->has_failed) {
        list_missed_headers(batch);
        has_run = run_jobs(batch);
    }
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
    g_cond_init(&batch.has_changed);
    bool ok = commands_collect(&batch.commands, request, program, error);
    uint32_t count = batch.commands.count;
    while (batch.fragments.count < count)
        VEC_PUSH(batch.fragments, (Fragment){0});
    batch.errors = g_new0(GError *, count + 1);
    batch.trims = g_new0(Trim, count + 1);
    g_autofree char *main_file = request->main_file ? path_resolve(NULL, request->main_file) : NULL;
    ok = ok && parse_all(&batch, error) &&
         fragments_link(program, &batch.fragments, main_file, request->programs, error);
    VEC_EACH (fragment, batch.fragments)
        fragment_clear(fragment);
    VEC_FREE(batch.fragments);
    for (uint32_t i = 0; i < count; i++) {
        g_clear_error(&batch.errors[i]);
        trim_clear(&batch.trims[i]);
    }
    g_free(batch.trims);
    headers_clear(&batch.headers);
    preambles_clear(&batch.preambles);
    VEC_FREE(batch.jobs);
    g_free(batch.errors);
    probes_free(batch.probes);
    commands_clear(&batch.commands);
    g_mutex_clear(&batch.lock);
    g_cond_clear(&batch.has_changed);
    if (!ok)
        g_clear_pointer(&program, program_free);
    return program;
}
