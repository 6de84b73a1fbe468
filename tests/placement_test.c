/* Which fences and orders a repair chooses, and where. */
#include "analyzer/repair/repair.h"
#include "tests/support/analyse.h"

#include <setjmp.h>

#include <cmocka.h>

#define MAIN(function) "int main(void) { pthread_t t; pthread_create(&t, 0, " function ", 0);\n"

/* The repairs as "line:order ", in the order of their sites, and "minimal" if that is proved. */
static void expect(const char *text, ModelPair models, RepairOptions options, const char *repairs)
{
    Analysed a = analyse(text, (AnalysisOptions){0});
    Plan plan = analysis_repair(a.analysis, models, &options);
    g_autoptr(GString) found = g_string_new(NULL);
    VEC_EACH (repair, plan.repairs) {
        g_string_append_printf(found, "%u:%s ", a.program->sites.at[repair->site].position.line,
                               order_name(repair->order));
        assert_int_equal(repair->kind,
                         options.prefer_orders ? REPAIR_SET_ORDER : REPAIR_INSERT_FENCE);
        assert_true(repair->findings.count > 0);
    }
    g_string_append(found, plan.is_minimal ? "minimal" : "");
    assert_string_equal(found->str, repairs);
    plan_clear(&plan);
    analysed_clear(&a);
}

static const ModelPair x86_to_arm = {MODEL_X86, MODEL_ARMV8};

static const char message_passing[] = "volatile int data, ready; void *w(void *p) {\n"
                                      "data = 1;\n"
                                      "ready = 1;\n"
                                      "return p; }" MAIN("w") "while (!ready);\n"
                                                              "return data; }";

static void fences_are_the_weakest_and_out_of_loops(void **state)
{
    (void)state;
    expect(message_passing, x86_to_arm, (RepairOptions){0}, "3:release 6:acquire minimal");
}

static void orders_go_on_the_flag(void **state)
{
    (void)state;
    expect(message_passing, x86_to_arm, (RepairOptions){.prefer_orders = true},
           "3:release 5:acquire ");
}

static void an_order_that_a_load_and_a_store_share_is_left_alone(void **state)
{
    (void)state;
    Analysed a =
        analyse("#define RELAXED(op, ...) __atomic_##op(__VA_ARGS__, __ATOMIC_RELAXED)\n"
                "int data, ready; void *w(void *p) { data = 1; RELAXED(store_n, &ready, 1);"
                "return p; }" MAIN("w") "while (!RELAXED(load_n, &ready)); return data; }",
                (AnalysisOptions){0});
    Plan plan = analysis_repair(a.analysis, x86_to_arm, &(RepairOptions){.prefer_orders = true});
    assert_int_equal(plan.repairs.count, 2);
    VEC_EACH (repair, plan.repairs)
        assert_int_equal(repair->kind, REPAIR_INSERT_FENCE);
    plan_clear(&plan);
    analysed_clear(&a);
}

static void one_fence_serves_every_branch(void **state)
{
    (void)state;
    expect("volatile int x, y; void *w(void *p) { y = 1; __sync_synchronize(); return (void "
           "*)(long)x; }" MAIN("w") "if (rand()) x = 1; else x = 2;\n"
                                    "return y; }",
           (ModelPair){MODEL_SC, MODEL_X86}, (RepairOptions){0}, "3:seq_cst minimal");
}

static void one_fence_can_both_acquire_and_release(void **state)
{
    (void)state;
    expect(
        "volatile int a, b, c, d;"
        "void *w(void *p) { d = 1; __sync_synchronize(); a = 1; __sync_synchronize(); return p; }"
        "void *r(void *p) { int n = c; __sync_synchronize(); return (void *)(long)(n + b); }" MAIN(
            "w") "pthread_create(&t, 0, r, 0); b = 1; int n = a;\n"
                 "c = 1; return n + d; }",
        x86_to_arm, (RepairOptions){0}, "3:acq_rel minimal");
}

static void a_fence_stays_out_of_conditional_code(void **state)
{
    (void)state;
    expect("volatile int x, y; void *w(void *p) { y = 1; __sync_synchronize(); return (void "
           "*)(long)x; }" MAIN("w") "x = 1;\n"
                                    "#ifndef QUIET\n"
                                    "rand();\n"
                                    "#endif\n"
                                    "return y; }",
           (ModelPair){MODEL_SC, MODEL_X86}, (RepairOptions){0}, "6:seq_cst minimal");
}

/* Whatever goes round through `o` also goes round without it. */
static void a_cycle_with_a_short_cut_needs_no_fence_of_its_own(void **state)
{
    (void)state;
    expect("volatile int x, y, z; void *o(void *p) { long n = x; y = 1; return (void *)n; }"
           "void *w(void *p) { x = 1; y = 2;\n"
           "z = 1; return p; }"
           "void *r(void *p) { long n = __atomic_load_n(&z, 2); return (void *)(n + x); }" MAIN(
               "o") "pthread_create(&t, 0, w, 0); pthread_create(&t, 0, r, 0); }",
           x86_to_arm, (RepairOptions){0}, "2:release minimal");
}

static void a_large_problem_gets_a_valid_cut(void **state)
{
    (void)state;
    enum { CELLS = 700 };
    g_autoptr(GString) text =
        g_string_new("volatile int ready; int cell[1000]; void *r(void *p) { long n = 0;"
                     "if (__atomic_load_n(&ready, 2)) for (int i = 0; i < 1000; i++) n += cell[i];"
                     "return (void *)n; }" MAIN("r"));
    for (int i = 0; i < CELLS; i++)
        g_string_append_printf(text, "cell[%d] = 1;", i);
    g_string_append(text, "\nready = 1; }");
    Analysed a = analyse(text->str, (AnalysisOptions){.assume_race_free = true});
    Plan plan = analysis_repair(a.analysis, x86_to_arm, &(RepairOptions){0});
    assert_int_equal(plan.verdict.findings.count, CELLS);
    assert_int_equal(plan.repairs.count, 1);
    assert_int_equal(plan.repairs.at[0].order, ORDER_RELEASE);
    assert_int_equal(a.program->sites.at[plan.repairs.at[0].site].position.line, 3);
    assert_false(plan.is_minimal);
    plan_clear(&plan);
    analysed_clear(&a);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fences_are_the_weakest_and_out_of_loops),
        cmocka_unit_test(orders_go_on_the_flag),
        cmocka_unit_test(an_order_that_a_load_and_a_store_share_is_left_alone),
        cmocka_unit_test(one_fence_serves_every_branch),
        cmocka_unit_test(one_fence_can_both_acquire_and_release),
        cmocka_unit_test(a_fence_stays_out_of_conditional_code),
        cmocka_unit_test(a_cycle_with_a_short_cut_needs_no_fence_of_its_own),
        cmocka_unit_test(a_large_problem_gets_a_valid_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
