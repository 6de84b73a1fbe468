/* The report's lifetime, and look-ups in it. */
#include "report/report.h"

Report *report_new(void)
{
    Report *report = g_new0(Report, 1);
    report->strings = g_string_chunk_new(1 << 16);
    report->command = "check";
    report->program = report->arguments = report->directory = report->started = "";
    report->version = PICKET_VERSION;
    return report;
}

void result_clear(Result *result)
{
    verdict_clear(&result->verdict);
    g_clear_pointer(&result->labels, g_free);
}

void report_free(Report *report)
{
    if (!report)
        return;
    VEC_EACH (file, report->files)
        VEC_FREE(file->lines);
    VEC_EACH (result, report->results)
        result_clear(result);
    VEC_EACH (edit, report->edits)
        VEC_FREE(edit->findings);
    VEC_EACH (entry, report->scan.entries) {
        VEC_FREE(entry->hazard.data);
        VEC_FREE(entry->hazard.needs);
        g_free(entry->needs);
    }
    exploration_clear(&report->exploration);
    VEC_FREE(report->scan.entries);
    VEC_FREE(report->scan.quiet);
    VEC_FREE(report->files);
    VEC_FREE(report->threads);
    VEC_FREE(report->endpoints);
    VEC_FREE(report->frames);
    VEC_FREE(report->results);
    VEC_FREE(report->edits);
    VEC_FREE(report->assumptions);
    VEC_FREE(report->warnings);
    g_string_chunk_free(report->strings);
    g_free(report);
}

const char *report_intern(Report *report, const char *text)
{
    if (!text)
        return NULL;
    g_autofree char *mended = g_utf8_validate(text, -1, NULL) ? NULL : g_utf8_make_valid(text, -1);
    return g_string_chunk_insert_const(report->strings, mended ? mended : text);
}

const char *report_path(const Report *report, Position position)
{
    bool is_known = position.line > 0 && position.file < report->files.count;
    return is_known ? report->files.at[position.file].path : "";
}

static int compare_line(const void *key, const void *line)
{
    uint32_t a = *(const uint32_t *)key;
    uint32_t b = ((const QuotedLine *)line)->number;
    return (a > b) - (a < b);
}

const char *report_line(const Report *report, FileId file, uint32_t line)
{
    if (file >= report->files.count || report->files.at[file].lines.count == 0)
        return NULL;
    const ReportFile *in = &report->files.at[file];
    const QuotedLine *found =
        bsearch(&line, in->lines.at, in->lines.count, sizeof *found, compare_line);
    return found ? found->text : NULL;
}

FindingView report_finding(const Report *report, const Result *result, uint32_t index)
{
    const Finding *finding = &result->verdict.findings.at[index];
    return (FindingView){
        .report = report,
        .finding = finding,
        .models = result->verdict.models,
        .label = result->labels[index],
        .first = &report->endpoints.at[finding->first],
        .second = &report->endpoints.at[finding->second],
        .visits = result->verdict.visits.at + finding->cycle.first,
    };
}

Tally result_tally(const Result *result)
{
    Tally tally = {0};
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        Status status = result->labels[i].status;
        tally.known += status == STATUS_KNOWN;
        tally.ignored += status == STATUS_IGNORED;
        tally.fresh += status == STATUS_NEW;
        tally.sync +=
            status == STATUS_NEW && result->verdict.findings.at[i].finding_class == CLASS_SYNC;
    }
    tally.race = tally.fresh - tally.sync;
    return tally;
}

bool report_has_new_findings(const Report *report)
{
    VEC_EACH (result, report->results)
        if (result_tally(result).fresh > 0)
            return true;
    return false;
}

uint32_t report_count_hazards(const Report *report, Status status)
{
    uint32_t count = 0;
    VEC_EACH (entry, report->scan.entries)
        count += entry->status == status;
    return count;
}
