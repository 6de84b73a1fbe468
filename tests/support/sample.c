#include "tests/support/sample.h"

#include "report/formats/text.h"

static EndpointId add_endpoint(Report *report, EventKind kind, uint32_t line, const char *object,
                               bool is_marked)
{
    Endpoint endpoint = {
        .kind = kind,
        .style = is_marked ? ACCESS_ATOMIC : ACCESS_PLAIN,
        .position = {0, line, 2},
        .function = report_intern(report, kind == EVENT_STORE ? "push" : "pop"),
        .object = report_intern(report, object),
        .variable = report_intern(report, object),
        .is_marked = is_marked,
    };
    endpoint.inner_object = endpoint.object;
    endpoint_settle(&endpoint, &report->frames);
    return VEC_PUSH(report->endpoints, endpoint);
}

static void add_finding(Report *report, PairKind kind, Visit own, Visit other)
{
    Result *result = report->results.at;
    Finding finding = {own.entry, own.exit, kind, CLASS_SYNC, {result->verdict.visits.count, 2},
                       true,      false,    NULL};
    VEC_PUSH(result->verdict.visits, own);
    VEC_PUSH(result->verdict.visits, other);
    uint32_t index = VEC_PUSH(result->verdict.findings, finding);
    result->labels = g_renew(Label, result->labels, result->verdict.findings.capacity);
    result->labels[index] = (Label){.id = 0xabc000000001U + index, .first_twin = index};
}

static void add_file(Report *report, const char *flag)
{
    g_autofree char *odd_path = g_strconcat(flag, "/ring.c", NULL);
    g_autofree char *store = g_strdup_printf("\t%s = 1;", flag);
    ReportFile file = {
        .path = report_intern(report, g_str_equal(flag, "flag") ? "ring.c" : odd_path),
        .uri = "ring.c",
        .checksum = "00",
    };
    VEC_PUSH(file.lines, (QuotedLine){2, "\tdata = 42;"});
    VEC_PUSH(file.lines, (QuotedLine){3, report_intern(report, store)});
    VEC_PUSH(report->files, file);
}

Report *sample_report(const char *flag)
{
    Report *report = report_new();
    add_file(report, flag);
    VEC_PUSH(report->threads, (ThreadSummary){"producer", {0, 10, 5}, false});
    VEC_PUSH(report->threads, (ThreadSummary){"consumer", {0, 11, 5}, true});
    Visit push = {.thread = 0, .on_reference = RULE_PROGRAM_ORDER, .on_target = RULE_NONE};
    Visit pop = {.thread = 1, .on_reference = RULE_PROGRAM_ORDER, .on_target = RULE_NONE};
    push.entry = add_endpoint(report, EVENT_STORE, 2, "data", false);
    push.exit = add_endpoint(report, EVENT_STORE, 3, flag, true);
    pop.entry = add_endpoint(report, EVENT_LOAD, 6, flag, true);
    pop.exit = add_endpoint(report, EVENT_LOAD, 7, "data", false);
    VEC_PUSH(report->results, (Result){.verdict.models = {MODEL_X86, MODEL_ARMV8}});
    add_finding(report, PAIR_STORE_STORE, push, pop);
    add_finding(report, PAIR_LOAD_LOAD, pop, push);
    g_autofree char *assumption = g_strdup_printf("'%s' has no source", flag);
    VEC_PUSH(report->assumptions, (Remark){{0, 9, 1}, report_intern(report, assumption)});
    return report;
}

void sample_add_findings(Report *report, uint32_t count, uint32_t variables)
{
    EndpointId first = report->endpoints.count;
    for (uint32_t i = 0; i < variables; i++) {
        g_autofree char *name = g_strdup_printf("flag%u", i);
        add_endpoint(report, EVENT_STORE, 3, name, true);
    }
    for (uint32_t i = 0; i < count; i++) {
        Visit push = report->results.at[0].verdict.visits.at[0];
        push.exit = first + i % MAX(variables, 1);
        add_finding(report, PAIR_STORE_STORE, push, report->results.at[0].verdict.visits.at[1]);
    }
}

char *sample_render(void (*write)(FILE *, const Report *), const Report *report)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        g_error("cannot open a stream in memory");
    write(out, report);
    fclose(out);
    return text;
}

void sample_write_text(FILE *out, const Report *report)
{
    text_write(&(Terminal){out, false}, report, &(TextOptions){0});
}
