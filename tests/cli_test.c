/* The command line and the settings file, through the real binary. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

static void bad_usage_names_its_cause(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"", "Usage:"},
        {"chek ring.c", "unknown command 'chek'"},
        {"ring.c", "'picket scan ring.c'"},
        {"check", "no input"},
        {"check missing.c", "missing.c"},
        {"check --to power ring.c", "(sc, x86, armv8.0, armv8, armv7-mca, armv7), not 'power'"},
        {"check -pthread ring.c", "after '--'"},
        {"check --nonsense ring.c", "unknown option --nonsense"},
        {"check --form sc ring.c", "did you mean --from?"},
        {"fix --inplace ring.c", "did you mean --in-place?"},
        {"check -to=armv7 ring.c", "unknown option -to=armv7"},
        {"check --assume ring.c", "did you mean --assume-race-free?"},
        {"check --strict=no ring.c", "--strict is a switch"},
        {"fix --no-eliminate ring.c", "--strategy mapping"},
        {"check --write-baseline no/known ring.c", "no/known: cannot write in its folder"},
        {"check ring.c --from", "--from"},
        {"check --in-place ring.c", "'check' does not take --in-place"},
        {"check --format dot ring.c", "text, json, sarif or html, not 'dot'"},
        {"check --max-pairs 0 ring.c", "--max-pairs must be a number from 1"},
        {"check --lock lock ring.c", "two functions"},
        {"check --all-pairs --to x86 ring.c", "do not go together"},
        {"check --baseline none ring.c", "none: there is no such baseline"},
        {"check --db ring.c ring.c", "ring.c: this is not a picket database"},
        {"check --db no/x.db ring.c", "no/x.db: cannot write in its folder"},
        {"check --write-baseline ring.c ring.c", "will not replace it"},
        {"check ring.c -- -Dpush=1", "ring.c:12:13: error: "},
        {"fix --strategy best ring.c", "minimal, paper, mapping or naive"},
        {"prune ring.c", "--to x86,armv8"},
        {"prune --to x86, ring.c", "known model"},
        {"dump ring.c", "cfg, ssa, alias, threads or flags"},
        {"explain", "needs an id"},
        {"explain abc --format json", "text, dot or litmus"},
        {"report", "there is no such database"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sandbox_expect(sandbox, 2, "picket %s", cases[i][0]);
        assert_string_equal(sandbox->out, "");
        assert_contains(sandbox->err, cases[i][1]);
    }
    sandbox_expect(sandbox, 0,
                   "test $(ls) = ring.c && cmp ring.c \"$TOP\"/fixtures/format-1/ring.c");
}

static void options_go_anywhere_and_models_by_any_name(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 1, "picket --from=AMD64 check ring.c -j2 --to AArch64 --no-db -- -O2");
    assert_ends_with(sandbox->out,
                     "\nnot robust: x86 -> armv8, 2 findings (2 sync, 0 race) in 2 of 3 threads\n");
    assert_string_equal(sandbox->err, "");
    sandbox_expect(sandbox, 0,
                   "picket check --from armv8 --to tso --no-db ring.c && test $(ls) = ring.c");
    assert_ends_with(sandbox->out, "\nrobust: armv8 -> x86\n");
    assert_contains(sandbox->err, "warning: x86 is the stronger of the two");
    sandbox_expect(sandbox, 2, "mkdir build && touch build/compile_commands.json && picket check");
    assert_contains(sandbox->err, "'-p build'");
}

static void all_pairs_make_a_matrix(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 1,
                   "picket check --all-pairs ring.c >out; s=$?; tr -s ' ' <out; exit $s");
    assert_contains(sandbox->out, "from \\ to x86 armv8.0 armv8 armv7-mca armv7\n"
                                  "sc robust 2 findings 2 findings 2 findings 2 findings\n"
                                  "x86 - 2 findings");
    sandbox_expect(sandbox, 0, "picket report --format json | grep -c '\"from\"'");
    assert_string_equal(sandbox->out, "15\n");
}

static void show_takes_a_variable_by_any_of_its_names(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0,
                   "for name in ring.head head 'ring->head' tail; do"
                   " picket check --show $name ring.c | grep -c warning:; done | xargs");
    assert_string_equal(sandbox->out, "2 2 2 0\n");
}

static void strict_fails_on_assumptions(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "a.c", "int x; void mystery(int *); int main(void) { mystery(&x); }\n");
    sandbox_write(sandbox, "b.c", "void mystery(int *p) { *p = 1; }\n");
    sandbox_expect(sandbox, 0, "picket check a.c");
    assert_contains(sandbox->out, "mystery");
    sandbox_expect(sandbox, 3, "picket check --strict a.c");
    sandbox_expect(sandbox, 0, "picket check --strict a.c b.c");
}

static void dump_shows_each_stage(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_expect(sandbox, 0, "picket dump cfg ring.c | grep -q peek");
    sandbox_expect(sandbox, 0, "picket dump alias ring.c | grep -q ring");
    sandbox_expect(sandbox, 0, "picket dump threads ring.c | grep -q consumer");
}

static void colour_is_for_terminals(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    const char *on_terminal = "script -qec 'picket check ring.c' /dev/null </dev/null";
    sandbox_expect(sandbox, 1, "TERM=xterm NO_COLOR= %s", on_terminal);
    assert_contains(sandbox->out, "\033[1;35mwarning");
    sandbox_expect(sandbox, 1, "TERM=xterm NO_COLOR=1 %s", on_terminal);
    assert_lacks(sandbox->out, "\033[1");
    sandbox_expect(sandbox, 1, "TERM=xterm picket check ring.c 2>&1");
    assert_lacks(sandbox->out, "\033");
}

static void settings_apply_below_their_folder_and_flags_win(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    sandbox_write(
        sandbox, ".picket",
        "\xef\xbb\xbf# ours\r\n[picket]\r\nFrom = \"sc\" # why\r\nto=x86 \r\nprefer = orders\r\ndb "
        "= runs.db\r\n"
        "strict = False");
    sandbox_expect(sandbox, 0,
                   "mkdir sub && cd sub && picket check ../ring.c && test -f ../runs.db");
    assert_ends_with(sandbox->out, "\nrobust: sc -> x86\n");
    sandbox_expect(sandbox, 1, "picket check --to armv7 ring.c");
    assert_contains(sandbox->out, "not robust: sc -> armv7");
    sandbox_expect(sandbox, 1, "picket check --all-pairs ring.c");
    sandbox_expect(sandbox, 1, "picket check --no-settings ring.c");
    sandbox_expect(sandbox, 1, "cd sub && git init -q && picket check ../ring.c");

    sandbox_write(sandbox, ".picket", "[picket]\nignore-object = head; ring.slot;\n");
    sandbox_expect(sandbox, 0, "picket check ring.c");
}

static void bad_settings_name_their_line(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][2] = {
        {"[picket]\n\nform = sc\n", ".picket:3: unknown key 'form'; the keys are from, to,"},
        {"[picket]\nin-place = true\n", ".picket:2: unknown key"},
        {"[picket]\nto[de] = sc\n", ".picket:2: unknown key"},
        {"[other]\nfrom = sc\n", ".picket:1: expected"},
        {"[picket]\nstrict\n", ".picket:2: expected"},
        {"[picket]\nstrict = maybe\n", ".picket:2: 'strict' must be true or false"},
        {"[picket]\nto = sc\nto = x86\n", ".picket:3: 'to' is already set at .picket:2"},
        {"[picket]\nto = power\n", ".picket:2: to must be a known model"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_with_ring();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sandbox_write(sandbox, ".picket", cases[i][0]);
        sandbox_expect(sandbox, 2, "picket check ring.c");
        assert_contains(sandbox->err, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_usage_names_its_cause),
        cmocka_unit_test(options_go_anywhere_and_models_by_any_name),
        cmocka_unit_test(all_pairs_make_a_matrix),
        cmocka_unit_test(show_takes_a_variable_by_any_of_its_names),
        cmocka_unit_test(strict_fails_on_assumptions),
        cmocka_unit_test(dump_shows_each_stage),
        cmocka_unit_test(colour_is_for_terminals),
        cmocka_unit_test(settings_apply_below_their_folder_and_flags_win),
        cmocka_unit_test(bad_settings_name_their_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
