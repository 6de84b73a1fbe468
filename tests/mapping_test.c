/* The mapping schemes, fence elimination and prune on single functions. A function is shown as its
 * loads (R), stores (W), updates (U), calls (C) and fences, with the plan's edits in brackets. */
#include "analyzer/repair/repair.h"
#include "tests/support/command.h"
#include "tests/support/parse.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static Program *parse_body(const char *body)
{
    g_autofree char *text = g_strconcat("#define RLX __ATOMIC_RELAXED\n"
                                        "#define ACQ __ATOMIC_ACQUIRE\n"
                                        "#define REL __ATOMIC_RELEASE\n"
                                        "#define SC __ATOMIC_SEQ_CST\n"
                                        "volatile int x, y, z; int plain, a, b;\n"
                                        "void unknown(void), *memset(void *, int, __SIZE_TYPE__);\n"
                                        "int abs(int); short **__ctype_b_loc(void);\n"
                                        "static int twice(int n) { return 2 * n; }"
                                        "__attribute__((weak)) void hook(void) {}\n"
                                        "void f(int *p) { int r;\n",
                                        body, "\n}\n", NULL);
    return parse_text(text, "-w");
}

static void append_edit(GString *text, const Plan *plan, SiteId site)
{
    VEC_EACH (repair, plan->repairs)
        if (repair->site == site)
            g_string_append_printf(text, " [%s]", order_name(repair->order));
}

/* Follows the path on which every condition holds. */
static void assert_plan(Program *program, Plan plan, const char *expected)
{
    g_autoptr(GString) text = g_string_new(NULL);
    const Node *nodes = function_with_name(program, "f")->nodes.at;
    for (const Node *node = nodes; node->next != NO_ID; node = &nodes[node->next]) {
        static const char *const letters[OP_PHI] = {[OP_LOAD] = " R",   [OP_STORE] = " W",
                                                    [OP_UPDATE] = " U", [OP_CAS] = " U",
                                                    [OP_FENCE] = " F",  [OP_CALL] = " C"};
        g_string_append(text, letters[node->op] ? letters[node->op] : "");
        if (node->op == OP_SITE)
            append_edit(text, &plan, node->detail);
        else if (node->op == OP_FENCE)
            append_edit(text, &plan, program->accesses.at[node->detail].site);
    }
    assert_string_equal(text->str + 1, expected);
    assert_int_equal(plan.unmapped.count, 0);
    plan_clear(&plan);
    program_free(program);
}

enum {
    RACE_FREE = 1,
    KEEP_ALL = 2,
};

static void assert_maps(Model from, Model to, int flags, const char *body, const char *expected)
{
    Program *program = parse_body(body);
    assert_plan(
        program,
        mapping_plan(program, (ModelPair){from, to}, flags & RACE_FREE, !(flags & KEEP_ALL)),
        expected);
}

static void x86_to_armv8(void **state)
{
    (void)state;
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "x = 1; r = y;", "[store-store] W R [acquire]");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "r = x; y = 1;", "R [acq_rel] W");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "__atomic_fetch_add(&x, 1, RLX);",
                "[seq_cst] U [seq_cst]");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "__sync_fetch_and_add(&x, 1);",
                "[seq_cst] F U F [seq_cst]");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "__atomic_store_n(&x, 1, SC);", "W [seq_cst]");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0,
                "r = __atomic_load_n(&x, ACQ); __atomic_store_n(&y, 1, REL);", "R W");
}

static void x86_to_armv7_has_no_store_fence(void **state)
{
    (void)state;
    assert_maps(MODEL_X86, MODEL_ARMV7, 0, "x = 1; r = y;", "[release] W R [acquire]");
    assert_maps(MODEL_X86, MODEL_ARMV7, 0, "r = x; y = 1;", "R [release] W");
}

static void c11_schemes_leave_plain_accesses(void **state)
{
    (void)state;
    const char *body = "r = a; b = 1; x = 1; r = y; r = plain;";
    assert_maps(MODEL_X86, MODEL_ARMV8, RACE_FREE, body, "R W [release] W R [acquire] R");
    assert_maps(MODEL_ARMV8, MODEL_ARMV7, RACE_FREE, body, "R W W R [acquire] R");
    assert_maps(MODEL_ARMV8, MODEL_ARMV7, 0, body, "R [acquire] W W R [acquire] R [acquire]");
}

