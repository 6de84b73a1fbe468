/* Ids, baselines and ignore comments, without the analysis. */
#include "report/gate/baseline.h"
#include "report/gate/identity.h"
#include "report/gate/ignores.h"
#include "report/gate/text_file.h"
#include "tests/support/command.h"
#include "tests/support/sample.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

static const ModelPair models = {MODEL_X86, MODEL_ARMV8};

static FindingId id_of(Report *report, const char *path, uint32_t index)
{
    SourceFile file = {.path = path};
    Program program = {.files = {&file, 1, 1}};
    Analysis analysis = {.program = &program,
                         .endpoints = {report->endpoints.at, report->endpoints.count, 0}};
    g_autofree Label *labels = identify_findings(&analysis, &report->results.at[0].verdict);
    return labels[index].id;
}

static void an_id_depends_on_names_alone(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("r->flag");
    g_autoptr(Report) moved = sample_report("r -> flag");
    g_autoptr(Report) other = sample_report("r->done");
    VEC_EACH (endpoint, moved->endpoints)
        endpoint->position = (Position){0, endpoint->position.line + 7, 30};
    FindingId id = id_of(report, "ring.c", 0);
    assert_int_equal(id, id_of(moved, "/elsewhere/ring.c", 0));
    assert_int_not_equal(id, id_of(other, "ring.c", 0));
    assert_int_not_equal(id, id_of(report, "queue.c", 0));
    assert_int_not_equal(id, id_of(report, "ring.c", 1));
    report->results.at[0].verdict.models.target = MODEL_ARMV7;
    assert_int_not_equal(id, id_of(report, "ring.c", 0));
}

static void identical_pairs_have_ids_of_their_own(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag0");
    FindingId alone = id_of(report, "ring.c", 0);
    sample_add_findings(report, 1, 1);
    assert_int_equal(id_of(report, "ring.c", 0), alone);
    assert_int_not_equal(id_of(report, "ring.c", 2), alone);
    report->results.at[0].verdict.findings.at[0].is_waived = true;
    assert_int_equal(id_of(report, "ring.c", 2), alone);
}

static void a_baseline_counts_new_known_and_gone(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autofree char *path = sandbox_path(sandbox, "base");
    g_autoptr(Report) report = sample_report("flag");
    assert_true(baseline_write(path, report, NULL));
    g_autofree char *text = sandbox_read(sandbox, "base");
    assert_string_equal(text, "# picket baseline 2\n[check]\n"
                              "x86 armv8 ring.c pop load-load flag data ~0000 abc000000002\n"
                              "x86 armv8 ring.c push store-store data flag ~0000 abc000000001\n");
    g_autoptr(Baseline) baseline = baseline_read(path, NULL, NULL);
    Result *result = report->results.at;
    result->labels[1].id = 7;
    baseline_apply(baseline, result);
    assert_int_equal(result->labels[0].status, STATUS_KNOWN);
    assert_int_equal(result->labels[1].status, STATUS_NEW);
    assert_int_equal(result->gone, 1);
}

static void only_a_baseline_is_overwritten(void **state G_GNUC_UNUSED)
{
    g_autoptr(Sandbox) sandbox = sandbox_new();
    g_autoptr(Report) report = sample_report("flag");
    g_autofree char *path = sandbox_path(sandbox, "file");
    sandbox_write(sandbox, "file", "int main(void) {}\n");
    assert_false(baseline_write(path, report, NULL));
    sandbox_expect(sandbox, 0, "grep -q main file");
    sandbox_write(sandbox, "file", "# picket baseline 1\n<<<<<<< HEAD\n");
    assert_true(baseline_write(path, report, NULL));
    sandbox_expect(sandbox, 0, "grep -q abc000000001 file");
}

static Baseline *parse(const char *bytes, size_t size, GError **error)
{
    g_auto(GStrv) lines = text_file_decode("base", bytes, size, error);
    return lines ? baseline_parse("base", lines, NULL, error) : NULL;
}

static void a_baseline_may_be_saved_on_windows(void **state G_GNUC_UNUSED)
{
    const char *text = "\xef\xbb\xbf# picket baseline 1\r\n\r\nx86\tarmv8 a b.c f 00000000002A \r\n"
                       "x86 armv8 00000000002b";
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(encodings); i++) {
        size_t size = 0;
        g_autofree char *bytes =
            g_convert(text + 3 * (i % 2), -1, encodings[i / 2], "UTF-8", NULL, &size, NULL);
        g_autoptr(Baseline) baseline = parse(bytes, size, NULL);
        assert_non_null(baseline);
        assert_true(baseline_has(baseline, models, 42) && baseline_has(baseline, models, 43));
        assert_false(baseline_has(baseline, (ModelPair){MODEL_SC, MODEL_ARMV8}, 42));
    }
}

