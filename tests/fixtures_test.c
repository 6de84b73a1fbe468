/* Runs check and fix on every C file in some folders of fixtures/. Each file says what it expects:
 *
 *   // models: x86 armv8        the reference and the target
 *   // flags: --trust-deps      more arguments, if any
 *   // expect: not-robust       and lines marked `// first` and `// second` are a finding
 *   // expect: robust           there is no finding
 *   // expect: pairs-ordered    the marked lines are no finding, whatever else is
 *   // assumes: some words      an assumption says this
 *   // needs-values: why       it is robust, but only a run of the program shows that
 *   // known-failure: why      the verdict is not the expected one; these are counted
 *
 * A second pair is marked `// first2` and `// second2`. The expectations are model-labelled. */
#include "tests/support/command.h"

#include <glob.h>
#include <jansson.h>
#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

/* What follows "// KEY: " at the start of a line; empty if there is no such line. */
static char *header(const char *text, const char *key)
{
    g_autofree char *prefix = g_strdup_printf("\n// %s: ", key);
    const char *found = strstr(text, prefix);
    if (!found)
        return g_strdup("");
    found += strlen(prefix);
    return g_strndup(found, strcspn(found, "\n"));
}

/* 0 if no line has the mark. */
static json_int_t marked_line(const char *text, const char *mark, const char *suffix)
{
    g_autofree char *pattern = g_strdup_printf("// %s%s\\b", mark, suffix);
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    for (json_int_t i = 0; lines[i]; i++)
        if (g_regex_match_simple(pattern, lines[i], 0, 0))
            return i + 1;
    return 0;
}

/* A line counts whether it has the access or a call that leads to it. */
static bool is_at(const json_t *access, json_int_t line)
{
    const json_t *calls = json_object_get(access, "calls");
    for (size_t i = 0; i < json_array_size(calls); i++)
        if (is_at(json_array_get(calls, i), line))
            return true;
    return json_integer_value(json_object_get(access, "line")) == line;
}

static bool has_finding(const json_t *findings, json_int_t first, json_int_t second)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        if (is_at(json_object_get(finding, "first"), first) &&
            is_at(json_object_get(finding, "second"), second))
            return true;
    }
    return false;
}

static void check_marked_pairs(const char *output, const char *text, bool are_findings)
{
    static const char *const suffixes[] = {"", "2"};
    json_t *report = json_loads(output, 0, NULL);
    const json_t *findings =
        json_object_get(json_array_get(json_object_get(report, "results"), 0), "findings");
    assert_true(json_is_array(findings));
    for (size_t i = 0; i < G_N_ELEMENTS(suffixes); i++) {
        json_int_t first = marked_line(text, "first", suffixes[i]);
        json_int_t second = marked_line(text, "second", suffixes[i]);
        if (first && has_finding(findings, first, second) != are_findings)
            fail_msg("lines %d and %d should %sbe a finding", (int)first, (int)second,
                     are_findings ? "" : "not ");
    }
    json_decref(report);
}

static void check_fix(Sandbox *sandbox, const char *arguments, const char *text, bool is_robust)
{
    sandbox_expect(sandbox, 0, "picket fix --in-place %s", arguments);
    g_autofree char *fixed = sandbox_read(sandbox, "case.c");
    assert_int_equal(strcmp(fixed, text) == 0, is_robust);
    if (is_robust)
        return;
    sandbox_expect(sandbox, 0, "gcc -std=gnu11 -Wall -Werror -fsyntax-only case.c");
    sandbox_expect(sandbox, 0, "picket check %s", arguments);
    sandbox_expect(sandbox, 0, "picket fix %s", arguments);
    assert_string_equal(sandbox->out, "");
}

static bool is_known_failure(const char *text)
{
    return strstr(text, "\n// known-failure: ") != NULL;
}

static void run_fixture(void **state)
{
    g_autofree char *text = NULL;
    assert_true(g_file_get_contents(*state, &text, NULL, NULL));
    g_autofree char *models = header(text, "models");
    g_autofree char *flags = header(text, "flags");
    g_autofree char *expected = header(text, "expect");
    g_autofree char *assumption = header(text, "assumes");
    g_auto(GStrv) pair = g_strsplit(models, " ", -1);
    assert_int_equal(g_strv_length(pair), 2);
    g_autofree char *arguments =
        g_strdup_printf("--no-db --from %s --to %s case.c %s", pair[0], pair[1], flags);

    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "case.c", text);
    int status = sandbox_run(sandbox, "picket check --format json %s", arguments);
    bool is_not_robust = strcmp(expected, "not-robust") == 0;
    assert_contains(sandbox->out, assumption);
    if (is_known_failure(text)) {
        assert_int_equal(status, !is_not_robust);
        return;
    }
    if (is_not_robust && !marked_line(text, "first", ""))
        fail_msg("a fixture that expects findings must mark its pair");
    if (strcmp(expected, "pairs-ordered") == 0)
        assert_in_range(status, 0, 1);
    else if (status != is_not_robust || (!is_not_robust && strcmp(expected, "robust") != 0))
        fail_msg("expected '%s', but got exit %d:\n%s%s", expected, status, sandbox->out,
                 sandbox->err);
    check_marked_pairs(sandbox->out, text, is_not_robust);
    /* A run must not hide what the static rules make of it. */
    if (strcmp(expected, "robust") == 0)
        sandbox_expect(sandbox, strstr(text, "\n// needs-values: ") != NULL,
                       "picket check --no-explore %s", arguments);
    if (strcmp(expected, "pairs-ordered") == 0) {
        sandbox_run(sandbox, "picket check --no-explore --format json %s", arguments);
        check_marked_pairs(sandbox->out, text, false);
    }
    check_fix(sandbox, arguments, text, status == 0);
}

int main(void)
{
    glob_t found;
    if (glob("fixtures/{verdicts,review/*}/*.c", GLOB_BRACE, NULL, &found) != 0)
        return 1;
    struct CMUnitTest *tests = g_new0(struct CMUnitTest, found.gl_pathc);
    for (size_t i = 0; i < found.gl_pathc; i++)
        tests[i] = (struct CMUnitTest){.name = found.gl_pathv[i],
                                       .test_func = run_fixture,
                                       .initial_state = found.gl_pathv[i]};
    int failures = _cmocka_run_group_tests("fixtures", tests, found.gl_pathc, NULL, NULL);
    unsigned known = 0;
    for (size_t i = 0; i < found.gl_pathc; i++) {
        g_autofree char *text = NULL;
        known +=
            g_file_get_contents(found.gl_pathv[i], &text, NULL, NULL) && is_known_failure(text);
    }
    print_message("%u fixtures are known to fail\n", known);
    g_free(tests);
    globfree(&found);
    return failures != 0;
}
