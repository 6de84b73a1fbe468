/* The explorer against a plain machine, which takes one step at a time and has a store buffer for
 * each thread. On seeded random programs both must find the same number of executions. */
#include "analyzer/explore/explore.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

enum { THREADS = 3, MOST_OPS = 4, CELLS = 2, SEEDS = 150, NONE = -1 };
typedef enum { LOAD, STORE, ADD, EXCHANGE, COMPARE, FENCE, KINDS } Kind;

/* It is skipped if `guard` is the value that its thread has last read. */
typedef struct {
    Kind kind;
    int cell, value, guard;
} Action;

typedef struct {
    Action ops[THREADS][MOST_OPS];
    int counts[THREADS];
} Test;

/* A write is known by its thread and place, counted from 1. */
typedef struct {
    uint8_t source[THREADS][MOST_OPS]; /* of each read */
    uint8_t overwritten[THREADS][MOST_OPS];
} Execution;

typedef struct {
    Execution execution;
    uint8_t next[THREADS], seen[THREADS], memory[CELLS], writer[CELLS];
    uint8_t is_buffered[THREADS][MOST_OPS];
} State;

typedef struct {
    const Test *test;
    bool has_buffers;
    GHashTable *states, *executions;
} Machine;

static Test random_test(uint32_t seed)
{
    static const Kind kinds[] = {LOAD,  LOAD, LOAD,     STORE,   STORE,
                                 STORE, ADD,  EXCHANGE, COMPARE, FENCE};
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Test test = {0};
    for (int t = 0; t < THREADS; t++) {
        test.counts[t] = g_rand_int_range(random, t < 2 ? 2 : 0, t < 2 ? MOST_OPS + 1 : MOST_OPS);
        for (int i = 0; i < test.counts[t]; i++) {
            Action *op = &test.ops[t][i];
            op->kind = i == 0 && g_rand_boolean(random)
                           ? STORE
                           : kinds[g_rand_int_range(random, 0, G_N_ELEMENTS(kinds))];
            op->cell = g_rand_int_range(random, 0, 4) ? (t + i) % CELLS : t % CELLS;
            op->value = g_rand_int_range(random, 1, 3);
            op->guard = g_rand_int_range(random, 0, 4) ? NONE : g_rand_int_range(random, 0, 3);
        }
    }
    return test;
}

static char *text_of(const Test *test)
{
    static const char *const texts[KINDS] = {
        [LOAD] = "r = __atomic_load_n(p, 0);",
        [STORE] = "__atomic_store_n(p, v, 0);",
        [ADD] = "r = __atomic_fetch_add(p, v, 0);",
        [EXCHANGE] = "r = __atomic_exchange_n(p, v, 0);",
        [COMPARE] = "r = v - 1; __atomic_compare_exchange_n(p, &r, v, 0, 0, 0);",
        [FENCE] = "__atomic_thread_fence(__ATOMIC_SEQ_CST);"};
    GString *text = g_string_new(
        "int pthread_create(unsigned long *, void *, void *(*)(void *), void *);\nint cells[2];\n");
    for (int t = 0; t < THREADS; t++) {
        g_string_append_printf(text, "void *run%d(void *a) { int r = 0;\n", t);
        for (const Action *op = test->ops[t]; op < test->ops[t] + test->counts[t]; op++)
            g_string_append_printf(text, "if (r != %d) { int *p = &cells[%d], v = %d; %s }\n",
                                   op->guard, op->cell, op->value, texts[op->kind]);
        g_string_append(text, "return a; }\n");
    }
    g_string_append(text, "int main(void) { unsigned long t;\n");
    for (int t = 0; t < THREADS; t++)
        g_string_append_printf(text, "pthread_create(&t, 0, run%d, 0);\n", t);
    return g_string_free(g_string_append(text, "return 0; }\n"), FALSE);
}

static uint8_t name_of(int thread, int index)
{
    return (uint8_t)(thread * MOST_OPS + index + 1);
}

static void write_memory(State *state, int thread, int index, int cell, int value)
{
    state->execution.overwritten[thread][index] = state->writer[cell] + 1;
    state->writer[cell] = name_of(thread, index);
    state->memory[cell] = (uint8_t)value;
    state->is_buffered[thread][index] = false;
}

static int oldest_buffered(const State *state, int thread)
{
    for (int i = 0; i < MOST_OPS; i++)
        if (state->is_buffered[thread][i])
            return i;
    return NONE;
}

