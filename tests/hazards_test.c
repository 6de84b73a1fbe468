/* Runs scan and fix --hazards on each file of fixtures/hazards/, which says what it expects:
 *
 *   // models: x86 armv8
 *   // hazard: FLAG PATTERN ORDER...     one line for each, in order; a file without any is quiet
 *
 * The expectations are model-labelled. */
#include "analyzer/hazards/hazards.h"
#include "tests/support/command.h"
#include "tests/support/parse.h"

#include <glob.h>
#include <setjmp.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

static char *flags_seen(const char *path, bool record_sites)
{
    Program *program = parse_request(
        &(ParseRequest){.files = (const char *[]){path, NULL}, .record_sites = record_sites});
    GString *text = g_string_new(NULL);
    scan_dump(program, (ModelPair){MODEL_X86, MODEL_ARMV8}, false, text);
    program_free(program);
    return g_string_free(text, false);
}

/* Or else `fix --hazards` and SARIF would have other hazards than the text has. */
static void assert_sites_change_nothing(const char *path)
{
    g_autofree char *with = flags_seen(path, true), *without = flags_seen(path, false);
    assert_string_equal(with, without);
}

static void run_fixture(void **state)
{
    assert_sites_change_nothing(*state);
    g_autofree char *text = NULL;
    assert_true(g_file_get_contents(*state, &text, NULL, NULL));
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "case.c", text);
    sandbox_expect(sandbox, 0,
                   "sed -nE 's|^// models: (.*) (.*)|[picket]\\nfrom=\\1\\nto=\\2|p' case.c "
                   ">.picket && sed -n 's|^// hazard: ||p' case.c");
    g_autofree char *expected = g_strdup(sandbox->out);
    sandbox_expect(sandbox, *expected != '\0', "picket scan case.c");
    assert_lacks(sandbox->out, "robust");
    sandbox_expect(sandbox, 0,
                   "sqlite3 -separator ' ' picket.db \"SELECT flag, pattern, "
                   "group_concat(memory_order, ' ') FROM hazards GROUP BY rank\"");
    assert_string_equal(sandbox->out, expected);
    if (!*expected)
        return;
    sandbox_expect(
        sandbox, 0,
        "picket fix --hazards --in-place case.c && gcc -Wall -Werror -fsyntax-only case.c && "
        "picket scan case.c >/dev/null && picket fix --hazards case.c && ! grep fenced case.c");
    assert_string_equal(sandbox->out, "");
}

int main(void)
{
    glob_t found;
    if (glob("fixtures/hazards/*.c", 0, NULL, &found) != 0)
        return 1;
    struct CMUnitTest *tests = g_new0(struct CMUnitTest, found.gl_pathc);
    for (size_t i = 0; i < found.gl_pathc; i++)
        tests[i] = (struct CMUnitTest){.name = found.gl_pathv[i],
                                       .test_func = run_fixture,
                                       .initial_state = found.gl_pathv[i]};
    int failures = _cmocka_run_group_tests("hazards", tests, found.gl_pathc, NULL, NULL);
    g_free(tests);
    globfree(&found);
    return failures;
}
