/* What a verdict says about the code that it has not seen. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

static void unreached_functions_are_counted_listed_and_assumed(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "#include <pthread.h>\nvoid *run(void *p) { return p; }\n"
                  "void start(void) { pthread_t t; pthread_create(&t, 0, run, 0); }\nint "
                  "main(void) { return 0; }\n");
    sandbox_expect(sandbox, 3, "picket check --strict a.c");
    assert_contains(sandbox->out, "reached 1 of 3 functions");
    assert_contains(sandbox->out, "a.c:3:33: note: assumption: 'start' creates a thread");
    sandbox_expect(sandbox, 0, "picket report --format json");
    assert_contains(sandbox->out, "\"coverage\": {\"functions\": 3, \"reached\": 1}");
    sandbox_expect(sandbox, 0, "picket dump threads a.c");
    assert_contains(sandbox->out, "a.c:2:7: 'run' is not reached\n");
}

static void inline_functions_of_a_header_are_entries(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "box.h",
                  "extern volatile int data, ready;\n"
                  "static inline void put(void) { data = 1; ready = 1; }\n"
                  "static inline int get(void) { return ready ? data : 0; }\n");
    sandbox_write(sandbox, "box.c",
                  "#include \"box.h\"\nvolatile int data, ready;\nvoid other(void) {}\n");
    sandbox_expect(sandbox, 1, "picket check --no-db --library box.c");
    assert_contains(sandbox->out, "box.h:2:32: warning");
    sandbox_expect(sandbox, 1, "picket check --no-db --entry put --entry get box.c");
    assert_contains(sandbox->out, "box.h:3:38: warning");
}

static void
a_database_of_format_1_is_read_as_it_is_and_upgraded_to_write(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_copy(sandbox, "fixtures/format-1/runs.db");
    sandbox_expect(sandbox, 0,
                   "picket report --db runs.db --run 1 --format json >before && cmp runs.db "
                   "$TOP/fixtures/format-1/runs.db");
    sandbox_expect(sandbox, 1, "picket check --db runs.db ring.c");
    sandbox_expect(sandbox, 0, "picket report --db runs.db --run 1 --format json | cmp - before");
    sandbox_expect(sandbox, 0, "picket report --db runs.db");
    assert_contains(sandbox->out, "reached 5 of 5 functions");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unreached_functions_are_counted_listed_and_assumed),
        cmocka_unit_test(inline_functions_of_a_header_are_entries),
        cmocka_unit_test(a_database_of_format_1_is_read_as_it_is_and_upgraded_to_write),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