static void a_release_store_stays_before_loads_from_armv8(void **state)
{
    (void)state;
    const char *body = "__atomic_store_n(&x, 1, REL); __atomic_store_n(&y, 1, REL);";
    assert_maps(MODEL_ARMV8_0, MODEL_X86, KEEP_ALL, body, "W [seq_cst] W [seq_cst]");
    assert_maps(MODEL_ARMV8_0, MODEL_ARMV7_MCA, 0, body, "W W [seq_cst]");
    assert_maps(MODEL_ARMV8_0, MODEL_X86, 0, "x = 1; r = y;", "W R");
}

static void armv7_to_armv8_keeps_fences_and_dependencies(void **state)
{
    (void)state;
    assert_maps(MODEL_ARMV7, MODEL_ARMV8, 0, "x = 1; r = y; z = 1;", "W R W");
    assert_maps(MODEL_ARMV7, MODEL_ARMV8, 0, "r = y; z = r;", "R [seq_cst] W");
    assert_maps(MODEL_ARMV7, MODEL_ARMV8, 0, "x = 1; __atomic_thread_fence(ACQ); y = 1;",
                "W F [seq_cst] W");
    assert_maps(MODEL_ARMV7, MODEL_X86, 0, "r = y; z = r;", "R W");
}

static void from_sc_every_access_is_ordered(void **state)
{
    (void)state;
    const char *body = "x = 1; y = 1; r = z;";
    assert_maps(MODEL_SC, MODEL_X86, KEEP_ALL, body, "W [seq_cst] W [seq_cst] R");
    assert_maps(MODEL_SC, MODEL_X86, 0, body, "W W [seq_cst] R");
    assert_maps(MODEL_SC, MODEL_ARMV8, 0, body, "W [store-store] W [seq_cst] R [acquire]");
}

static void elimination_is_counted(void **state)
{
    (void)state;
    Program *program = parse_body("x = 1; x = 2; x = 3;");
    Plan plan = mapping_plan(program, (ModelPair){MODEL_X86, MODEL_ARMV8}, false, true);
    assert_int_equal(plan.mapped, 3);
    assert_plan(program, plan, "[store-store] W W W");
}

static void private_data_and_idle_calls_need_nothing(void **state)
{
    (void)state;
    assert_maps(MODEL_SC, MODEL_ARMV8, 0, "int v[2]; v[0] = twice(1); r = abs(v[0]);", "C W R C");
    assert_maps(MODEL_SC, MODEL_ARMV8, 0, "r = (*__ctype_b_loc())[7];", "C R R");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "int v; v = 1; *(int **)p = &v;",
                "[store-store] W [store-store] W");
}

static void library_calls_are_mapped_as_what_they_may_do(void **state)
{
    (void)state;
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "unknown();", "[seq_cst] C [seq_cst]");
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "memset(p, 0, 8);", "[store-store] C [acquire]");
}

static void an_initialiser_is_ordered_only_before_what_follows(void **state)
{
    (void)state;
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "int v[2] = {(long)p, (long)p}; *(int **)p = v;",
                "W W W [store-store] W");
}

static void an_increment_is_not_split(void **state)
{
    (void)state;
    assert_maps(MODEL_X86, MODEL_ARMV8, 0, "*p += 1;", "[store-store] R W [acquire]");
}

static void an_increment_is_ordered_before_the_next_round(void **state)
{
    (void)state;
    Program *program = parse_body("for (;; p++) *p += 1;");
    Plan plan = mapping_plan(program, (ModelPair){MODEL_SC, MODEL_X86}, false, true);
    assert_int_equal(plan.repairs.count, 1);
    assert_int_equal(plan.repairs.at[0].order, ORDER_SEQ_CST);
    plan_clear(&plan);
    program_free(program);
}

