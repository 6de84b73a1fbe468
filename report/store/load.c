/* Reads a run back into a report. */
#include "report/store/store.h"

#include "report/names.h"

#include "report/store/exploration.h"
#include "report/store/hazards.h"
#include "report/store/row.h"
#include "report/store/schema.h"
#include "report/store/sql.h"
#include <string.h>

static void read_run(Row *row)
{
    Report *report = row->report;
    report->started = take_text(row);
    report->command = take_text(row);
    report->arguments = take_text(row);
    report->directory = take_text(row);
    report->version = take_text(row);
    report->assumes_race_free = take_flag(row);
    report->is_applied = take_flag(row);
}

static void read_coverage(Row *row)
{
    row->report->coverage.functions = take_number(row);
    row->report->coverage.reached = take_below(row, (uint64_t)row->report->coverage.functions + 1);
}

static void read_file(Row *row)
{
    ReportFile file = {.path = take_text(row)};
    file.uri = take_text(row);
    file.checksum = take_optional(row);
    VEC_PUSH(row->report->files, file);
}

static void read_line(Row *row)
{
    FileId file = take_below(row, row->report->files.count);
    QuotedLine line = {.number = take_number(row)};
    line.text = take_text(row);
    if (!row->store->failure)
        VEC_PUSH(row->report->files.at[file].lines, line);
}

static void read_thread(Row *row)
{
    ThreadSummary thread = {.created = take_position(row)};
    thread.name = take_text(row);
    thread.is_many = take_flag(row);
    VEC_PUSH(row->report->threads, thread);
}

static void read_frame(Row *row)
{
    Frame frame = {.position = take_position(row)};
    frame.function = take_text(row);
    frame.outer = take_below(row, (uint64_t)row->report->frames.count + 1);
    VEC_PUSH(row->report->frames, frame);
}

static void read_endpoint(Row *row)
{
    Endpoint endpoint = {.position = take_position(row)};
    endpoint.kind = take_word(row, event_names);
    endpoint.style = take_word(row, style_names);
    endpoint.order = take_order(row);
    endpoint.function = take_text(row);
    endpoint.object = take_text(row);
    endpoint.variable = take_text(row);
    endpoint.library = take_optional(row);
    endpoint.is_marked = take_flag(row);
    endpoint.call = take_below(row, (uint64_t)row->report->frames.count + 1);
    endpoint_settle(&endpoint, &row->report->frames);
    VEC_PUSH(row->report->endpoints, endpoint);
}

static void read_result(Row *row)
{
    Result result = {.verdict.models.reference = take_model(row)};
    result.verdict.models.target = take_model(row);
    result.verdict.is_exact = take_flag(row);
    result.verdict.is_truncated = take_flag(row);
    result.has_baseline = take_flag(row);
    result.gone = take_number(row);
    uint32_t count = take_number(row);
    require(row, take_number(row) == count);
    VEC_PUSH(row->report->results, result);
}

/* The next number in a cycle's text. */
static uint32_t scan_below(const Row *row, const char **text, uint64_t limit)
{
    *text += strspn(*text, "[], ");
    char *end = NULL;
    uint64_t value = g_ascii_strtoull(*text, &end, 10);
    bool fits = end != *text && value < limit;
    require(row, fits);
    *text = end;
    return fits ? (uint32_t)value : 0;
}

static Slice take_cycle(Row *row, Verdict *verdict)
{
    Slice cycle = {verdict->visits.count, 0};
    const char *text = take_raw(row);
    do {
        Visit visit = {.thread = scan_below(row, &text, row->report->threads.count)};
        visit.instance = scan_below(row, &text, NO_ID);
        visit.entry = scan_below(row, &text, row->report->endpoints.count);
        visit.exit = scan_below(row, &text, row->report->endpoints.count);
        visit.on_reference = stored_rules[scan_below(row, &text, stored_rule_count)];
        visit.on_target = stored_rules[scan_below(row, &text, stored_rule_count)];
        VEC_PUSH(verdict->visits, visit);
        cycle.count++;
    } while (!row->store->failure && text[strspn(text, "] ")]);
    return cycle;
}

