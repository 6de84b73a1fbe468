/* A whole `fix --in-place` of two files, struck at each write in turn, the database's included.
 * This program's own write, pwrite, fsync, fdatasync and rename stand in for the C library's. */
#include "cli/commands.h"
#include "report/store/store.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    NOT_STRUCK = 100, /* the exit status of a child that made fewer calls than that */
    KILLED = 128,
};

static struct {
    bool is_armed;
    int countdown; /* the call that brings it to 0 is struck */
    int signal;    /* sent then; if 0, the disk is full from then on */
} fault;

static bool is_struck(bool needs_space)
{
    if (!fault.is_armed || --fault.countdown > 0)
        return false;
    if (fault.signal && fault.countdown == 0)
        kill(getpid(), fault.signal);
    errno = ENOSPC;
    return !fault.signal && (needs_space || fault.countdown == 0);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved
ssize_t write(int fd, const void *bytes, size_t size)
{
    return is_struck(true) ? -1 : syscall(SYS_write, fd, bytes, size);
}

ssize_t pwrite64(int fd, const void *bytes, size_t size, off64_t offset)
{
    return is_struck(true) ? -1 : syscall(SYS_pwrite64, fd, bytes, size, offset);
}

/* These two need not reach the disk for a test. */
int fsync(int fd G_GNUC_UNUSED)
{
    return is_struck(false) ? -1 : 0;
}

int fdatasync(int fd)
{
    return fsync(fd);
}

int rename(const char *from, const char *to)
{
    return is_struck(false) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

/* The sources, with their old and new texts in old/ and new/, and a database of one run. */
static Sandbox *two_files(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_write(sandbox, "old/a.c",
                  "int data; volatile int flag;\nvoid post(void) { data = 1; flag = 1; }\n");
    sandbox_write(sandbox, "old/b.c",
                  "extern int data; extern volatile int flag;\n"
                  "int peek(void) { if (!flag) return 0; return data; }\n");
    sandbox_expect(sandbox, 0,
                   "cp -r old new && picket fix --library --in-place --db old/picket.db new/*.c &&"
                   " ! cmp old/a.c new/a.c && ! cmp old/b.c new/b.c && cp old/* .");
    return sandbox;
}

static int fix_in_child(const Sandbox *sandbox, int signal_number, int step)
{
    if (fork() == 0) {
        g_auto(GStrv) words = g_strsplit("picket fix --library --in-place a.c b.c", " ", -1);
        Options options;
        if (chdir(sandbox->folder) != 0 || !freopen("/dev/null", "w", stderr) ||
            !options_parse(&options, words, NULL))
            abort();
        signal(SIGINT, SIG_DFL);
        fault.is_armed = true;
        fault.countdown = step;
        fault.signal = signal_number;
        GError *error = NULL;
        ExitCode code = command_fix(&options, &error);
        _exit(fault.countdown > 0 ? NOT_STRUCK : (int)code);
    }
    int status = 0;
    wait(&status);
    return WIFSIGNALED(status) ? KILLED + WTERMSIG(status) : WEXITSTATUS(status);
}

static bool is_like(const Sandbox *sandbox, const char *name, const char *age)
{
    g_autofree char *twin = g_build_filename(age, name, NULL);
    g_autofree char *model = sandbox_read(sandbox, twin);
    g_autofree char *text = sandbox_read(sandbox, name);
    return g_str_equal(text, model);
}

/* Fails unless each file is wholly old or wholly new. */
static int count_new_files(const Sandbox *sandbox)
{
    int count = is_like(sandbox, "a.c", "new") + is_like(sandbox, "b.c", "new");
    assert_int_equal(is_like(sandbox, "a.c", "old") + is_like(sandbox, "b.c", "old"), 2 - count);
    return count;
}

/* The run is stored whole or not at all, and never claims fences that the files lack. */
static void assert_database_agrees(const Sandbox *sandbox, int new_files)
{
    g_autofree char *path = sandbox_path(sandbox, "picket.db");
    g_autoptr(Store) store = store_open(path, STORE_READ, NULL);
    assert_non_null(store);
    g_autoptr(Report) report = store_load(store, 0, NULL);
    assert_non_null(report);
    assert_true(report->edits.count >= 2);
    assert_true(report->run == 2 || new_files == 0);
    assert_true(report->run == 1 || !report->is_applied || new_files == 2);
}

/* Returns a bit for each number of new files that some step has left. */
static unsigned strike_each_step(int signal_number)
{
    g_autoptr(Sandbox) sandbox = two_files();
    unsigned seen = 0;
    int step = 1;
    for (int status; (status = fix_in_child(sandbox, signal_number, step)) != NOT_STRUCK; step++) {
        int new_files = count_new_files(sandbox);
        if (signal_number)
            assert_int_equal(status, KILLED + signal_number);
        else
            assert_int_equal(status, new_files ? CODE_CLEAN : CODE_ERROR);
        assert_database_agrees(sandbox, new_files);
        sandbox_expect(sandbox, 0, "rm -f picket.db-journal && cp old/* .");
        seen |= 1U << new_files;
    }
    if (signal_number != SIGKILL)
        sandbox_expect(sandbox, 1, "ls -A | grep '^[.]'");
    assert_true(step > 30); /* so SQLite's writes are among them */
    assert_int_equal(count_new_files(sandbox), 2);
    return seen;
}

static void a_full_disk_changes_all_files_or_none(void **state G_GNUC_UNUSED)
{
    assert_int_equal(strike_each_step(0), 1 << 0 | 1 << 2);
}

static void an_interrupt_changes_all_files_or_none(void **state G_GNUC_UNUSED)
{
    assert_int_equal(strike_each_step(SIGINT), 1 << 0 | 1 << 2);
}

static void a_kill_leaves_each_file_whole(void **state G_GNUC_UNUSED)
{
    assert_int_equal(strike_each_step(SIGKILL), 1 << 0 | 1 << 1 | 1 << 2);
}

/* Root ignores a file's mode until it gives up the right to. */
static const char *modest(void)
{
    return geteuid() == 0 ? "setpriv --inh-caps=-dac_override --bounding-set=-dac_override" : "";
}

static void a_read_only_folder_changes_nothing(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"fix --in-place", "b.c: cannot create a file in its folder: Permission denied; no file"},
        {"fix --in-place --db sub/new.db", "sub/new.db: cannot write in its folder"},
        {"check --write-baseline sub/known", "sub/known: cannot write in its folder"},
    };
    g_autoptr(Sandbox) sandbox = two_files();
    sandbox_expect(sandbox, 0, "mkdir sub && mv b.c sub && ln -s sub/b.c && chmod a-w sub");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sandbox_expect(sandbox, 2, "%s picket %s --library a.c b.c", modest(), cases[i][0]);
        assert_contains(sandbox->err, cases[i][1]);
        assert_int_equal(count_new_files(sandbox), 0);
        sandbox_expect(sandbox, 1, "ls -A . sub | grep '^[.]picket'");
    }
}

