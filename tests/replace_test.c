/* Replacing files while each step fails in turn. This program's own write, fsync, link and rename
 * stand in for the C library's, and count down to a fault. */
#include "report/patch/replace.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static struct {
    int countdown; /* the call that brings it to 0 is struck */
    int signal;    /* raised then; if 0, the call fails instead */
    bool no_links;
} fault;

static bool fails(void)
{
    if (fault.countdown == 0)
        return false;
    if (--fault.countdown > 0)
        return false;
    errno = ENOSPC;
    return fault.signal == 0 || raise(fault.signal) != 0;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved
ssize_t write(int fd, const void *bytes, size_t size)
{
    return fails() ? -1 : syscall(SYS_write, fd, bytes, fault.countdown ? MIN(size, 5) : size);
}

int fsync(int fd)
{
    return fails() ? -1 : (int)syscall(SYS_fsync, fd);
}

int link(const char *from, const char *to)
{
    return fault.no_links ? -1 : linkat(AT_FDCWD, from, AT_FDCWD, to, 0);
}

int rename(const char *from, const char *to)
{
    return fails() ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

static Sandbox *three_files(void)
{
    Sandbox *sandbox = sandbox_new();
    sandbox_expect(sandbox, 0,
                   "mkdir d && for f in a b d/c; do echo old text >$f; done && ln -s d/c c");
    return sandbox;
}

static bool replace_all(const Sandbox *sandbox, GError **error)
{
    g_autoptr(GBytes) before = g_bytes_new_static("old text\n", 9);
    g_autoptr(GBytes) after = g_bytes_new_static("new text\n", 9);
    g_autofree char *a = sandbox_path(sandbox, "a");
    g_autofree char *b = sandbox_path(sandbox, "b");
    g_autofree char *c = sandbox_path(sandbox, "c");
    Replacement replacements[] = {{a, before, after}, {b, before, after}, {c, before, after}};
    return files_replace(replacements, 3, error);
}

static void assert_all_are(Sandbox *sandbox, const char *age)
{
    sandbox_expect(sandbox, 0, "cat a b c | uniq -c | tr -s ' '; find . -name '.picket*'");
    g_autofree char *expected = g_strdup_printf(" 3 %s text\n", age);
    assert_string_equal(sandbox->out, expected);
}

static void modes_and_links_are_kept(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = three_files();
    sandbox_expect(sandbox, 0, "chmod 751 a; chmod 600 d/c");
    assert_true(replace_all(sandbox, NULL));
    assert_all_are(sandbox, "new");
    sandbox_expect(sandbox, 0, "stat -c %%a a d/c; readlink c");
    assert_string_equal(sandbox->out, "751\n600\nd/c\n");
}

static void one_bad_file_stops_all(void **state G_GNUC_UNUSED)
{
    static const char *const troubles[][2] = {
        {"echo edited >c", "c: the file has changed since picket read it; no file was changed"},
        {"chmod a-w d/c", "c: the file is read-only"},
        {"rm d/c", "c: cannot find it"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(troubles); i++) {
        g_autoptr(Sandbox) sandbox = three_files();
        g_autoptr(GError) error = NULL;
        sandbox_expect(sandbox, 0, "%s", troubles[i][0]);
        assert_false(replace_all(sandbox, &error));
        assert_contains(error->message, troubles[i][1]);
        sandbox_expect(sandbox, 0, "cat a b; grep -r new .; find . -name '.picket*'");
        assert_string_equal(sandbox->out, "old text\nold text\n");
    }
}

static void a_full_disk_at_any_step_changes_nothing(void **state G_GNUC_UNUSED)
{
    for (int no_links = 0; no_links < 2; no_links++) {
        g_autoptr(Sandbox) sandbox = three_files();
        int step = 0;
        for (bool is_done = false; !is_done;) {
            g_autoptr(GError) error = NULL;
            fault.no_links = no_links;
            fault.countdown = ++step;
            is_done = replace_all(sandbox, &error);
            fault.countdown = fault.no_links = 0;
            assert_all_are(sandbox, is_done ? "new" : "old");
            if (!is_done)
                assert_contains(error->message, "No space left on device; no file was changed");
        }
        assert_int_equal(step, no_links ? 22 : 13);
    }
}

/* Whether the signal ended the process. */
static bool replace_until_signal(const Sandbox *sandbox, int signal_number, int step)
{
    pid_t child = fork();
    if (child == 0) {
        signal(SIGINT, SIG_DFL);
        fault.signal = signal_number;
        fault.countdown = step;
        _exit(!replace_all(sandbox, NULL));
    }
    int status = 0;
    waitpid(child, &status, 0);
    return WIFSIGNALED(status) && WTERMSIG(status) == signal_number;
}

static void an_interrupt_waits_for_the_end(void **state G_GNUC_UNUSED)
{
    for (int step = 1; step <= 12; step++) {
        g_autoptr(Sandbox) sandbox = three_files();
        assert_true(replace_until_signal(sandbox, step % 2 ? SIGINT : SIGTERM, step));
        assert_all_are(sandbox, "new");
    }
}

static void a_kill_leaves_whole_files(void **state G_GNUC_UNUSED)
{
    for (int step = 1; step <= 12; step++) {
        g_autoptr(Sandbox) sandbox = three_files();
        assert_true(replace_until_signal(sandbox, SIGKILL, step));
        sandbox_expect(sandbox, 0, "cat a b c | grep -cx -e 'old text' -e 'new text'");
        assert_string_equal(sandbox->out, "3\n");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modes_and_links_are_kept),
        cmocka_unit_test(one_bad_file_stops_all),
        cmocka_unit_test(a_full_disk_at_any_step_changes_nothing),
        cmocka_unit_test(an_interrupt_waits_for_the_end),
        cmocka_unit_test(a_kill_leaves_whole_files),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
