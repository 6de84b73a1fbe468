/* The passes of cfg/body/ keep their rules on every fixture, and the IR keeps what the source says.
 */
#include "alias/library/build.h"
#include "alias/points_to.h"
#include "analyzer/threads/options.h"
#include "cfg/body/inline.h"
#include "cfg/body/values.h"
#include "tests/support/parse.h"

#include <glob.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

static void validate(const Program *program G_GNUC_UNUSED, const Body *body, const char *pass)
{
    g_autofree char *fault = body_fault(body, pass);
    if (fault)
        fail_msg("%s", fault);
}

static void each_pass_leaves_a_valid_body(void **state G_GNUC_UNUSED)
{
    glob_t found;
    assert_int_equal(glob("fixtures/{paper,review/{control-flow,library,threads,polling}}/*.c",
                          GLOB_BRACE, NULL, &found),
                     0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        Program *program = parse_file(found.gl_pathv[i], "-fexceptions");
        Roots roots;
        assert_true(
            roots_find(program, &(AnalysisOptions){.threads_optional = true}, &roots, NULL));
        Code *code = code_new(program, &roots, 1);
        code->inlining.inspect = validate;
        points_to_free(points_to_new(code));
        code_free(code);
        roots_clear(&roots);
        program_free(program);
    }
    globfree(&found);
}

static Body *body_of(const Program *program, const char *name)
{
    Inlining alone = {.program = program, .inspect = validate};
    Body *body = draft_function(
        &alone, (FunctionId)(function_with_name(program, name) - program->functions.at));
    body_finish(&alone, body, NULL);
    VEC_FREE(alone.copies);
    return body;
}

static void operators_fold_with_their_width_and_sign(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *text;
        int64_t value;
    } cases[] = {
        {"int a = -7; return a / 2 * 10 + a % 2;", -31},
        {"unsigned a = -7; return a / 2;", 2147483644},
        {"int a = -8; unsigned b = a; return (a >> 1) + (long)(b >> 28);", 11},
        {"unsigned char a = 200; a += 100; return a;", 44},
        {"signed char a = 127; a++; return a;", -128},
        {"int a = -1; return (a < 1U) * 2 + (a < 1);", 1},
        {"int a = -9; a /= 2U; return a;", 2147483643},
        {"short a = 5; return ~a ^ 1 << a;", -38},
        {"long a = 1L << 32; return !a * 2 + (_Bool)a;", 1},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text = g_strdup_printf("long f(void) { %s }", cases[i].text);
        Program *program = parse_text(text, NULL);
        Body *body = body_of(program, "f");
        int64_t value = 0;
        assert_true(body_constant(body, body->result, &value));
        assert_int_equal(value, cases[i].value);
        body_free(body);
        program_free(program);
    }
}

static void a_loop_counts_however_it_is_spelt(void **state G_GNUC_UNUSED)
{
    static const struct {
        const char *header;
        bool counts;
    } cases[] = {
        {"for (; i < n; i++) {", true},      {"for (; n > i; i = 1 + i) {", true},
        {"for (; n != i; i -= -1) {", true}, {"for (;; i = i + 3 - 2) { if (i >= n) break;", true},
        {"for (; i < n; i += 2) {", false},  {"for (; i == n; i++) {", false},
        {"for (; i > n; i++) {", false},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *text =
            g_strdup_printf("void f(int n, int *a) { int i = 0; %s a[i] = 0; } }", cases[i].header);
        Program *program = parse_text(text, NULL);
        Body *body = body_of(program, "f");
        CountedLoop counted;
        assert_int_equal(loop_is_counted(body, 0, &counted), cases[i].counts);
        body_free(body);
        program_free(program);
    }
}

static void initial_values_are_kept(void **state G_GNUC_UNUSED)
{
    Program *program = parse_text("struct s { char text[3]; int low : 4, high : 4; short rows[3]; "
                                  "} s = {\"a\\n\", -1, 2, {[1 ... 2] = 7}}; int n = 258;",
                                  NULL);
    g_autoptr(GString) text = g_string_new(NULL);
    program_dump(program, text);
    assert_non_null(strstr(text->str, "s = 61 0a 00 2f 00 00 07 00 07 00\nn = 02 01 00 00\n"));
    program_free(program);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_pass_leaves_a_valid_body),
        cmocka_unit_test(operators_fold_with_their_width_and_sign),
        cmocka_unit_test(a_loop_counts_however_it_is_spelt),
        cmocka_unit_test(initial_values_are_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