static void a_read_only_checkout_can_be_checked(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = two_files();
    sandbox_expect(sandbox, 1, "chmod a-w . *; %s picket check --library a.c b.c", modest());
    assert_contains(sandbox->out, "not robust");
    assert_contains(sandbox->err, "this run is not stored");
    sandbox_expect(sandbox, 0, "%s picket fix --library a.c b.c | grep -q fence", modest());
    sandbox_expect(sandbox, 0, "%s picket report | grep -q 'not robust'", modest());
    sandbox_expect(sandbox, 2, "%s picket report --keep 0", modest());
    sandbox_expect(sandbox, 0, "cmp picket.db old/picket.db");
}

static void a_limit_on_file_sizes_changes_nothing(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = two_files();
    sandbox_expect(sandbox, 2, "ulimit -f 0; picket fix --library --no-db --in-place a.c b.c");
    assert_contains(sandbox->err, "File too large; no file was changed");
    sandbox_expect(sandbox, 2, "ulimit -f 2; picket fix --library --in-place a.c b.c");
    assert_contains(sandbox->err, "cannot store the run");
    assert_contains(sandbox->err, "File too large");
    assert_int_equal(count_new_files(sandbox), 0);
}

static void lost_output_is_no_success_and_harms_no_file(void **state G_GNUC_UNUSED)
{
    static const char *const outputs[] = {
        "exec 4>/dev/full;",
        "rm -f pipe; mkfifo pipe; exec 3<>pipe 4>pipe 3<&-;",
        "rm -f pipe; mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; trap '' PIPE;",
    };
    g_autoptr(Sandbox) sandbox = two_files();
    for (size_t i = 0; i < G_N_ELEMENTS(outputs); i++) {
        int failure = i == 1 ? KILLED + SIGPIPE : CODE_ERROR;
        sandbox_expect(sandbox, failure, "%s picket check --library a.c b.c >&4", outputs[i]);
        sandbox_expect(sandbox, failure, "%s picket fix --library a.c b.c >&4", outputs[i]);
        assert_lacks(sandbox->err, "robust");
        assert_int_equal(count_new_files(sandbox), 0);
        sandbox_run(sandbox, "%s picket fix --library --in-place a.c b.c >&4 2>&4", outputs[i]);
        assert_int_equal(count_new_files(sandbox), 2);
        sandbox_expect(sandbox, 0, "picket report | grep -q 'note: written' && cp old/* .");
    }
}

int main(void)
{
    /* Whoever runs the tests may ignore it, and the scripts would inherit that. */
    signal(SIGPIPE, SIG_DFL);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_full_disk_changes_all_files_or_none),
        cmocka_unit_test(an_interrupt_changes_all_files_or_none),
        cmocka_unit_test(a_kill_leaves_each_file_whole),
        cmocka_unit_test(a_read_only_folder_changes_nothing),
        cmocka_unit_test(a_read_only_checkout_can_be_checked),
        cmocka_unit_test(a_limit_on_file_sizes_changes_nothing),
        cmocka_unit_test(lost_output_is_no_success_and_harms_no_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
