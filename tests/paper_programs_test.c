/* The paper's 24 programs: each has the verdict that it states, and runs once it is fixed. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* What follows `// key: ` on a line of the text, or "". Free the result. */
static char *header_of(const char *text, const char *key)
{
    g_autofree char *prefix = g_strdup_printf("\n// %s: ", key);
    const char *line = strstr(text, prefix);
    line = line ? line + strlen(prefix) : "";
    return g_strndup(line, strcspn(line, "\n"));
}

static void try_program(Sandbox *sandbox, const char *name)
{
    sandbox_expect(sandbox, 0, "cp \"$TOP/fixtures/paper/%s\" .", name);
    g_autofree char *text = sandbox_read(sandbox, name);
    g_autofree char *models = header_of(text, "models");
    g_autofree char *expect = header_of(text, "expect");
    g_autofree char *flags = header_of(text, "flags");
    g_auto(GStrv) pair = g_strsplit(models, " ", 2);
    sandbox_expect(sandbox, !g_str_equal(expect, "robust"),
                   "picket check --no-db --from %s --to %s %s %s", pair[0], pair[1], flags, name);
    sandbox_expect(sandbox, 0,
                   "picket fix --no-db --from sc --to armv7 --in-place %s && "
                   "cc -std=c11 -Wall -Wextra -Werror -pthread %s && timeout 60 ./a.out",
                   name, name);
}

static void each_has_its_verdict_and_runs(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(GDir) folder = g_dir_open("fixtures/paper", 0, NULL);
    assert_non_null(folder);
    int count = 0;
    for (const char *name; (name = g_dir_read_name(folder)); count++)
        try_program(sandbox, name);
    assert_int_equal(count, 24);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_has_its_verdict_and_runs)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
