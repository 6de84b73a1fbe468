/* The database: what goes in comes out, and no fault or crowd leaves half a run. */
#include "report/formats/formats.h"
#include "report/store/sql.h"
#include "tests/support/command.h"
#include "tests/support/sample.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include "report/store/store.h"
#include <cmocka.h>
#include <errno.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static bool save(const Sandbox *sandbox, Report *report, GError **error)
{
    g_autofree char *path = sandbox_path(sandbox, "picket.db");
    g_autoptr(Store) store = store_open(path, STORE_CREATE, error);
    return store && store_save(store, report, error);
}

static Store *reopen(const Sandbox *sandbox)
{
    g_autofree char *path = sandbox_path(sandbox, "picket.db");
    Store *store = store_open(path, STORE_CREATE, NULL);
    assert_non_null(store);
    return store;
}

static void assert_query(Store *store, const char *sql, const char *expected)
{
    g_autoptr(Statement) row = sql_prepare(store, sql);
    assert_true(sql_step(store, row));
    assert_string_equal(sqlite3_column_text(row, 0), expected);
}

/* Returns the number of runs. */
static uint32_t assert_whole_runs(const Sandbox *sandbox, uint32_t findings)
{
    g_autoptr(Store) store = reopen(sandbox);
    assert_query(store, "PRAGMA integrity_check", "ok");
    assert_query(store, "SELECT count(*) FROM pragma_foreign_key_check", "0");
    g_auto(RunSummaries) runs = {0};
    assert_true(store_list(store, &runs, NULL));
    VEC_EACH (run, runs) {
        g_autoptr(Report) report = store_load(store, run->run, NULL);
        assert_non_null(report);
        assert_int_equal(report->results.at[0].verdict.findings.count, findings);
        assert_int_equal(report->assumptions.count, 1);
    }
    return runs.count;
}

static void a_loaded_run_renders_as_it_did(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(Report) report = sample_report("'); DROP TABLE runs; --\xff");
    sample_add_findings(report, 20, 3);
    report->results.at[0].labels[5].status = STATUS_KNOWN;
    report->results.at[0].has_baseline = report->assumes_race_free = true;
    report->results.at[0].gone = 4;
    report->endpoints.at[0].library = "memcpy";
    Edit edit = {REPAIR_INSERT_FENCE, {0, 3, 2}, ORDER_RELEASE, "data", NULL, {0}};
    VEC_PUSH(edit.findings, 0);
    VEC_PUSH(report->edits, edit);
    VEC_PUSH(report->warnings, (Remark){{0, 4, 1}, "unused"});
    assert_true(save(sandbox, report, NULL));

    g_autoptr(Store) store = reopen(sandbox);
    g_autoptr(Report) loaded = store_load(store, 0, NULL);
    void (*const writers[])(FILE *, const Report *) = {sample_write_text, json_write, sarif_write,
                                                       html_write};
    for (size_t i = 0; i < G_N_ELEMENTS(writers); i++) {
        g_autofree char *before = sample_render(writers[i], report);
        g_autofree char *after = sample_render(writers[i], loaded);
        assert_string_equal(before, after);
    }
    sql_execute(store, "PRAGMA trusted_schema = ON"); /* as for any other reader of the views */
    assert_query(store, "SELECT finding || ' ' || memory_order FROM fences",
                 "abc000000001 release");
    assert_query(store, "SELECT first_line || kind FROM findings WHERE id = 'abc000000002'",
                 "6load-load");
    assert_query(store,
                 "SELECT group_concat(thread || exit_line || on_reference) FROM cycles"
                 " WHERE finding = 'abc000000001'",
                 "producer3program-order,consumer7program-order");
}

static void findings_are_found_by_prefix_and_old_runs_dropped(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(Report) report = sample_report("flag");
    assert_true(save(sandbox, report, NULL));
    report->results.at[0].labels[0].id = 0xdef000000000U;
    assert_true(save(sandbox, report, NULL) && save(sandbox, report, NULL));

    g_autoptr(Store) store = reopen(sandbox);
    int64_t run = 0;
    FindingId id = 0;
    assert_true(store_find(store, "DE", &run, &id, NULL));
    assert_true(run == 3 && id == 0xdef000000000U);
    run = 0;
    assert_true(store_find(store, "abc000000001", &run, &id, NULL));
    assert_int_equal(run, 1);
    assert_false(store_find(store, "abc", &run, &id, NULL));
    assert_false(store_find(store, "%", &run, &id, NULL));

    int64_t dropped = 0;
    assert_true(store_keep(store, 1, &dropped, NULL));
    assert_int_equal(dropped, 2);
    assert_int_equal(assert_whole_runs(sandbox, 2), 1);
    assert_true(store_keep(store, 0, &dropped, NULL) && save(sandbox, report, NULL));
    assert_int_equal(report->run, 4); /* a number is never used twice */
}

static void like_runs_share_their_rows(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(Report) report = sample_report("flag");
    g_autoptr(GPtrArray) texts = g_ptr_array_new_with_free_func(g_free);
    sample_add_findings(report, 100, 3);
    for (uint32_t run = 0; run < 6; run++) {
        report->results.at[0].labels[7].status = run % 3 == 1 ? STATUS_KNOWN : STATUS_NEW;
        report->results.at[0].verdict.findings.count = run == 3 ? 90 : 100;
        assert_true(save(sandbox, report, NULL));
        g_ptr_array_add(texts, sample_render(json_write, report));
    }
    g_autoptr(Store) store = reopen(sandbox);
    assert_query(store, "SELECT count(*) FROM pairs", "590");
    assert_query(store, "SELECT count(*) FROM stored_pairs", "114");
    for (int64_t run = 1, dropped = 0; run <= texts->len; run++) {
        assert_true(store_keep(store, texts->len + 1 - run, &dropped, NULL));
        g_autoptr(Report) loaded = store_load(store, run, NULL);
        g_autofree char *text = sample_render(json_write, loaded);
        assert_string_equal(text, texts->pdata[run - 1]);
    }
    assert_query(store, "SELECT count(*) FROM stored_pairs", "100");
}

