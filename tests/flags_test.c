/* Reading a compiler's command line. */
#include "cfg/input/flags.h"
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static char *flags_of(const char *command)
{
    g_auto(GStrv) words = g_strsplit(command, " ", -1);
    g_auto(CommandLine) line = command_line_read((const char *const *)words, NULL);
    return g_strjoinv(" ", (char **)line.flags->pdata);
}

static void expect_flags(const char *command, const char *expected)
{
    g_autofree char *flags = flags_of(command);
    assert_string_equal(flags, expected);
}

static void flags_that_write_or_load_are_dropped(void **state)
{
    (void)state;
    expect_flags("-c a.c -o a.o -MD -MF a.d -MJ a.json -I inc -DX=1 -Werror", "-Iinc -DX=1");
    expect_flags("-Wp,-MMD,a.d,-DY -save-temps -Xclang -load -Xclang a.so -fplugin=a.so", "-DY");
    expect_flags("-DLATIN=caf\xe9 -include", "-DLATIN=caf\xe9");
}

static void macros_and_headers_pass_in_every_spelling(void **state)
{
    (void)state;
    expect_flags("--define-macro A --define-macro=B --include=a.h --include-directory inc",
                 "-DA -DB -includea.h -Iinc");
    expect_flags("-Xpreprocessor -D -Xpreprocessor A -Xclang -UB -DC", "-DC -DA -UB");
    expect_flags("-Xclang -include-pch -Xclang a.pch -Xclang -include -Xclang a.h",
                 "-include-pch=a.pch -includea.h");
    expect_flags("-target arm --sysroot / --std c11", "--target=arm --sysroot=/ -std=c11");
}

/* A flag that passed without its value would take the next flag for it. */
static void no_flag_is_parted_from_its_value(void **state)
{
    (void)state;
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_expect(sandbox, 0,
                   "{ clang-22 --help-hidden; gcc --help=separate; } | "
                   "sed -n 's/^  \\(-[^ =<]*\\) <.*/\\1/p'; printf '%%s\\n' -u -e -Ttext -specs");
    g_auto(GStrv) names = g_strsplit(g_strchomp(sandbox->out), "\n", -1);
    assert_true(g_strv_length(names) > 50);
    for (char **name = names; *name; name++) {
        g_autofree char *command = g_strconcat(*name, " value -DNEXT", NULL);
        g_autofree char *flags = flags_of(command);
        if (!g_regex_match_simple("^(\\S+value )?-DNEXT$", flags, 0, 0))
            fail_msg("'%s' became '%s'", command, flags);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flags_that_write_or_load_are_dropped),
        cmocka_unit_test(macros_and_headers_pass_in_every_spelling),
        cmocka_unit_test(no_flag_is_parted_from_its_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
