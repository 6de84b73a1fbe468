/* What is installed: the manual, completion, the package, and the build's first checks. */
#include "cli/flags.h"
#include "report/report.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>

/* Takes the binary under test as built. */
#define MAKE "b=$(command -v picket); MAKEFLAGS= make -s -C \"$TOP\" BUILD=\"${b%%/*}\" -o \"$b\" "

static void the_manual_has_the_options_of_help(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_expect(sandbox, 0, "picket --help | sed -nE 's/^  (-., )?--([a-z-]+).*/\\2/p'");
    g_autofree char *in_help = g_strdup(sandbox->out);
    assert_contains(in_help, "from\nto\n");
    sandbox_expect(sandbox, 0, "sed -nE 's/^.It .*Fl -([a-z-]+).*/\\1/p' \"$TOP\"/man/picket.1");
    assert_string_equal(sandbox->out, in_help);
    for (const char *const *name = command_names; *name; name++)
        sandbox_expect(sandbox, 0,
                       "grep -qx '.It Cm %s' \"$TOP\"/man/picket.1 && picket %s --help | grep -A1 "
                       "^Examples | grep -q 'picket %s'",
                       *name, *name, *name);
    for (const Flag *flag = flags; flag < flags + FLAG_COUNT; flag++)
        if (flag->setting != SETTING_NONE)
            sandbox_expect(
                sandbox, 0,
                "sed -n '/^The keys/,/^A switch/p' \"$TOP\"/man/picket.1 | grep -qw -e '%s'",
                flag->name);
}

static void bash_completes_commands_options_and_values(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"pr", "prune\n"},
        {"fix --in", "--in-place\n"},
        {"check --to armv7", "armv7-mca armv7\n"},
        {"explain a --format l", "litmus\n"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sandbox_expect(
            sandbox, 0,
            "bash -c '. \"$TOP\"/cli/completion.bash; COMP_WORDS=(\"$@\"); COMP_CWORD=$(($# - 1));"
            " _picket picket \"${@: -1}\" \"${@: -2:1}\"; echo \"${COMPREPLY[*]}\"' - picket %s",
            cases[i][0]);
        assert_string_equal(sandbox->out, cases[i][1]);
    }
}

static void the_manual_and_completion_know_every_model(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (Model model = MODEL_SC; model <= MODEL_ARMV7; model++)
        sandbox_expect(sandbox, 0,
                       "cd \"$TOP\" && grep -qx '.It Cm %s' man/picket.1 &&"
                       " grep -q -e \"--to).*[' ]%s[' ]\" cli/completion.bash",
                       model_name(model), model_name(model));
}

static void the_manual_is_well_formed_and_its_examples_work(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0, "mandoc -T lint -W warning \"$TOP\"/man/picket.1");
    sandbox_expect(
        sandbox, 0,
        "mkdir build && printf '[{\"directory\": \"%%s\", \"file\": \"ring.c\", \"command\":"
        " \"cc -c ring.c\"}]' \"$PWD\" >build/compile_commands.json &&"
        " sed -nE '/^.Sh EXAMPLES/,/^.Sh C/s/^(.Dl )?(picket .*)/\\2; echo $? >>codes/p'"
        " \"$TOP\"/man/picket.1 | sh >/dev/null && grep -qi release ring.c && xargs <codes");
    assert_string_equal(sandbox->out, "1 0 0 0 0\n");
}

static void uninstall_removes_what_install_put(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    const char *where = "DESTDIR=\"$PWD/a root\" PREFIX=/opt";
    sandbox_expect(sandbox, 0,
                   MAKE "%s install && cd 'a root/opt' && bin/picket --version &&"
                        " ls share/man/man1/picket.1 share/bash-completion/completions/picket",
                   where);
    for (int again = 0; again < 2; again++) {
        sandbox_expect(sandbox, 0, MAKE "%s uninstall && find . -type f -o -name picket", where);
        assert_string_equal(sandbox->out, "");
        assert_string_equal(sandbox->err, "");
    }
}

static void the_package_holds_a_working_picket(void **state G_GNUC_UNUSED)
{
    if (!g_file_test("/etc/debian_version", G_FILE_TEST_EXISTS))
        skip();
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0,
                   "umask 077; " MAKE "deb DEB_FOLDER=\"$PWD\" && dpkg-deb -f picket_*.deb");
    assert_contains(sandbox->out, "Version: " PICKET_VERSION "\n");
    assert_contains(sandbox->out, "libclang1-");
    assert_contains(sandbox->out, "libclang-common-");
    sandbox_expect(sandbox, 1, "dpkg-deb -c picket_*.deb | grep -vE '^.rw.r-.r-. root/root'");
    sandbox_expect(
        sandbox, 0,
        "dpkg-deb -x picket_*.deb root && zcat root/usr/share/man/man1/picket.1.gz &&"
        " root/usr/bin/picket fix --in-place ring.c && root/usr/bin/picket check ring.c");
}

static void the_build_says_what_to_install(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"LLVM_DIR=\"$PWD/none\"", "needs libclang 21 or newer"},
        {"LLVM_DIR=\"$PWD/old\"", "install libclang-22-dev"},
        {"LLVM_DIR=\"$PWD/new\" PKG_CONFIG_LIBDIR=\"$PWD\" PKG_CONFIG_PATH=", "libjansson-dev"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "old/include/clang-c/Index.h", "void clang_createIndex();\n");
    sandbox_write(sandbox, "new/include/clang-c/Index.h",
                  "void clang_Cursor_getGCCAssemblyTemplate();\n");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sandbox_expect(sandbox, 2, "MAKEFLAGS= make -s -C \"$TOP\" BUILD=\"$PWD/build\" %s",
                       cases[i][0]);
        assert_contains(sandbox->err, cases[i][1]);
        sandbox_expect(sandbox, 1, "test -e build");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_manual_has_the_options_of_help),
        cmocka_unit_test(bash_completes_commands_options_and_values),
        cmocka_unit_test(the_manual_and_completion_know_every_model),
        cmocka_unit_test(the_manual_is_well_formed_and_its_examples_work),
        cmocka_unit_test(uninstall_removes_what_install_put),
        cmocka_unit_test(the_package_holds_a_working_picket),
        cmocka_unit_test(the_build_says_what_to_install),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