static void other_files_are_refused_untouched(void **state G_GNUC_UNUSED)
{
#define POKE(offset) " | dd of=picket.db bs=1 conv=notrunc seek=" #offset
    static const char *const damages[][2] = {
        {"echo notes >picket.db", "not a picket database"},
        {"printf ABCD" POKE(68), "not a picket database"},
        {"printf '\\11'" POKE(63), "format 9"},
        {"printf nonsense" POKE(12288), "damaged"},
        {"truncate -s 10000 picket.db", "damaged"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(damages); i++) {
        g_autoptr(Sandbox) sandbox = sandbox_new();
        g_autoptr(Report) report = sample_report("flag");
        g_autoptr(GError) error = NULL;
        assert_true(save(sandbox, report, NULL));
        sandbox_expect(sandbox, 0, "%s && cp picket.db copy", damages[i][0]);
        assert_false(save(sandbox, report, &error));
        assert_contains(error->message, damages[i][1]);
        sandbox_expect(sandbox, 0, "cmp picket.db copy && test $(ls | wc -l) = 2");
    }
}

static void edited_rows_are_an_error(void **state G_GNUC_UNUSED)
{
    static const char *const edits[] = {
        "UPDATE stored_pairs SET first = 99",
        "UPDATE stored_pairs SET cycle = '[[7,0,0,1,3,0]]'",
        "UPDATE stored_pairs SET cycle = ''",
        "DELETE FROM stored_pairs",
        "DELETE FROM stored_files",
        "UPDATE stored_accesses SET kind = 'x'",
        "DELETE FROM verdicts",
        "INSERT INTO stored_edit_pairs VALUES (1, 0, 0, 1, NULL)",
    };
    for (size_t i = 0; i < G_N_ELEMENTS(edits); i++) {
        g_autoptr(Sandbox) sandbox = sandbox_new();
        g_autoptr(Report) report = sample_report("flag");
        g_autoptr(GError) error = NULL;
        assert_true(save(sandbox, report, NULL));
        g_autoptr(Store) store = reopen(sandbox);
        sql_execute(store, edits[i]);
        assert_null(store_load(store, 1, &error));
        assert_contains(error->message, "damaged");
    }
}

static void eight_writers_share_a_new_database(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(Report) report = sample_report("flag");
    sample_add_findings(report, 998, 5);
    for (int i = 0; i < 8; i++)
        if (fork() == 0) {
            int saved = 0;
            while (saved < 3 && save(sandbox, report, NULL))
                saved++;
            _exit(saved < 3);
        }
    for (int status = 0; wait(&status) > 0;)
        assert_int_equal(status, 0);
    assert_int_equal(assert_whole_runs(sandbox, 1000), 24);
}

static struct {
    int countdown;
    bool kills;
} fault;

static ssize_t faulty_pwrite(int fd, const void *bytes, size_t size, off_t offset)
{
    if (--fault.countdown > 0)
        return pwrite(fd, bytes, size, offset);
    if (fault.kills)
        raise(SIGKILL);
    errno = ENOSPC;
    return -1;
}

/* In a child, whose writes fail or kill it from the given one on. Returns whether it saved. */
static bool save_until_fault(const Sandbox *sandbox, Report *report, int step, bool kills)
{
    if (fork() == 0) {
        fault.countdown = step;
        fault.kills = kills;
        sqlite3_vfs *vfs = sqlite3_vfs_find(NULL);
        vfs->xSetSystemCall(vfs, "pwrite", (sqlite3_syscall_ptr)faulty_pwrite);
        vfs->xSetSystemCall(vfs, "pwrite64", (sqlite3_syscall_ptr)faulty_pwrite);
        _exit(!save(sandbox, report, NULL));
    }
    int status = 0;
    wait(&status);
    return status == 0;
}

static void a_fault_at_any_write_leaves_only_whole_runs(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    sample_add_findings(report, 198, 5);
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autofree char *path = sandbox_path(sandbox, "picket.db");
    for (int kills = 0; kills < 2; kills++) {
        int step = 0;
        for (bool is_saved = false; !is_saved;) {
            unlink(path);
            is_saved = save_until_fault(sandbox, report, ++step, kills);
            assert_int_equal(assert_whole_runs(sandbox, 200), is_saved);
        }
        assert_true(step > 30);
        for (step = 1; !save_until_fault(sandbox, report, step, kills); step++)
            assert_int_equal(assert_whole_runs(sandbox, 200), 1);
        assert_int_equal(assert_whole_runs(sandbox, 200), 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loaded_run_renders_as_it_did),
        cmocka_unit_test(findings_are_found_by_prefix_and_old_runs_dropped),
        cmocka_unit_test(like_runs_share_their_rows),
        cmocka_unit_test(other_files_are_refused_untouched),
        cmocka_unit_test(edited_rows_are_an_error),
        cmocka_unit_test(eight_writers_share_a_new_database),
        cmocka_unit_test(a_fault_at_any_write_leaves_only_whole_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
