/* Each format, rendered from a report built by hand. */
#include "report/formats/formats.h"
#include "report/formats/text.h"
#include "tests/support/command.h"
#include "tests/support/sample.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>

#include <cmocka.h>
#include <jansson.h>
#include <string.h>

#define HOSTILE "<script>\"&\\\033[2J\n\xff"

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static void text_tells_the_story(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    g_autofree char *text = sample_render(sample_write_text, report);
    assert_string_equal(
        text,
        "ring.c:2:2: warning: this store to 'data' may become visible after the store to 'flag' on "
        "armv8, but not on x86 [store-store]\n"
        "    2 |         data = 42;\n"
        "      |         ^\n"
        "ring.c:3:2: note: the later store\n"
        "ring.c:6:2: note: thread 'consumer' can see the new 'flag' here\n"
        "ring.c:7:2: note: and still read the old 'data' here\n"
        "ring.c:3:2: note: fix: a release fence before this line, or make this store a release "
        "(finding abc000000001)\n"
        "ring.c:6:2: warning: this load of 'flag' may take effect after the load of 'data' on "
        "armv8, but not on x86 [load-load]\n"
        "ring.c:7:2: note: the later load\n"
        "ring.c:2:2: note: thread 'producer' can then store to 'data' here, too late for the later "
        "load\n"
        "ring.c:3:2: note: and then store to 'flag' here, in time for the earlier load to see it\n"
        "ring.c:6:2: note: fix: an acquire fence after this load, or make this load an acquire "
        "(finding abc000000002)\n"
        "ring.c:9:1: note: assumption: 'flag' has no source\n"
        "not robust: x86 -> armv8, 2 findings (2 sync, 0 race) in 2 threads (1 runs many at "
        "once)\n");
}

static void a_conflict_between_two_names_is_explained(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    report->endpoints.at[3].object = report->endpoints.at[3].variable = "*p";
    g_autofree char *text = sample_render(sample_write_text, report);
    assert_contains(text, "and still read the old '*p' here; it may overlap 'data'\n");
    assert_contains(text, "too late for the later load; it may overlap '*p'\n");
}

static void races_alone_bring_a_hint(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    VEC_EACH (finding, report->results.at[0].verdict.findings)
        finding->finding_class = CLASS_RACE;
    g_autofree char *text = sample_render(sample_write_text, report);
    assert_contains(text, "--assume-race-free leaves them out\nnot robust");
}

static void many_findings_fit_in_120_lines(void **state G_GNUC_UNUSED)
{
    for (uint32_t variables = 1; variables < 80; variables++) {
        g_autoptr(Report) report = sample_report("flag");
        sample_add_findings(report, 500, variables);
        report->results.at[0].verdict.is_truncated = true;
        for (uint32_t i = 0; i < 60; i++) {
            g_autofree char *text = g_strdup_printf("'f%u' is of kind %u", i, i % 12);
            VEC_PUSH(report->assumptions, (Remark){{0, i + 1, 1}, report_intern(report, text)});
        }
        g_autofree char *text = sample_render(sample_write_text, report);
        assert_in_range(count_of(text, "\n"), 20, 120);
        assert_contains(text, "--show-all");
        assert_contains(text, "'f0' is of kind 0 (and 4 more like it, for 'f12', 'f24'");
        if (variables < 15)
            assert_int_equal(count_of(text, "fix: "), variables + 1);
    }
}

static void groups_put_sync_first_and_show_a_confirmed_example(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    sample_add_findings(report, 30, 1);
    Finding *findings = report->results.at[0].verdict.findings.at;
    for (uint32_t i = 2; i < 32; i++) {
        findings[i].finding_class = CLASS_RACE;
        findings[i].is_confirmed = i == 15;
    }
    g_autofree char *text = sample_render(sample_write_text, report);
    assert_true(g_str_has_prefix(text, "'flag': 2 sync findings, such as:\n"));
    assert_contains(text, "'flag0': 30 race findings");
    assert_contains(text, "finding abc000000010");
    assert_lacks(text, "unconfirmed");
}

static void accepted_findings_are_never_called_robust(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    report->results.at[0].labels[0].status = STATUS_KNOWN;
    report->results.at[0].labels[1].status = STATUS_IGNORED;
    g_autofree char *text = sample_render(sample_write_text, report);
    g_autofree char *json = sample_render(json_write, report);
    g_autofree char *sarif = sample_render(sarif_write, report);
    assert_lacks(text, "robust");
    assert_contains(text, "no new findings");
    assert_contains(json, "\"robust\": false");
    assert_contains(json, "\"findings\": [],");
    assert_contains(sarif, "\"results\":[]");
}