static void read_cell(const Test *test, State *state, int thread, int index)
{
    int cell = test->ops[thread][index].cell;
    state->seen[thread] = state->memory[cell];
    state->execution.source[thread][index] = state->writer[cell] + 1;
    for (int i = 0; i < index; i++)
        if (state->is_buffered[thread][i] && test->ops[thread][i].cell == cell) {
            state->seen[thread] = (uint8_t)test->ops[thread][i].value;
            state->execution.source[thread][index] = name_of(thread, i) + 1;
        }
}

/* False if the thread must first drain its buffer. */
static bool take_step(const Machine *machine, State *state, int thread)
{
    int index = state->next[thread]++;
    const Action *op = &machine->test->ops[thread][index];
    if (op->guard == state->seen[thread])
        return true;
    if (op->kind > STORE && oldest_buffered(state, thread) != NONE)
        return false;
    if (op->kind != STORE && op->kind != FENCE)
        read_cell(machine->test, state, thread, index);
    if (op->kind == STORE && machine->has_buffers)
        state->is_buffered[thread][index] = true;
    else if (op->kind == ADD)
        write_memory(state, thread, index, op->cell, state->seen[thread] + op->value);
    else if (op->kind == STORE || op->kind == EXCHANGE ||
             (op->kind == COMPARE && state->seen[thread] == op->value - 1))
        write_memory(state, thread, index, op->cell, op->value);
    return true;
}

static void run_from(Machine *machine, State state)
{
    if (!g_hash_table_add(machine->states, g_bytes_new(&state, sizeof state)))
        return;
    bool has_ended = true;
    for (int t = 0; t < THREADS; t++) {
        State stepped = state, drained = state;
        int oldest = oldest_buffered(&state, t);
        bool has_work = state.next[t] < machine->test->counts[t];
        has_ended &= !has_work && oldest == NONE;
        if (has_work && take_step(machine, &stepped, t))
            run_from(machine, stepped);
        if (oldest == NONE)
            continue;
        write_memory(&drained, t, oldest, machine->test->ops[t][oldest].cell,
                     machine->test->ops[t][oldest].value);
        run_from(machine, drained);
    }
    if (has_ended)
        g_hash_table_add(machine->executions,
                         g_bytes_new(&state.execution, sizeof state.execution));
}

static uint64_t count_executions(const Test *test, bool has_buffers)
{
    g_autoptr(GHashTable) states =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    g_autoptr(GHashTable) executions =
        g_hash_table_new_full(g_bytes_hash, g_bytes_equal, (GDestroyNotify)g_bytes_unref, NULL);
    run_from(&(Machine){test, has_buffers, states, executions}, (State){0});
    return g_hash_table_size(executions);
}

static void expect_counts(const char *text, const Program *program, ModelPair models,
                          uint64_t executions, uint64_t allowed)
{
    Exploration run = explore(&(ExploreRequest){program, models, TRUST_ALL, .wants_failures = true,
                                                .budget = UINT32_MAX});
    bool is_right = run.ending == ENDING_COMPLETE && run.executions - run.fresh == allowed &&
                    (executions == 0 || run.executions == executions);
    if (!is_right)
        fail_msg("%s%s -> %s: %d executions, %d new; the machine has %d and %d", text,
                 model_name(models.reference), model_name(models.target), (int)run.executions,
                 (int)run.fresh, (int)executions, (int)(executions - allowed));
    exploration_clear(&run);
}

static void each_execution_is_run_once(void **state G_GNUC_UNUSED)
{
    uint32_t weaker = 0;
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        Test test = random_test(seed);
        g_autofree char *text = text_of(&test);
        Program *program = parse_text(text, NULL);
        uint64_t sc = count_executions(&test, false), tso = count_executions(&test, true);
        expect_counts(text, program, (ModelPair){MODEL_SC, MODEL_SC}, sc, sc);
        expect_counts(text, program, (ModelPair){MODEL_SC, MODEL_X86}, tso, sc);
        /* Among ARM's executions, those that are not new are just the reference's. */
        expect_counts(text, program, (ModelPair){MODEL_X86, MODEL_ARMV8}, 0, tso);
        expect_counts(text, program, (ModelPair){MODEL_SC, MODEL_ARMV7}, 0, sc);
        weaker += tso > sc;
        program_free(program);
    }
    assert_true(weaker > SEEDS / 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_execution_is_run_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
