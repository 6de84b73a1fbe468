/* Files as people have them give the clean file's findings, and `fix` keeps their other bytes. */
#include "tests/support/command.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <jansson.h>
#include <string.h>

/* Valid in every standard. */
static const char mailbox[] = "#include <pthread.h>\n"
                              "static int message, seen;\n"
                              "static volatile int ready;\n"
                              "static void *sender(void *unused)\n"
                              "{\n"
                              "    message = 42; /* NOTE */\n"
                              "    ready = 1;\n"
                              "    return unused;\n"
                              "}\n"
                              "int main(void)\n"
                              "{\n"
                              "    pthread_t thread;\n"
                              "    pthread_create(&thread, 0, sender, 0);\n"
                              "    while (!ready) {\n"
                              "    }\n"
                              "    seen = message; /* NOTE */\n"
                              "    return pthread_join(thread, 0);\n"
                              "}\n";

/* Keeps the ids and line numbers of a JSON report. */
#define FINDINGS " | grep -aoE '\"(id|line)\": [^,]*'"

static char *changed(const char *from, const char *to)
{
    GString *text = g_string_new(mailbox);
    assert_true(g_string_replace(text, from, to, 0) > 0);
    return g_string_free(text, FALSE);
}

/* Takes out the lines that hold a fence, each of which must end as the line before it does. */
static char *without_fences(const char *text)
{
    g_autoptr(GRegex) fence =
        g_regex_new("(\r\n|\n|\r)[ \t]+__atomic_thread_fence[^\r\n]*\\1", G_REGEX_RAW, 0, NULL);
    return g_regex_replace(fence, text, -1, 0, "\\1", 0, NULL);
}

/* `name` is given to picket, and is or leads to `real_name`. Both end in "/m.c". */
static void assert_like_clean(Sandbox *sandbox, const char *text, const char *name,
                              const char *real_name, const char *flags)
{
    sandbox_write(sandbox, "clean/m.c", mailbox);
    sandbox_expect(sandbox, 0, "picket check --no-db --format json clean/m.c" FINDINGS);
    g_autofree char *expected = g_strdup(sandbox->out);
    assert_contains(expected, "\"id\"");
    sandbox_write(sandbox, real_name, text);
    sandbox_expect(sandbox, 0, "picket check --no-db --format json '%s' -- %s" FINDINGS, name,
                   flags);
    assert_string_equal(sandbox->out, expected);

    sandbox_expect(sandbox, 0, "picket fix --no-db '%s' -- %s | git apply", name, flags);
    g_autofree char *patched = sandbox_read(sandbox, real_name);
    sandbox_write(sandbox, real_name, text);
    sandbox_expect(sandbox, 0, "picket fix --no-db --in-place '%s' -- %s", name, flags);
    g_autofree char *written = sandbox_read(sandbox, real_name);
    assert_string_equal(written, patched);
    g_autofree char *rest = without_fences(written);
    assert_string_equal(rest, text);
    sandbox_expect(sandbox, 0, "picket check --no-db '%s' -- %s", name, flags);
}

static void any_spelling_of_the_text_will_do(void **state G_GNUC_UNUSED)
{
    static const char *const changes[][2] = {
        {"\n", "\r\n"},
        {"\n", "\r"},
        {"{\n", "{\r\n"},
        {"#include", "\xef\xbb\xbf#include"},
        {"NOTE", "caf\xe9 \xa9"},                      /* Latin-1 */
        {"NOTE", "\x95\x5c\x8e\xa6 \x83\x5c\x83\x67"}, /* Shift-JIS, with backslashes in it */
        {"    ", "\t"},
        {"0);\n}\n", "0);\n}"},
        {"sender(void *unused)", "sender(unused) void *unused;"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_autofree char *text = changed(changes[i][0], changes[i][1]);
        assert_like_clean(sandbox, text, "src/m.c", "src/m.c", "");
    }
}

static void any_standard_will_do(void **state G_GNUC_UNUSED)
{
    static const char *const standards[] = {"c89", "gnu89", "c99", "c11", "c17", "c2x", "c23"};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (size_t i = 0; i < G_N_ELEMENTS(standards); i++) {
        g_autofree char *flags = g_strdup_printf("-std=%s -pedantic-errors", standards[i]);
        assert_like_clean(sandbox, mailbox, "src/m.c", "src/m.c", flags);
    }
}

static void any_path_will_do(void **state G_GNUC_UNUSED)
{
    static const char *const paths[] = {"my files/m.c", "caf\xc3\xa9/m.c", "caf\xe9/m.c",
                                        "a\"b%c#d/m.c"};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++)
        assert_like_clean(sandbox, mailbox, paths[i], paths[i], "");
    sandbox_expect(sandbox, 0, "mkdir src links && ln -s ../src/m.c links && ln -s src folder");
    assert_like_clean(sandbox, mailbox, "links/m.c", "src/m.c", "");
    assert_like_clean(sandbox, mailbox, "folder/m.c", "src/m.c", "");
    sandbox_expect(sandbox, 0, "test -L links/m.c && test -L folder");
}

