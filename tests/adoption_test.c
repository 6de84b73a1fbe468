/* A team takes up picket: baselines, ignore comments, stored runs, and the commands in the docs. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <sqlite3.h>

/* Gives `push` a second slot to fill before it publishes. */
#define ADD_PAIR "sed -i 's/^    ring->slot.*item;/&\\n    ring->slot[0] = item;/' ring.c"

static void only_new_findings_fail(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 1, "picket check ring.c");
    sandbox_expect(sandbox, 0, "picket check --write-baseline base ring.c");
    sandbox_write(sandbox, ".picket", "[picket]\nbaseline = base\n");

    sandbox_expect(
        sandbox, 0,
        "mkdir other && sed '1i\\\\\n' ring.c | sed 's/->/ -> /g; s/^    /\\t/' >other/ring.c &&"
        " cp .picket base other && cd other && picket check ring.c");
    assert_ends_with(sandbox->out, "\nno new findings: x86 -> armv8; 0 new, 2 known, 0 gone\n");

    sandbox_expect(sandbox, 1, ADD_PAIR " && picket check ring.c");
    assert_contains(sandbox->out, "ring.c:16:5: warning: this store to 'ring->slot[]'");
    assert_contains(sandbox->out, "; 1 new, 2 known, 0 gone\n");

    sandbox_expect(sandbox, 0, "picket fix --in-place ring.c && grep -c thread_fence ring.c");
    assert_string_equal(sandbox->out, "1\n"); /* the known pair in `peek` is left alone */
    sandbox_expect(sandbox, 0, "picket check ring.c");
    assert_contains(sandbox->out, "; 0 new, 1 known, 1 gone\n");
}

static void comments_hide_findings_from_check_and_fix(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 1,
                   "sed -i 's|^    return ring->slot|    // picket-ignore: a hint\\n&|;"
                   " s|return 0;|& // picket-ignore: stale|' ring.c && picket check ring.c");
    assert_lacks(sandbox->out, "[load-load]");
    assert_contains(sandbox->out, "ring.c:46:18: warning: this picket-ignore comment is unused");
    assert_contains(sandbox->out, "; 1 ignored\n");
    sandbox_expect(sandbox, 0, "picket fix ring.c");
    assert_contains(sandbox->out, "fence(memory_order_release)");
    assert_lacks(sandbox->out, "fence(memory_order_acquire)");

    sandbox_copy(sandbox, "fixtures/format-1/ring.c");
    sandbox_expect(
        sandbox, 0,
        "sed -i 's|uint head;|& /* picket-ignore: ours */|' ring.c && picket check ring.c");
    assert_ends_with(sandbox->out, "\nno new findings: x86 -> armv8; 2 ignored\n");
}

static void a_comment_at_a_struct_variable_covers_its_members(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "tally.c",
                  "#include <pthread.h>\nstruct tally { volatile long hits, bytes[2]; };\n"
                  "extern struct tally ours;\nstruct tally ours;\nstruct tally other;\n"
                  "static void count(struct tally *t) { t->hits = 1; t->bytes[1] = 2; }\n"
                  "static void *work(void *p) { for (;;) { count(&ours); count(ALSO); } }\n"
                  "int main(void) { pthread_t t; pthread_create(&t, 0, work, 0); work(0); }\n");
    for (int line = 3; line <= 4; line++) {
        sandbox_expect(sandbox, 0,
                       "sed '%ds|$| // picket-ignore: statistics|' tally.c > a.c && "
                       "picket check a.c -- '-DALSO=&ours'",
                       line);
        assert_lacks(sandbox->out, "unused");
        sandbox_expect(sandbox, 1, "picket check a.c -- '-DALSO=&other'");
    }
}

static void stored_runs_need_no_source(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(
        sandbox, 0,
        "for f in text json sarif; do picket check --format $f ring.c >$f; done; " ADD_PAIR);
    sandbox_expect(sandbox, 1, "sed -i '/== 0)$/s/relaxed/acquire/' ring.c && picket check ring.c");
    sandbox_expect(sandbox, 0,
                   "rm ring.c; for f in text json sarif; do picket report --run 1 --format $f | "
                   "cmp $f || exit; done");
    sandbox_expect(sandbox, 0, "picket report --since 1");
    assert_contains(sandbox->out, "note: gone since run 1: this load of 'ring->head'");
    assert_contains(sandbox->out, "; 1 new, 1 known, 1 gone\n");
    sandbox_expect(sandbox, 0,
                   "picket explain $(sed -n 's/.*(finding \\(......\\).*/\\1/p' text | tail -1)");
    assert_contains(sandbox->out, "of run 3");
    assert_contains(sandbox->out, "return ring->slot[0];");
    sandbox_expect(sandbox, 0, "picket report --keep 1 && picket report --list");
    assert_contains(sandbox->out, "dropped 3 runs\n");
    assert_contains(sandbox->out, " 2       2       0  picket check ring.c\n");
    sandbox_expect(sandbox, 2, "picket report --run 1");
}