static void json_has_the_promised_fields(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report(HOSTILE);
    g_autofree char *text = sample_render(json_write, report);
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    const char *id, *kind, *object, *thread, *assumption;
    int version, robust, line;
    json_t *cycle;
    assert_int_equal(json_unpack(root, "{si s[{sb s[{ss ss s{si ss} so}]}] s[{ss}]}", "version",
                                 &version, "results", "robust", &robust, "findings", "id", &id,
                                 "kind", &kind, "second", "line", &line, "object", &object, "cycle",
                                 &cycle, "assumptions", "text", &assumption),
                     0);
    assert_int_equal(version, 1);
    assert_false(robust);
    assert_string_equal(id, "abc000000001");
    assert_string_equal(kind, "store-store");
    assert_int_equal(line, 3);
    assert_string_equal(object, "<script>\"&\\\033[2J\n\xef\xbf\xbd");
    assert_int_equal(json_array_size(cycle), 4);
    assert_int_equal(json_unpack(json_array_get(cycle, 2), "{ss}", "thread", &thread), 0);
    assert_string_equal(thread, "consumer");
    json_decref(root);
}

static void sarif_has_what_github_needs(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report(HOSTILE);
    report->files.at[0].lines.at[0].text = "/*\xc3\xa9*/data = 42; x";
    report->endpoints.at[0].shown.column = 7;
    g_autofree char *text = sample_render(sarif_write, report);
    json_t *root = json_loads(text, JSON_REJECT_DUPLICATES, NULL);
    const char *help, *rule, *fingerprint, *uri;
    int start, end;
    json_t *flows;
    assert_int_equal(
        json_unpack(root, "{s[{s{s{s[{s{ss}}]}} s[{ss s{ss} s[{s{s{ss} s{si si}}}] s[{so}]}]}]}",
                    "runs", "tool", "driver", "rules", "help", "text", &help, "results", "ruleId",
                    &rule, "partialFingerprints", "picketFinding/v1", &fingerprint, "locations",
                    "physicalLocation", "artifactLocation", "uri", &uri, "region", "startColumn",
                    &start, "endColumn", &end, "codeFlows", "threadFlows", &flows),
        0);
    assert_string_equal(rule, "store-store");
    assert_string_equal(fingerprint, "abc000000001");
    assert_string_equal(uri, "ring.c");
    assert_int_equal(start, 6);
    assert_int_equal(end, 15);
    assert_int_equal(json_array_size(flows), 2);
    json_decref(root);
}

static void sarif_stops_at_githubs_limit(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    sample_add_findings(report, 25000, 1);
    g_autofree char *text = sample_render(sarif_write, report);
    size_t results = 0;
    const char *end = text + strlen(text);
    for (const char *at = text; (at = memchr(at, '\n', (size_t)(end - at))); at++)
        results += strncmp(at, "\n{\"ruleId\"", 10) == 0;
    assert_int_equal(results, 25000);
    assert_contains(text, "Only 25000 of 25002 results");
}

static void write_explanation(FILE *out, const Report *report)
{
    FindingView view = report_finding(report, report->results.at, 0);
    explain_write(&(Terminal){out, false}, &view);
}

static void write_dot(FILE *out, const Report *report)
{
    FindingView view = report_finding(report, report->results.at, 0);
    dot_write(out, &view);
}

static void write_litmus(FILE *out, const Report *report)
{
    FindingView view = report_finding(report, report->results.at, 0);
    assert_true(litmus_write(out, &view, NULL));
}

static void names_stay_text(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report(HOSTILE);
    void (*const writers[])(FILE *, const Report *) = {sample_write_text, write_explanation,
                                                       write_dot, write_litmus, html_write};
    for (size_t i = 0; i < G_N_ELEMENTS(writers); i++) {
        g_autofree char *text = sample_render(writers[i], report);
        assert_true(g_utf8_validate(text, -1, NULL));
        assert_null(strchr(text, '\033'));
        if (writers[i] == html_write)
            assert_int_equal(count_of(text, "<script>"), 1);
        else
            assert_lacks(text, "2J\n");
        if (writers[i] == write_dot)
            assert_contains(text, "<script>\\\"&amp;\\\\?");
    }
}

