/* Threads, Ordered, the search, and the options that bear on them. */
#include "analyzer/models/ordered.h"
#include "tests/support/analyse.h"

#include <setjmp.h>
#include <string.h>

#include <cmocka.h>

static const ModelPair x86_to_arm = {MODEL_X86, MODEL_ARMV8};

#define READER "void *reader(void *a) { return (void *)(long)(atomic_load(&ready) ? data : 0); }"
#define START(function) "{ pthread_t t; pthread_create(&t, 0, " function ", 0); }"

static uint32_t count_findings(const char *text, AnalysisOptions options)
{
    Analysed a = analyse(text, options);
    Verdict verdict = analysis_check(a.analysis, x86_to_arm);
    uint32_t count = verdict.findings.count;
    verdict_clear(&verdict);
    analysed_clear(&a);
    return count;
}

static bool is_ordered(Model model, Shape first, Shape between, Shape second)
{
    Side side = {model, false};
    OrderState state = order_start(side, first, first.kind == EVENT_LOAD ? HALF_READ : HALF_WRITE);
    return order_holds(side, order_after(side, state, between), second);
}

static void each_model_orders_what_its_table_says(void **state)
{
    (void)state;
    const Shape load = {.kind = EVENT_LOAD, .order = ORDER_RELAXED};
    const Shape store = {.kind = EVENT_STORE, .order = ORDER_RELAXED};
    const Shape acquire = {.kind = EVENT_LOAD, .order = ORDER_ACQUIRE};
    const Shape release = {.kind = EVENT_STORE, .order = ORDER_RELEASE};
    const Shape update = {.kind = EVENT_UPDATE, .order = ORDER_SEQ_CST};
    const Shape nothing = {.kind = EVENT_FENCE, .order = ORDER_RELAXED};
    const Shape stores = {.kind = EVENT_FENCE, .order = ORDER_STORES};
    const Shape unknown = {.kind = EVENT_FENCE, .order = ORDER_DYNAMIC};
    const struct {
        Shape first, between, second;
        const char *by_model;
    } cases[] = {
        {store, nothing, load, "100000"},   {store, nothing, store, "110000"},
        {load, nothing, load, "110000"},    {acquire, nothing, load, "111111"},
        {load, nothing, release, "111111"}, {release, nothing, acquire, "101000"},
        {store, update, load, "110011"},    {store, stores, store, "111111"},
        {load, stores, store, "110000"},    {store, unknown, load, "100000"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        for (int model = 0; model < MODEL_COUNT; model++)
            assert_int_equal(
                is_ordered((Model)model, cases[i].first, cases[i].between, cases[i].second),
                cases[i].by_model[model] == '1');
}

static void threads_are_found_through_wrappers_tables_and_loops(void **state)
{
    (void)state;
    Analysed a = analyse(
        "void *leaf(void *a) { return a; } void *pooled(void *a) { return a; }"
        "void spawn(void *(*f)(void *)) " START(
            "f") "void *parent(void *a) { spawn(leaf); return a; }"
                 "void *(*table[])(void *) = {pooled};"
                 "int main(int n, char **v) { spawn(parent); while (n--) spawn(table[0]); }",
        (AnalysisOptions){0});
    g_autoptr(GString) found = g_string_new(NULL);
    VEC_EACH (thread, a.analysis->threads)
        g_string_append_printf(found, "%s%s ", thread->name, thread->is_many ? "*" : "");
    assert_string_equal(found->str, "main parent pooled* leaf ");
    analysed_clear(&a);
}

static void every_access_is_listed_whatever_the_limit_on_partners(void **state)
{
    (void)state;
    Analysed a = analyse(
        "volatile int flag; int a, b, c, d;\n"
        "void *w(void *p) { a = b = c = d = 1; __sync_synchronize(); flag = 1; return p; }\n"
        "int main(void) { " START("w") "\nif (flag)\nreturn a\n+ b\n+ c\n+ d; }",
        (AnalysisOptions){.max_pairs = 1, .assume_race_free = true});
    Verdict verdict = analysis_check(a.analysis, x86_to_arm);
    assert_int_equal(verdict.findings.count, 4);
    for (uint32_t i = 0; i < verdict.findings.count; i++)
        assert_int_equal(a.analysis->endpoints.at[verdict.findings.at[i].second].position.line,
                         5 + i);
    verdict_clear(&verdict);
    analysed_clear(&a);
}

static void an_ignored_object_synchronises_nothing(void **state)
{
    (void)state;
    const char *text = "int data; atomic_int ready;" READER "int main(void) {" START(
        "reader") "data = 1; atomic_store_explicit(&ready, 1, memory_order_relaxed); }";
    assert_int_equal(count_findings(text, (AnalysisOptions){0}), 1);
    assert_int_equal(
        count_findings(text, (AnalysisOptions){.ignored_objects = (const char *[]){"ready", NULL}}),
        0);
}

static void a_declared_lock_guards_and_is_itself_checked(void **state)
{
    (void)state;
    static const char *const orders[][2] = {{"2", "3"}, {"0", "3"}, {"2", "0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(orders); i++) {
        g_autofree char *text = g_strdup_printf(
            "int held, a, b; void take(int *l) { while (__atomic_exchange_n(l, 1, %s)); }"
            "void give(int *l) { __atomic_store_n(l, 0, %s); }"
            "void work(void) { take(&held); a++; b++; give(&held); }",
            orders[i][0], orders[i][1]);
        AnalysisOptions options = {.entries = (const char *[]){"work", NULL}};
        assert_true(count_findings(text, options) > 0);
        options.locks = (const char *[]){"take:give", NULL};
        assert_int_equal(count_findings(text, options) > 0, i > 0);
    }
}

static void a_dereference_is_ordered_only_if_trusted(void **state)
{
    (void)state;
    const char *text =
        "int *shared; void *w(void *p) { int *n = malloc(4); *n = 1;"
        "  __atomic_store_n(&shared, n, __ATOMIC_RELEASE); return p; }"
        "int main(void) {" START("w") "int *p = __atomic_load_n(&shared, 0); return p ? *p : 0; }";
    assert_int_equal(count_findings(text, (AnalysisOptions){0}), 1);
    assert_int_equal(count_findings(text, (AnalysisOptions){.trust_deps = true}), 0);
}

static void an_event_loop_runs_the_callbacks_of_its_own_base(void **state)
{
    (void)state;
    for (int is_same_base = 0; is_same_base <= 1; is_same_base++) {
        g_autofree char *text = g_strdup_printf(
            "void *event_base_new(void), *event_new(void *, int, short, void (*)(int, short, void "
            "*), void *);"
            "int event_base_dispatch(void *); int data; atomic_int ready;" READER
            "void publish(int f, short w, void *p) { *(int *)p = 1; atomic_store_explicit(&ready, "
            "1, 0); }"
            "int main(void) { void *base[] = {event_base_new(), event_base_new()};" START(
                "reader") "event_new(base[%d], 0, 0, publish, &data); "
                          "event_base_dispatch(base[1]); }",
            is_same_base);
        assert_int_equal(count_findings(text, (AnalysisOptions){0}) > 0, is_same_base);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_model_orders_what_its_table_says),
        cmocka_unit_test(threads_are_found_through_wrappers_tables_and_loops),
        cmocka_unit_test(every_access_is_listed_whatever_the_limit_on_partners),
        cmocka_unit_test(an_ignored_object_synchronises_nothing),
        cmocka_unit_test(a_declared_lock_guards_and_is_itself_checked),
        cmocka_unit_test(a_dereference_is_ordered_only_if_trusted),
        cmocka_unit_test(an_event_loop_runs_the_callbacks_of_its_own_base),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