static void read_finding(Row *row)
{
    uint32_t index = take_below(row, row->report->results.count);
    if (row->store->failure)
        return;
    Result *result = &row->report->results.at[index];
    Label label = {.id = g_ascii_strtoull(take_raw(row), NULL, 16)};
    label.status = take_word(row, status_names);
    Finding finding = {.kind = take_word(row, pair_kind_names)};
    finding.finding_class = take_word(row, class_names);
    finding.is_confirmed = take_flag(row);
    finding.is_waived = label.status != STATUS_NEW;
    finding.first = take_below(row, row->report->endpoints.count);
    finding.second = take_below(row, row->report->endpoints.count);
    finding.cycle = take_cycle(row, &result->verdict);
    finding.holder = take_optional(row);
    uint32_t capacity = result->verdict.findings.capacity;
    uint32_t number = VEC_PUSH(result->verdict.findings, finding);
    if (result->verdict.findings.capacity != capacity)
        result->labels = g_renew(Label, result->labels, result->verdict.findings.capacity);
    result->labels[number] = label;
}

static void read_edit(Row *row)
{
    Edit edit = {.position = take_position(row)};
    edit.kind = take_word(row, repair_names);
    edit.order = take_order(row);
    edit.before = take_optional(row);
    edit.after = take_optional(row);
    VEC_PUSH(row->report->edits, edit);
}

static void read_edit_finding(Row *row)
{
    const Report *report = row->report;
    uint32_t edit = take_below(row, report->edits.count);
    uint32_t finding =
        take_below(row, report->results.count ? report->results.at[0].verdict.findings.count : 0);
    if (!row->store->failure)
        VEC_PUSH(report->edits.at[edit].findings, finding);
}

static void read_remark(Row *row)
{
    Remarks *remarks = take_flag(row) ? &row->report->warnings : &row->report->assumptions;
    Remark remark = {.position = take_position(row)};
    remark.text = take_text(row);
    VEC_PUSH(*remarks, remark);
}

/* In an order in which each refers only to earlier ones. */
static const Query queries[] = {
    {read_run, "SELECT started, command, arguments, directory, version, assume_race_free, applied"
               " FROM runs WHERE id = ?"},
    {read_coverage, "SELECT functions, reached FROM coverage WHERE run = ?"},
    {read_file, "SELECT path, uri, sha256 FROM files WHERE run = ? ORDER BY id"},
    {read_line, "SELECT file, line, text FROM lines WHERE run = ? ORDER BY file, line"},
    {read_thread, "SELECT file, line, col, name, many FROM threads WHERE run = ? ORDER BY id"},
    {read_frame,
     "SELECT file, line, col, function, outer_call FROM calls WHERE run = ? ORDER BY id"},
    {read_endpoint, "SELECT file, line, col, kind, style, memory_order, function, object, variable,"
                    " library, marked, call FROM accesses WHERE run = ? ORDER BY id"},
    {read_result, "SELECT reference, target, exact, truncated, gone IS NOT NULL, gone, findings,"
                  " (SELECT count(*) FROM pairs p WHERE (p.run, p.verdict) = (v.run, v.id))"
                  " FROM verdicts v WHERE run = ? ORDER BY id"},
    {read_finding,
     "SELECT verdict, id, status, kind, class, confirmed, first, second, cycle, holder"
     " FROM pairs WHERE run = ? ORDER BY verdict, number"},
    {read_edit, "SELECT file, line, col, kind, memory_order, earlier, later FROM edits"
                " WHERE run = ? ORDER BY id"},
    {read_edit_finding, "SELECT edit, pair FROM edit_pairs WHERE run = ? ORDER BY edit, pair"},
    {read_remark, "SELECT 0, file, line, col, text FROM assumptions WHERE run = ? ORDER BY id"},
    {read_remark, "SELECT 1, file, line, col, text FROM warnings WHERE run = ? ORDER BY id"},
};

Report *store_load(Store *store, int64_t run, GError **error)
{
    g_autoptr(Report) report = report_new();
    sql_execute(store, "BEGIN");
    report->run =
        sql_number(store, "SELECT max(id) FROM runs WHERE ? IN (0, id)", VALUES(NUMBER(run)));
    if (report->run == 0 && run == 0)
        sql_fail(store, "no run is stored yet");
    else if (report->run == 0)
        sql_fail(store, "there is no run %" PRId64 "; 'picket report --list' lists them", run);
    run_queries(store, report, queries, G_N_ELEMENTS(queries));
    load_hazards(store, report);
    load_exploration(store, report);
    return sql_finish(store, error) ? g_steal_pointer(&report) : NULL;
}