static void html_is_self_contained(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    Edit edit = {REPAIR_INSERT_FENCE, {0, 3, 2}, ORDER_RELEASE, "data", "flag", {0}};
    VEC_PUSH(edit.findings, 0);
    VEC_PUSH(report->edits, edit);
    g_autofree char *text = sample_render(html_write, report);
    assert_lacks(text, "http:");
    assert_lacks(text, "https:");
    assert_lacks(text, "src=");
    assert_int_equal(count_of(text, "<svg viewBox"), 2);
    assert_contains(text, "data = 42;");
    assert_contains(text, "href=\"#abc000000001\"");
    assert_contains(text, "has no source");
}

static void explain_draws_the_cycle(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    g_autofree char *text = sample_render(write_explanation, report);
    assert_contains(text, "  thread 'producer'                 thread 'consumer'\n"
                          "  -------------------------------   -------------------------------\n"
                          "  [1] store data: writes 1\n"
                          "   :  ring.c:2, in push\n"
                          "   :  armv8 may reorder these\n"
                          "  [2] store flag (relaxed): writes 1\n"
                          "   |  ring.c:3, in push\n"
                          "   +---------- is read by ---------->+\n"
                          "                                    [3] load flag (relaxed): reads 1\n");
    assert_contains(text, "[4] reads 0 from 'data'");
    assert_contains(text, "x86 keeps every store before a later store");
    assert_contains(text, "armv8 lets the later store overtake");
    assert_contains(text, "at ring.c:3, a release fence before this line");
}

static void litmus_is_in_the_targets_language(void **state G_GNUC_UNUSED)
{
    g_autoptr(Report) report = sample_report("flag");
    Verdict *verdict = &report->results.at[0].verdict;
    report->endpoints.at[2].order = ORDER_ACQUIRE;
    verdict->visits.at[1].on_target = RULE_ACQUIRE;
    g_autofree char *armv8 = sample_render(write_litmus, report);
    assert_string_equal(armv8, "AArch64 picket-abc000000001\n"
                               "\"allowed on armv8, forbidden on x86; x is data; y is flag\"\n"
                               "{ 0:X0=x; 0:X2=y; 1:X0=y; 1:X2=x; }\n"
                               " P0                 | P1                 ;\n"
                               " MOV W1,#1          | LDAPR W1,[X0]      ;\n"
                               " STR W1,[X0]        | LDR W3,[X2]        ;\n"
                               " MOV W3,#1          |                    ;\n"
                               " STR W3,[X2]        |                    ;\n"
                               "exists (1:X1=1 /\\ 1:X3=0)\n");
    report->endpoints.at[0].kind = EVENT_UPDATE;
    report->endpoints.at[0].order = ORDER_SEQ_CST;
    g_autofree char *update = sample_render(write_litmus, report);
    assert_contains(update, " LDAXR W2,[X0] ");
    assert_contains(update, " STLXR W3,W1,[X0] ");
    report->endpoints.at[0].kind = EVENT_STORE;
    report->endpoints.at[0].order = ORDER_RELAXED;

    verdict->models.target = MODEL_ARMV7;
    g_autofree char *armv7 = sample_render(write_litmus, report);
    assert_contains(armv7, "| LDR R1,[R0]        ;\n STR R1,[R0]        | DMB ");

    verdict->models = (ModelPair){MODEL_SC, MODEL_X86};
    verdict->visits.at[1].on_target = RULE_NONE;
    report->endpoints.at[1].kind = EVENT_LOAD;
    report->endpoints.at[2] = report->endpoints.at[0];
    g_autofree char *x86 = sample_render(write_litmus, report);
    assert_contains(x86, " MOV [x],$1         | MOV [y],$1         ;\n"
                         " MOV EAX,[y]        | MOV EAX,[x]        ;\n"
                         "exists (0:EAX=0 /\\ 1:EAX=0)\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_tells_the_story),
        cmocka_unit_test(a_conflict_between_two_names_is_explained),
        cmocka_unit_test(races_alone_bring_a_hint),
        cmocka_unit_test(many_findings_fit_in_120_lines),
        cmocka_unit_test(groups_put_sync_first_and_show_a_confirmed_example),
        cmocka_unit_test(accepted_findings_are_never_called_robust),
        cmocka_unit_test(json_has_the_promised_fields),
        cmocka_unit_test(sarif_has_what_github_needs),
        cmocka_unit_test(sarif_stops_at_githubs_limit),
        cmocka_unit_test(names_stay_text),
        cmocka_unit_test(html_is_self_contained),
        cmocka_unit_test(explain_draws_the_cycle),
        cmocka_unit_test(litmus_is_in_the_targets_language),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
