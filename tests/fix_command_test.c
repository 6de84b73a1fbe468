/* `fix` and `prune` as a user meets them: the patch, the files, the summary and the exit code. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

#define THREADS                                                                                    \
    "int main(void) { pthread_t a, b; pthread_create(&a, 0, writer, 0);"                           \
    " pthread_create(&b, 0, reader, 0); return 0; }\n"

static void the_patch_is_what_in_place_writes(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0, "cp ring.c old && picket fix ring.c >patch && cmp ring.c old");
    assert_string_equal(sandbox->err,
                        "patch: 1 acquire fence, 1 release fence in 1 file; proved minimal\n"
                        "with the patch, robust: x86 -> armv8\n");
    sandbox_expect(
        sandbox, 0,
        "patch -s -p1 -o patched <patch && picket fix --in-place ring.c && cmp ring.c patched");
    assert_string_equal(sandbox->out, "");
    assert_contains(sandbox->err, "now robust: x86 -> armv8\n");
    sandbox_expect(sandbox, 0, "picket check ring.c >/dev/null && picket fix ring.c");
    assert_string_equal(sandbox->out, "");
    assert_string_equal(sandbox->err, "no change\nrobust: x86 -> armv8\n");
}

static void orders_can_stand_in_for_fences(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0, "picket fix --prefer orders ring.c");
    assert_contains(sandbox->out,
                    "+    atomic_store_explicit(&ring->head, at + 1, memory_order_release);");
    assert_lacks(sandbox->out, "fence");
    assert_contains(sandbox->err, "1 access made acquire, 1 access made release in 1 file");
}

static void a_patch_for_files_elsewhere_says_where_it_applies(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(
        sandbox, 0,
        "mkdir build && (cd build && picket fix ../ring.c) | patch -p1 && picket check ring.c");
    g_autofree char *note = g_strdup_printf("apply this patch in %s\n", sandbox->folder);
    assert_contains(sandbox->err, note);
}

static void what_cannot_be_repaired_is_named(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "system/post.h",
                  "static inline void post(int *data, volatile int *flag)\n{\n    *data = 1;\n    "
                  "*flag = 1;\n}\n");
    sandbox_write(
        sandbox, "a.c",
        "#include <pthread.h>\n#include <post.h>\nint data, seen; volatile int flag;\n"
        "void *writer(void *p) { post(&data, &flag); return p; }\n"
        "void *reader(void *p) {\n    if (flag)\n        seen = data;\n    return p;\n}\n" THREADS);
    sandbox_expect(sandbox, 1, "picket fix --in-place a.c -- -isystem system");
    assert_contains(sandbox->err, "a.c:4:25: note: not repaired: ");
    assert_contains(sandbox->err, "by hand, it needs a release fence");
    sandbox_expect(sandbox, 0, "grep -q ACQUIRE a.c && ! grep -qi fence system/post.h");
}

static void a_file_that_cannot_be_written_stops_all(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "#include <pthread.h>\nint data; volatile int flag; void *reader(void *);\n"
                  "void *writer(void *p) { data = 1; flag = 1; return p; }\n" THREADS);
    sandbox_write(sandbox, "b.c",
                  "extern int data; extern volatile int flag;\n"
                  "void *reader(void *p) { if (!flag) return p; return data ? p : 0; }\n");
    sandbox_expect(sandbox, 2, "cat a.c b.c >old; chmod a-w b.c; picket fix --in-place a.c b.c");
    assert_contains(sandbox->err, "b.c: the file is read-only; no file was changed");
    sandbox_expect(sandbox, 0, "cat a.c b.c | cmp - old && ! ls -A | grep '^[.]'");
    sandbox_expect(sandbox, 0, "chmod u+w b.c; picket fix --in-place a.c b.c");
    assert_contains(sandbox->err, "in 2 files");
}

static void a_mapping_needs_no_threads(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "lib.c",
                  "int data, flag;\nvoid post(void)\n{\n    data = 1;\n    flag = 1;\n}\n");
    sandbox_expect(sandbox, 2, "picket fix lib.c");
    sandbox_expect(sandbox, 0,
                   "picket fix --strategy mapping --in-place lib.c && cc -fsyntax-only lib.c");
    assert_contains(sandbox->err, "before elimination");
    sandbox_expect(sandbox, 0, "picket fix --strategy mapping lib.c");
    assert_string_equal(sandbox->out, "");
}

static void prune_keeps_what_any_listed_model_needs(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "lib.c",
                  "#include <stdatomic.h>\nvolatile int x, y;\nvoid post(void)\n{\n    x = 1;\n"
                  "    atomic_thread_fence(memory_order_seq_cst);\n"
                  "    atomic_thread_fence(memory_order_seq_cst);\n    y = y + 1;\n}\n");
    sandbox_expect(sandbox, 0,
                   "picket prune --to x86,arm64 --in-place lib.c && grep -c thread_fence lib.c");
    assert_string_equal(sandbox->out, "1\n");
    assert_contains(sandbox->err,
                    "for x86, armv8: of 2 fences, 1 fence replaced by a compiler barrier");
    sandbox_expect(sandbox, 0, "picket prune --to x86,arm64 lib.c");
    assert_string_equal(sandbox->out, "");
}

static void prune_heeds_no_order_in_its_list(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "lib.c",
                  "#if defined __x86_64__ || defined __aarch64__\nint wide;\n#endif\n");
    sandbox_expect(
        sandbox, 0,
        "picket prune --to x86,armv7 lib.c 2>one && picket prune --to armv7,x86 lib.c 2>two &&"
        " grep assumption one >expected && grep assumption two | cmp - expected");
}

static void prune_takes_no_target_from_the_settings(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_write(sandbox, ".picket", "[picket]\nfrom = x86\nto = armv8\n");
    sandbox_expect(sandbox, 2, "picket prune ring.c");
    assert_contains(sandbox->err, "every processor");
}

/* Without races a mapping leaves plain accesses alone, but the check knows a flag that is spun on.
 */
static void fences_of_a_second_round_name_their_findings(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c",
                  "#include <pthread.h>\nint data, flag, seen; volatile int x, y;\n"
                  "void other(void)\n{\n    x = 1;\n    y = 1;\n}\n"
                  "void *writer(void *p)\n{\n    data = 1;\n    flag = 1;\n    return p;\n}\n"
                  "void *reader(void *p)\n{\n    while (!flag) {}\n    seen = data;\n    return "
                  "p;\n}\n" THREADS);
    sandbox_expect(sandbox, 0, "picket fix --strategy mapping --assume-race-free a.c");
    assert_contains(sandbox->err, ", and 2 more for what it left");
    sandbox_expect(sandbox, 0,
                   "sqlite3 picket.db 'SELECT x.line, f.first_line, f.second_line FROM fences x"
                   " JOIN findings f ON f.id = x.finding ORDER BY 1'");
    assert_string_equal(sandbox->out, "11|10|11\n16|16|17\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_patch_is_what_in_place_writes),
        cmocka_unit_test(orders_can_stand_in_for_fences),
        cmocka_unit_test(a_patch_for_files_elsewhere_says_where_it_applies),
        cmocka_unit_test(what_cannot_be_repaired_is_named),
        cmocka_unit_test(a_file_that_cannot_be_written_stops_all),
        cmocka_unit_test(a_mapping_needs_no_threads),
        cmocka_unit_test(prune_keeps_what_any_listed_model_needs),
        cmocka_unit_test(prune_heeds_no_order_in_its_list),
        cmocka_unit_test(prune_takes_no_target_from_the_settings),
        cmocka_unit_test(fences_of_a_second_round_name_their_findings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