static void what_is_not_c_gets_a_cause_and_a_remedy(void **state G_GNUC_UNUSED)
{
    static const char *const cases[][3] = {
        {"wide.c", "UTF-16", "UTF-8"},
        {"m.cpp", "C++", " C"},
        {"src", "folder", "-p"},
        {"program", "binary", "source"},
    };
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "m.cpp", mailbox);
    sandbox_expect(sandbox, 0, "iconv -t UTF-16 m.cpp >wide.c && mkdir src && cp /bin/sh program");
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        sandbox_expect(sandbox, 2, "picket check %s", cases[i][0]);
        assert_string_equal(sandbox->out, "");
        for (size_t part = 0; part < 3; part++)
            assert_contains(sandbox->err, cases[i][part]);
    }
}

static void settings_and_baselines_may_come_from_windows(void **state G_GNUC_UNUSED)
{
    static const char *const editors[] = {"cat", "{ printf '\\357\\273\\277'; cat; }",
                                          "iconv -f UTF-8 -t UTF-16"};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "m.c", mailbox);
    sandbox_write(sandbox, "settings",
                  "[picket]\nto =\xc2\xa0"
                  "ARMv7\nbaseline = known\n");
    sandbox_expect(sandbox, 0, "picket check --to armv7 --write-baseline baseline m.c");
    for (size_t i = 0; i < G_N_ELEMENTS(editors); i++) {
        sandbox_expect(sandbox, 0,
                       "save() { sed 's/$/\\r/' $1 | %s >$2; }; save settings .picket;"
                       " save baseline known; picket check m.c",
                       editors[i]);
        assert_ends_with(sandbox->out, "\nno new findings: x86 -> armv7; 0 new, 2 known, 0 gone\n");
        sandbox_expect(sandbox, 0, "picket check --write-baseline known m.c && cmp known baseline");
    }
}

static void models_go_by_the_names_that_people_use(void **state G_GNUC_UNUSED)
{
    static const char *const names[][2] = {
        {"x86-64", "aarch64"}, {"AMD64", "Arm64"}, {"TSO", "ARMv8"}, {"X86_64", "AArch64"}};
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "m.c", mailbox);
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        sandbox_expect(sandbox, 1, "picket check --from %s --to %s m.c", names[i][0], names[i][1]);
        assert_contains(sandbox->out, "not robust: x86 -> armv8, 2 findings");
    }
}

static void assert_json(const char *text)
{
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    assert_non_null(root);
    json_decref(root);
}

static void assert_html(const char *text)
{
    assert_true(g_utf8_validate(text, -1, NULL));
    /* Control characters and noncharacters, as they are or by number. */
    assert_false(
        g_regex_match_simple("[\\x01-\\x08\\x0b-\\x1f\\x7f-\\x9f\\x{fffe}]|&#x", text, 0, 0));
    assert_lacks(text, "<!--");
    assert_lacks(text, "<blink>");
    assert_contains(text, "&lt;blink&gt;");
}

static void reports_are_valid_whatever_the_bytes(void **state G_GNUC_UNUSED)
{
    g_autoptr(GString) bytes = g_string_new("</script><blink><!--\xef\xbf\xbe\xc2\x85\xed\xa0\x80");
    for (int byte = 1; byte < 256; byte++)
        if (!strchr("\n\r/", byte))
            g_string_append_c(bytes, (char)byte);
    g_autofree char *text = changed("NOTE", bytes->str);
    g_autoptr(Sandbox) sandbox = sandbox_new();
    sandbox_write(sandbox, "<blink>\"\\&\033\n\xff\xef\xbf\xbe.c", text);
    static const char *const commands[] = {"check *.c", "report"};
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++) {
        sandbox_expect(sandbox, i == 0, "picket %s --format json", commands[i]);
        assert_json(sandbox->out);
        sandbox_expect(sandbox, i == 0, "picket %s --format sarif", commands[i]);
        assert_json(sandbox->out);
        assert_contains(sandbox->out, "\"uri\":\"%3Cblink%3E%22%5C%26%1B%0A%FF%EF%BF%BE.c\"");
        sandbox_expect(sandbox, i == 0, "picket %s --format html", commands[i]);
        assert_html(sandbox->out);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_spelling_of_the_text_will_do),
        cmocka_unit_test(any_standard_will_do),
        cmocka_unit_test(any_path_will_do),
        cmocka_unit_test(what_is_not_c_gets_a_cause_and_a_remedy),
        cmocka_unit_test(settings_and_baselines_may_come_from_windows),
        cmocka_unit_test(models_go_by_the_names_that_people_use),
        cmocka_unit_test(reports_are_valid_whatever_the_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