static void format_1_is_still_read(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_copy(sandbox, "fixtures/format-1/runs.db");
    sandbox_copy(sandbox, "fixtures/format-1/picket.baseline");
    sandbox_expect(sandbox, 0, "picket report --db runs.db");
    assert_contains(sandbox->out, "   15 |     ring->slot[at % 8] = item;\n");
    assert_contains(sandbox->out, "ring.c:16:5: note: proposed: release fence");
    sandbox_expect(sandbox, 0, "picket check --db runs.db --baseline picket.baseline ring.c");
    assert_contains(sandbox->out, "0 new, 2 known, 0 gone");
    sandbox_expect(sandbox, 0, "picket report --db runs.db --since 1");
    assert_contains(sandbox->out, "0 new, 2 known, 0 gone");
}

static void the_commands_of_the_ci_page_work(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    g_autofree char *database = g_strdup_printf("[{\"directory\": \"%s/build\", \"file\": "
                                                "\"../ring.c\", \"command\": \"cc -c ../ring.c\"}]",
                                                sandbox->folder);
    sandbox_write(sandbox, "build/compile_commands.json", database);
    sandbox_expect(sandbox, 0,
                   "sed -n '/^```ini/,/^```$/{/```/!p}' \"$TOP\"/docs/ci.md >.picket &&"
                   " sed -nE '/^```(sh|yaml)/,/^```$/s/^ *(- |run: )?(picket [a-z]+.*)/\\2/p' "
                   "\"$TOP\"/docs/ci.md >all &&"
                   " test $(wc -l <all) = 6 && sh -e all && test ! -s picket.patch");
    sandbox_expect(sandbox, 1,
                   "sed -n '/^static void push/,/^}/{s/static void push/void push_too/;p}' ring.c "
                   ">more && cat more >>ring.c && sed 1d all >jobs && sh -e jobs");
    sandbox_expect(
        sandbox, 0,
        "sh jobs; grep -q '\"uri\":\"ring.c\"' picket.sarif && grep -q '<svg' picket.html &&"
        " git apply picket.patch && sh -e jobs");
}

static int count_row(void *count, int columns, char **values, char **names)
{
    (void)columns, (void)values, (void)names;
    ++*(int *)count;
    return 0;
}

static void the_queries_of_the_database_page_work(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0,
                   "picket fix --in-place ring.c && sed -n '/^```sql/,/^```$/{/```/!p}' "
                   "\"$TOP\"/docs/database.md");
    g_autofree char *path = sandbox_path(sandbox, "picket.db");
    sqlite3 *db = NULL;
    assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
    int rows = 0;
    assert_int_equal(sqlite3_exec(db, sandbox->out, count_row, &rows, NULL), SQLITE_OK);
    assert_int_equal(rows, 3 * 2); /* two functions, two findings, two fences */
    sqlite3_close(db);
}

static void of_two_like_pairs_the_added_one_is_new(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0, "picket check --write-baseline base ring.c");
    sandbox_expect(sandbox, 1,
                   "sed -i 's/^    ring->slot.*item;/    ring->slot[0] = item;\\n&/' ring.c &&"
                   " picket check --baseline base ring.c");
    assert_contains(sandbox->out, "ring.c:15:5: warning: this store");
    assert_contains(sandbox->out, "; 1 new, 2 known, 0 gone\n");
    sandbox_expect(
        sandbox, 0,
        "picket fix --baseline base ring.c >patch && sqlite3 picket.db 'SELECT first_line"
        " FROM findings f JOIN fences x ON (x.run, x.finding) = (f.run, f.id)'");
    assert_string_equal(sandbox->out, "15\n");
}

static void a_cycle_through_free_has_an_outcome(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(
        sandbox, "a.c",
        "#include <pthread.h>\n#include <stdlib.h>\nstruct pair { int a, b; };\n"
        "void *drop(void *p) { free(p); return 0; }\n"
        "int main(void)\n{\n    struct pair *p = malloc(sizeof *p);\n    pthread_t t;\n"
        "    pthread_create(&t, 0, drop, p);\n    int a = p->a;\n    return a + p->b;\n}\n");
    sandbox_expect(sandbox, 0,
                   "id=$(picket check --no-explore a.c | sed -n 's/.*(finding \\(.*\\))/\\1/p') &&"
                   " picket explain $id && picket explain $id --format litmus");
    assert_contains(sandbox->out,
                    "    [1] reads 1 from 'p->a'\n    [2] reads 0 from 'p->b'\n"
                    "    [3] covers both 'p->b' and 'p->a', and reaches them in that order\n");
    assert_contains(sandbox->out, "| DMB SY ");
    assert_contains(sandbox->out, "exists (0:X1=1 /\\ 0:X3=0)\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_new_findings_fail),
        cmocka_unit_test(comments_hide_findings_from_check_and_fix),
        cmocka_unit_test(a_comment_at_a_struct_variable_covers_its_members),
        cmocka_unit_test(stored_runs_need_no_source),
        cmocka_unit_test(format_1_is_still_read),
        cmocka_unit_test(the_commands_of_the_ci_page_work),
        cmocka_unit_test(the_queries_of_the_database_page_work),
        cmocka_unit_test(of_two_like_pairs_the_added_one_is_new),
        cmocka_unit_test(a_cycle_through_free_has_an_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