static void a_wait_loop_is_fenced_after_it(void **state)
{
    (void)state;
    Program *program = parse_body("while (!x) {\n}\nr = 1;");
    Plan plan = mapping_plan(program, (ModelPair){MODEL_X86, MODEL_ARMV8}, false, true);
    assert_int_equal(plan.repairs.count, 1);
    assert_in_range(program->sites.at[plan.repairs.at[0].site].position.line, 11, 12);
    plan_clear(&plan);
    program_free(program);
}

static void a_library_file_is_mapped_once(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "box.c",
        "struct box { int full, item; };\n"
        "void put(struct box *b, int item)\n{\n    b->item = item;\n    b->full = 1;\n}\n");
    sandbox_expect(sandbox, 0, "picket fix --no-db --strategy mapping --in-place box.c");
    assert_contains(sandbox->err, "2 fences before elimination, 2 after");
    sandbox_expect(sandbox, 0, "picket fix --no-db --strategy mapping box.c");
    assert_string_equal(sandbox->out, "");
}

static void accesses_that_no_site_separates_are_named(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "vendor.h", "#define PUBLISH() (item = 1, full = 1)\n");
    sandbox_write(sandbox, "box.c",
                  "#include <vendor.h>\nint full, item;\nvoid put(void)\n{\n    PUBLISH();\n}\n");
    sandbox_expect(sandbox, 1, "picket fix --no-db --strategy mapping box.c -- -isystem .");
    assert_contains(sandbox->err, "box.c:5:5: warning: not repaired");
}

/* The list of targets ends with sc. */
static void assert_prunes(const Model *targets, const char *body, const char *expected)
{
    size_t count = 0;
    while (targets[count] != MODEL_SC)
        count++;
    g_autoptr(GString) text = g_string_new(body);
    g_string_replace(text, "F(", "__atomic_thread_fence(", 0);
    Program *program = parse_body(text->str);
    assert_plan(program, prune_plan(program, targets, count), expected);
}

static const Model x86[] = {MODEL_X86, MODEL_SC};
static const Model armv8[] = {MODEL_ARMV8, MODEL_SC};
static const Model armv7[] = {MODEL_ARMV7, MODEL_SC};
static const Model x86_and_armv8[] = {MODEL_X86, MODEL_ARMV8, MODEL_SC};

static void x86_needs_a_fence_only_from_a_store_to_a_load(void **state)
{
    (void)state;
    assert_prunes(x86, "x = 1; F(SC); r = y;", "W F R");
    assert_prunes(x86, "F(SC); x = 1; F(SC); y = 1; F(SC);", "F [relaxed] W F [relaxed] W F");
    assert_prunes(x86, "__atomic_fetch_add(&x, 1, RLX); F(SC);", "U F [relaxed]");
    assert_prunes(x86, "F(ACQ); F(REL);", "F F"); /* they cost nothing there */
}

static void armv8_fences_are_weakened(void **state)
{
    (void)state;
    assert_prunes(armv8, "F(SC); F(ACQ);", "F F [relaxed]");
    assert_prunes(armv8, "F(REL); __atomic_store_n(&x, 1, REL); F(SC);", "F [relaxed] W F");
    assert_prunes(armv8, "__atomic_load_n(&x, ACQ); F(ACQ);", "R F");
    assert_prunes(armv8, "F(REL); r = x; F(SC);", "F R F [acquire]");
    assert_prunes(armv8, "F(REL); x = 1; F(SC); y = 1; F(SC);", "F W F [store-store] W F");
}

static void every_target_is_served(void **state)
{
    (void)state;
    const char *body = "__atomic_exchange_n(&x, 1, RLX); F(SC);";
    assert_prunes(armv8, body, "U F");
    assert_prunes(x86_and_armv8, body, "U F [acq_rel]");
    assert_prunes((const Model[]){MODEL_X86, MODEL_ARMV7, MODEL_SC}, body, "U F [acq_rel]");
}

static void armv7_keeps_a_fence_within_one_location(void **state)
{
    (void)state;
    const char *body = "F(REL); r = x; F(SC); x = 2; F(SC);";
    assert_prunes(armv8, body, "F R F [relaxed] W F");
    assert_prunes(armv7, body, "F R F W F");
    assert_prunes(armv7, "F(ACQ); F(REL);", "F [relaxed] F");
}