static void a_bad_baseline_names_its_line(void **state G_GNUC_UNUSED)
{
    static const char *const texts[] = {"#\n<<<<<<< HEAD\n", "\nx86 armv8 a.c 123\n",
                                        "\nx86 armv8\n", "\r\n# picket baseline 9\n",
                                        "\npower armv8 00000000002b"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++) {
        g_autoptr(GError) error = NULL;
        assert_null(parse(texts[i], strlen(texts[i]), &error));
        assert_true(g_str_has_prefix(error->message, "base:2: "));
    }
}

/* The lines that the text's comments cover, one digit each. */
static void assert_covers(const char *text, const char *expected)
{
    Ignores ignores = {0};
    ignores_scan(&ignores, 0, text, strlen(text));
    g_autoptr(GString) covered = g_string_new(NULL);
    for (uint32_t line = 1; line < 10; line++)
        if (ignores_cover(&ignores, &(Endpoint){.position = {0, line, 1}}))
            g_string_append_printf(covered, "%u", line);
    VEC_FREE(ignores);
    assert_string_equal(covered->str, expected);
}

static void comments_cover_their_line_or_the_next(void **state G_GNUC_UNUSED)
{
    assert_covers("a;\nb; // picket-ignore: why\nc;\n", "2");
    assert_covers("a;\r\n  // picket-ignore: why\r\nb;\r\nc;", "23");
    assert_covers("a;\r/* picket-ignore: why */ b;\rc;", "2");
    assert_covers("\xef\xbb\xbf// picket-ignore: why\nb;", "12");
    assert_covers("/*\n * picket-ignore:\n * why\n */\nb;\nc;\n", "2345");
    assert_covers("// picket-ignore: why\natomic_thread_fence(x);\nb;\nc;\n", "123");
    assert_covers("a = '\"' + 1'000; // hot; picket-ignore: why", "1");
}

static void other_mentions_cover_nothing(void **state G_GNUC_UNUSED)
{
    assert_covers("puts(\"\\\" // picket-ignore: why\");\nb;\n", "");
    assert_covers("a; // picket-ignore\nb; // picket-ignore:  \nc; /* picket-ignore: */\n", "");
    assert_covers("// never use picket-ignore here\nb;\n", "");
    assert_covers("s = \"\\\n// picket-ignore: why\";\nb;", "");
    assert_covers("/* picket-ignore:", "");
}

static void unused_comments_are_reported(void **state G_GNUC_UNUSED)
{
    const char *text = "int data; // picket-ignore: on the declaration\n\n\n"
                       "x; // picket-ignore: stale\ny; // picket-ignore\n";
    Ignores ignores = {0};
    ignores_scan(&ignores, 0, text, strlen(text));
    g_autoptr(Report) report = sample_report("flag");
    report->endpoints.at[0].declaration = (Position){0, 1, 5};
    report->results.at[0].labels[0].status = STATUS_IGNORED;
    ignores_warn_unused(&ignores, report);
    VEC_FREE(ignores);
    g_autofree char *shown = sample_render(sample_write_text, report);
    assert_int_equal(report->warnings.count, 2);
    assert_contains(shown, "ring.c:4:7: warning: this picket-ignore comment is unused");
    assert_contains(shown, "ring.c:5:7: warning: this comment has no effect without a reason");
}

static void twins_get_back_the_ids_of_their_wording(void **state G_GNUC_UNUSED)
{
    const char *text =
        "# picket baseline 2\n[check]\nx86 armv8 ~000a 000000000001\nx86 armv8 ~000b 000000000002\n"
        "x86 armv8 ~000c 000000000003\nx86 armv8 ~000d 000000000009\n";
    g_autoptr(Baseline) baseline = parse(text, strlen(text), NULL);
    /* Four twins, with one added at the top and two exchanged, and then a finding of other names.
     */
    Label labels[] = {{.id = 1, .wording = 0xd},
                      {.id = 2, .wording = 0xc},
                      {.id = 3, .wording = 0xb},
                      {.id = 4, .wording = 0xa},
                      {.id = 9, .first_twin = 4, .wording = 0xa}};
    baseline_match(baseline, NULL, &(Verdict){.models = models, .findings.count = 5}, labels);
    static const FindingId expected[] = {4, 3, 2, 1, 9};
    for (size_t i = 0; i < G_N_ELEMENTS(expected); i++)
        assert_int_equal(labels[i].id, expected[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_id_depends_on_names_alone),
        cmocka_unit_test(identical_pairs_have_ids_of_their_own),
        cmocka_unit_test(a_baseline_counts_new_known_and_gone),
        cmocka_unit_test(only_a_baseline_is_overwritten),
        cmocka_unit_test(a_baseline_may_be_saved_on_windows),
        cmocka_unit_test(a_bad_baseline_names_its_line),
        cmocka_unit_test(comments_cover_their_line_or_the_next),
        cmocka_unit_test(other_mentions_cover_nothing),
        cmocka_unit_test(unused_comments_are_reported),
        cmocka_unit_test(twins_get_back_the_ids_of_their_wording),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
