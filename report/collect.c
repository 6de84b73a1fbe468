/* Copies what a report needs out of the program and the analysis, so that both can be freed. */
#include "report/collect.h"

#include "report/lines.h"
#include "report/paths.h"

enum {
    CONTEXT_LINES = 2,
    LONGEST_QUOTE = 1000, /* bytes */
};

static const char *intern_line(Report *report, const char *start, size_t length)
{
    length = MIN(length, LONGEST_QUOTE);
    char *line = g_string_chunk_insert_len(report->strings, start, (gssize)length);
    const char *bad = line;
    while (!g_utf8_validate_len(bad, length - (size_t)(bad - line), &bad))
        line[bad - line] = '?';
    return line;
}

static void quote_lines(Report *report, ReportFile *file, GBytes *source, const IdVec *wanted)
{
    LineReader lines = lines_of(g_bytes_get_data(source, NULL), g_bytes_get_size(source));
    while (file->lines.count < wanted->count && lines_next(&lines))
        if (lines.number == wanted->at[file->lines.count]) {
            QuotedLine line = {lines.number, intern_line(report, lines.text, lines.length)};
            VEC_PUSH(file->lines, line);
        }
}

static void want_lines(const Report *report, IdVec *wanted, Position position)
{
    if (position.line == 0 || position.file >= report->files.count)
        return;
    uint32_t first = position.line > CONTEXT_LINES ? position.line - CONTEXT_LINES : 1;
    for (uint32_t line = first; line <= position.line + CONTEXT_LINES; line++)
        VEC_PUSH(wanted[position.file], line);
}

static void quote_sources(Report *report, const Program *program)
{
    IdVec *wanted = g_new0(IdVec, report->files.count + 1);
    VEC_EACH (endpoint, report->endpoints)
        want_lines(report, wanted, endpoint->position);
    VEC_EACH (frame, report->frames)
        want_lines(report, wanted, frame->position);
    VEC_EACH (failure, report->exploration.failures)
        want_lines(report, wanted, failure->position);
    want_lines(report, wanted, report->exploration.position);
    VEC_EACH (edit, report->edits)
        want_lines(report, wanted, edit->position);
    for (FileId id = 0; id < report->files.count; id++) {
        ids_sort_unique(&wanted[id]);
        if (program->files.at[id].text)
            quote_lines(report, &report->files.at[id], program->files.at[id].text, &wanted[id]);
        VEC_FREE(wanted[id]);
    }
    g_free(wanted);
}

static void add_file(Report *report, const SourceFile *source, const char *root)
{
    const char *relative = path_below(root, source->real_path);
    g_autofree char *escaped =
        g_uri_escape_string(relative ? relative : source->real_path, "/", FALSE);
    g_autofree char *uri = g_strconcat(relative ? "" : "file://", escaped, NULL);
    g_autofree char *checksum = source->text && !source->is_system
                                    ? g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, source->text)
                                    : NULL;
    ReportFile file = {
        .path = report_intern(report, source->path),
        .uri = report_intern(report, uri),
        .checksum = report_intern(report, checksum),
    };
    VEC_PUSH(report->files, file);
}

static const char *intern_name(Report *report, const char *name)
{
    return report_intern(report, name ? name : "");
}

static void collect_endpoints(Report *report, const Endpoints *endpoints, const Frames *frames)
{
    FrameId shift = report->frames.count;
    VEC_EACH (frame, *frames)
        VEC_PUSH(report->frames, (Frame){frame->position, frame->outer ? frame->outer + shift : 0,
                                         intern_name(report, frame->function)});
    VEC_EACH (endpoint, *endpoints) {
        Endpoint copy = *endpoint;
        copy.function = intern_name(report, copy.function);
        copy.object = intern_name(report, copy.object ? copy.object : copy.variable);
        copy.variable = intern_name(report, copy.variable);
        copy.library = report_intern(report, copy.library);
        copy.call += copy.call ? shift : 0;
        copy.inner_object = copy.inner_variable = NULL;
        endpoint_settle(&copy, &report->frames);
        VEC_PUSH(report->endpoints, copy);
    }
}

static void collect_scan(Report *report, const Scan *scan)
{
    EndpointId shift = report->endpoints.count;
    collect_endpoints(report, &scan->endpoints, &scan->frames);
    report->scan.has_run = true;
    report->scan.models = scan->models;
    VEC_EACH (hazard, scan->hazards) {
        Hazard copy = {intern_name(report, hazard->flag), .pattern = hazard->pattern};
        VEC_EACH (name, hazard->data)
            VEC_PUSH(copy.data, intern_name(report, *name));
        VEC_EACH (need, hazard->needs) {
            VEC_PUSH(copy.needs, *need);
            VEC_LAST(copy.needs).access += shift;
        }
        for (Part part = 0; part < PART_COUNT; part++)
            copy.example[part] =
                hazard->example[part] == NO_ID ? NO_ID : hazard->example[part] + shift;
        VEC_PUSH(report->scan.entries,
                 (HazardEntry){copy, .needs = g_new0(NeedLabel, copy.needs.count)});
    }
    VEC_EACH (flag, scan->quiet)
        VEC_PUSH(report->scan.quiet, (QuietFlag){intern_name(report, flag->flag), flag->position,
                                                 intern_name(report, flag->reason)});
}

static void collect_exploration(Report *report, const Exploration *exploration)
{
    EndpointId shift = report->endpoints.count;
    collect_endpoints(report, &exploration->endpoints, &(Frames){0});
    Exploration *own = &report->exploration;
    *own = (Exploration){exploration->has_run,
                         exploration->models,
                         exploration->ending,
                         report_intern(report, exploration->reason),
                         exploration->position,
                         exploration->buffered_load,
                         .executions = exploration->executions,
                         .fresh = exploration->fresh};
    VEC_EACH (failure, exploration->failures) {
        Failure copy = {failure->kind, intern_name(report, failure->text), failure->position,
                        intern_name(report, failure->function),
                        .on_reference = failure->on_reference};
        VEC_EACH (step, failure->steps)
            VEC_PUSH(copy.steps, (TraceStep){step->access + shift, step->thread,
                                             intern_name(report, step->thread_name),
                                             report_intern(report, step->value), step->overtakes});
        VEC_PUSH(own->failures, copy);
    }
}

void report_collect(Report *report, const Analysis *analysis, const Scan *scan, const char *root)
{
    report->assumes_race_free = analysis->options.assume_race_free;
    report->coverage = analysis->coverage;
    VEC_EACH (source, analysis->program->files)
        add_file(report, source, root);
    VEC_EACH (thread, analysis->threads) {
        ThreadSummary copy = *thread;
        copy.name = intern_name(report, copy.name);
        VEC_PUSH(report->threads, copy);
    }
    collect_endpoints(report, &analysis->endpoints,
                      analysis->facts ? &analysis->facts->naming.frames : &(Frames){0});
    VEC_EACH (result, report->results)
        VEC_EACH (finding, result->verdict.findings)
            finding->holder = report_intern(report, finding->holder);
    if (scan)
        collect_scan(report, scan);
    if (report->results.count <= 1)
        collect_exploration(report, &analysis->exploration);
    VEC_EACH (assumption, analysis->assumptions) {
        Remark remark = {assumption->position, intern_name(report, assumption->text)};
        VEC_PUSH(report->assumptions, remark);
    }
    quote_sources(report, analysis->program);
}