static void a_fence_on_one_path_spares_no_other(void **state)
{
    (void)state;
    assert_prunes(x86, "x = 1; F(SC); if (p) F(SC); r = y;", "W F F [relaxed] R");
    assert_prunes(x86, "x = 1; if (p) F(SC); F(SC); r = y;", "W F [relaxed] F R");
    assert_prunes(x86, "x = 1; F(SC); unknown(); F(SC);", "W F C F");
}

static void the_parts_of_a_wide_variable_are_two_locations(void **state)
{
    (void)state;
    assert_prunes(
        x86,
        "static _Complex double c; F(SC); r = y; __real__ c = 1; F(SC); r = __imag__ c; F(SC);",
        "F R R W F R F [relaxed]");
}

static void memory_from_alloca_may_be_shared(void **state)
{
    (void)state;
    assert_prunes(x86, "int *q = __builtin_alloca(4); *(int **)p = q; F(SC); r = y; *q = 1; F(SC);",
                  "C W F R W F");
}

static void x86_keeps_its_fences_where_stores_may_stream(void **state)
{
    (void)state;
    const char *body = "__builtin_nontemporal_store(1, p); F(SC); x = 1; F(SC); F(ACQ);";
    assert_prunes(x86, body, "W F W F F");
    assert_prunes(armv8, body, "W F W F F [relaxed]");
}

static void other_builds_keep_the_fences_that_they_need(void **state)
{
    (void)state;
    assert_prunes(armv8, "F(SC);\n#ifdef LOG\nx = 1;\n#endif\nF(SC);", "F F");
    assert_prunes(armv8, "F(SC);\n#ifndef FAST\nF(SC);\n#endif\n", "F F");
}

/* To the front end, the locals of an OpenMP region are one thread's registers. A weak function may
 * be replaced. */
static void code_that_is_not_wholly_seen_keeps_its_fences(void **state)
{
    (void)state;
    assert_prunes(armv8, "\n#pragma omp parallel\n{ F(SC); r = 1; F(SC); }", "F F");
    assert_prunes(armv8, "F(SC); hook(); F(SC);", "F C F");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(x86_to_armv8),
        cmocka_unit_test(x86_to_armv7_has_no_store_fence),
        cmocka_unit_test(c11_schemes_leave_plain_accesses),
        cmocka_unit_test(a_release_store_stays_before_loads_from_armv8),
        cmocka_unit_test(armv7_to_armv8_keeps_fences_and_dependencies),
        cmocka_unit_test(from_sc_every_access_is_ordered),
        cmocka_unit_test(elimination_is_counted),
        cmocka_unit_test(private_data_and_idle_calls_need_nothing),
        cmocka_unit_test(library_calls_are_mapped_as_what_they_may_do),
        cmocka_unit_test(an_initialiser_is_ordered_only_before_what_follows),
        cmocka_unit_test(an_increment_is_not_split),
        cmocka_unit_test(an_increment_is_ordered_before_the_next_round),
        cmocka_unit_test(a_wait_loop_is_fenced_after_it),
        cmocka_unit_test(a_library_file_is_mapped_once),
        cmocka_unit_test(accesses_that_no_site_separates_are_named),
        cmocka_unit_test(x86_needs_a_fence_only_from_a_store_to_a_load),
        cmocka_unit_test(armv8_fences_are_weakened),
        cmocka_unit_test(every_target_is_served),
        cmocka_unit_test(armv7_keeps_a_fence_within_one_location),
        cmocka_unit_test(a_fence_on_one_path_spares_no_other),
        cmocka_unit_test(the_parts_of_a_wide_variable_are_two_locations),
        cmocka_unit_test(memory_from_alloca_may_be_shared),
        cmocka_unit_test(x86_keeps_its_fences_where_stores_may_stream),
        cmocka_unit_test(other_builds_keep_the_fences_that_they_need),
        cmocka_unit_test(code_that_is_not_wholly_seen_keeps_its_fences),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
