/* The JSON report. A tree of 200,000 findings would take longer to build than the analysis, so
 * Jansson encodes each endpoint once, and the findings are streamed out around those pieces. */
#include "report/formats/formats.h"

#include "report/cycle.h"
#include "report/names.h"

#include <jansson.h>

enum { FORMAT_VERSION = 1, FLUSH_SIZE = 1 << 16 };

typedef struct {
    FILE *out;
    const Report *report;
    GString *buffer;
    GPtrArray *endpoints, *threads; /* members of an object, without the braces */
} Writer;

static const char *truth(bool value)
{
    return value ? "true" : "false";
}

/* Takes `members`, and adds them after the position's. */
static json_t *located(const Report *report, Position position, json_t *members)
{
    json_t *object = json_pack("{ss sI sI}", "file", report_path(report, position), "line",
                               (json_int_t)position.line, "column", (json_int_t)position.column);
    json_object_update_new(object, members);
    return object;
}

static char *encode_members(json_t *object)
{
    char *text = json_dumps(object, JSON_EMBED);
    json_decref(object);
    return text;
}

/* NULL if there are none. */
static json_t *encode_calls(const Report *report, FrameId id)
{
    json_t *calls = id ? json_array() : NULL;
    for (; id != 0; id = report->frames.at[id - 1].outer)
        json_array_append_new(
            calls, located(report, report->frames.at[id - 1].position,
                           json_pack("{ss}", "function", report->frames.at[id - 1].function)));
    return calls;
}

static void encode_pieces(Writer *writer)
{
    VEC_EACH (at, writer->report->endpoints) {
        json_t *members =
            json_pack("{ss ss ss ss ss ss ss* so*}", "function", at->function, "object", at->object,
                      "variable", at->variable, "access", event_names[at->kind], "style",
                      style_names[at->style], "order", order_name(at->order), "library",
                      at->library, "calls", encode_calls(writer->report, at->call));
        g_ptr_array_add(writer->endpoints,
                        encode_members(located(writer->report, at->position, members)));
    }
    VEC_EACH (thread, writer->report->threads)
        g_ptr_array_add(writer->threads, encode_members(json_pack("{ss}", "thread", thread->name)));
}

/* Appends each string up to NULL; much cheaper than a format. */
G_GNUC_NULL_TERMINATED static void append(Writer *writer, ...)
{
    va_list parts;
    va_start(parts, writer);
    for (const char *part; (part = va_arg(parts, const char *));)
        g_string_append(writer->buffer, part);
    va_end(parts);
}

static void flush(Writer *writer)
{
    fwrite(writer->buffer->str, 1, writer->buffer->len, writer->out);
    g_string_truncate(writer->buffer, 0);
}

static void write_cycle(Writer *writer, const FindingView *view)
{
    for (uint32_t i = 0; i < view->finding->cycle.count; i++) {
        const Visit *visit = &view->visits[i];
        const char *thread = writer->threads->pdata[visit->thread];
        char place[48];
        g_snprintf(place, sizeof place, ", \"instance\": %u, \"visit\": %u}", visit->instance, i);
        append(writer, i ? ", {" : "{", writer->endpoints->pdata[visit->entry], ", ", thread, place,
               NULL);
        if (!visit_is_single(view, i))
            append(writer, ", {", writer->endpoints->pdata[visit->exit], ", ", thread, place, NULL);
    }
}

static void write_findings(Writer *writer, const Result *result, bool are_new)
{
    const char *separator = "";
    for (uint32_t i = 0; i < result->verdict.findings.count; i++) {
        FindingView view = report_finding(writer->report, result, i);
        if ((view.label.status == STATUS_NEW) != are_new)
            continue;
        char id[FINDING_ID_DIGITS + 1];
        g_snprintf(id, sizeof id, "%" PRI_FINDING, view.label.id);
        append(writer, separator, "\n    {\"id\": \"", id, "\", \"kind\": \"",
               pair_kind_names[view.finding->kind], "\", \"class\": \"",
               class_names[view.finding->finding_class], "\", \"status\": \"",
               status_names[view.label.status],
               "\", \"confirmed\": ", truth(view.finding->is_confirmed), ",\n     \"first\": {",
               writer->endpoints->pdata[view.finding->first], "},\n     \"second\": {",
               writer->endpoints->pdata[view.finding->second], "},\n     \"cycle\": [", NULL);
        write_cycle(writer, &view);
        append(writer, "]}", NULL);
        separator = ",";
        if (writer->buffer->len >= FLUSH_SIZE)
            flush(writer);
    }
}

static void write_hazard(Writer *writer, const HazardEntry *entry)
{
    json_t *data = json_array();
    VEC_EACH (name, entry->hazard.data)
        json_array_append_new(data, json_string(*name));
    g_autofree char *members = encode_members(
        json_pack("{so ss ss so ss}", "id", json_sprintf("%" PRI_FINDING, entry->id), "flag",
                  entry->hazard.flag, "pattern", pattern_names[entry->hazard.pattern], "data", data,
                  "status", status_names[entry->status]));
    append(writer, "\n    {", members, ",\n     \"needs\": [", NULL);
    for (uint32_t i = 0; i < entry->hazard.needs.count; i++) {
        const HazardNeed *need = &entry->hazard.needs.at[i];
        const Endpoint *at = &writer->report->endpoints.at[need->access];
        json_t *own = json_pack(
            "{ss ss ss ss ss so*}", "order", order_name(need->order), "function", at->function,
            "object", at->object, "fence", fence_place_names[need->fence], "status",
            status_names[entry->needs[i].status], "calls", encode_calls(writer->report, at->call));
        g_autofree char *text = encode_members(located(writer->report, at->position, own));
        append(writer, i ? ", {" : "{", text, "}", NULL);
    }
    const char *separator = "{";
    append(writer, "],\n     \"example\": [", NULL);
    for (Part part = 0; part < PART_COUNT; part++)
        if (entry->hazard.example[part] != NO_ID) {
            append(writer, separator, writer->endpoints->pdata[entry->hazard.example[part]], "}",
                   NULL);
            separator = ", {";
        }
    append(writer, "]}", NULL);
}

static void write_hazards(Writer *writer)
{
    const ScanResult *scan = &writer->report->scan;
    g_string_append_printf(writer->buffer, ",\n   \"variables\": %u",
                           scan->entries.count + scan->quiet.count);
    for (int are_new = 1; are_new >= 0; are_new--) {
        const char *separator = "";
        append(writer, are_new ? ",\n   \"hazards\": [" : ",\n   \"accepted_hazards\": [", NULL);
        VEC_EACH (entry, scan->entries)
            if ((entry->status == STATUS_NEW) == are_new) {
                append(writer, separator, NULL);
                write_hazard(writer, entry);
                separator = ",";
            }
        append(writer, "]", NULL);
    }
}

/* A number where it is one. */
static json_t *encode_value(const char *value)
{
    gint64 number = 0;
    if (!value)
        return json_null();
    return g_ascii_string_to_signed(value, 10, INT64_MIN, INT64_MAX, &number, NULL)
               ? json_integer(number)
               : json_string(value);
}

static void write_failure(Writer *writer, const Failure *failure)
{
    g_autofree char *members = encode_members(located(
        writer->report, failure->position,
        json_pack("{ss ss ss sb}", "kind", failure_names[failure->kind], "text", failure->text,
                  "function", failure->function, "on_reference", failure->on_reference)));
    append(writer, "\n    {", members, ",\n     \"steps\": [", NULL);
    VEC_EACH (step, failure->steps) {
        g_autofree char *own = encode_members(
            json_pack("{ss si so sb}", "thread", step->thread_name, "instance", (int)step->thread,
                      "value", encode_value(step->value), "overtakes", step->overtakes));
        append(writer, step > failure->steps.at ? ", {" : "{",
               writer->endpoints->pdata[step->access], ", ", own, "}", NULL);
    }
    append(writer, "]}", NULL);
}

static void write_exploration(Writer *writer)
{
    const Report *report = writer->report;
    const Exploration *run = &report->exploration;
    g_autofree char *members = encode_members(json_pack(
        "{sb sI sI ss so* so*}", "complete", exploration_is_complete(run), "executions",
        (json_int_t)run->executions, "new", (json_int_t)run->fresh, "ending",
        ending_names[run->ending], "reason",
        run->reason ? located(report, run->position, json_pack("{ss}", "text", run->reason)) : NULL,
        "load_buffering",
        run->buffered_load.line ? located(report, run->buffered_load, json_object()) : NULL));
    append(writer, ",\n   \"exploration\": {", members, ", \"failures\": [", NULL);
    VEC_EACH (failure, run->failures) {
        append(writer, failure > run->failures.at ? "," : "", NULL);
        write_failure(writer, failure);
    }
    append(writer, "]}", NULL);
}

/* What scan and explore have found. It ends the result. */
static void write_other_answers(Writer *writer)
{
    if (writer->report->scan.has_run)
        write_hazards(writer);
    if (writer->report->exploration.has_run)
        write_exploration(writer);
    append(writer, "}", NULL);
}

static void write_result(Writer *writer, const Result *result)
{
    Tally tally = result_tally(result);
    const Verdict *verdict = &result->verdict;
    g_string_append_printf(
        writer->buffer,
        "\n  {\"from\": \"%s\", \"to\": \"%s\", \"robust\": %s, \"exact\": %s, \"truncated\": %s,"
        "\n   \"summary\": {\"new\": %u, \"known\": %u, \"ignored\": %u, \"gone\": %u},"
        "\n   \"findings\": [",
        model_name(verdict->models.reference), model_name(verdict->models.target),
        truth(verdict->findings.count == 0), truth(verdict->is_exact), truth(verdict->is_truncated),
        tally.fresh, tally.known, tally.ignored, result->gone);
    write_findings(writer, result, true);
    append(writer, "],\n   \"accepted\": [", NULL);
    write_findings(writer, result, false);
    append(writer, "]", NULL);
    write_other_answers(writer);
}

/* Takes `items`, and writes one on each line. */
static void write_array(Writer *writer, const char *name, json_t *items)
{
    append(writer, ",\n \"", name, "\": [", NULL);
    for (size_t i = 0; i < json_array_size(items); i++) {
        g_autofree char *item = json_dumps(json_array_get(items, i), 0);
        append(writer, i ? ",\n  " : "\n  ", item, NULL);
    }
    append(writer, "]", NULL);
    json_decref(items);
}

static json_t *encode_remarks(const Report *report, const Remarks *remarks)
{
    json_t *items = json_array();
    VEC_EACH (remark, *remarks)
        json_array_append_new(
            items, located(report, remark->position, json_pack("{ss}", "text", remark->text)));
    return items;
}

static json_t *encode_threads(const Report *report)
{
    json_t *items = json_array();
    VEC_EACH (thread, report->threads) {
        json_t *members = json_pack("{ss sb}", "name", thread->name, "many", thread->is_many);
        json_array_append_new(items, located(report, thread->created, members));
    }
    return items;
}

static json_t *encode_edits(const Report *report)
{
    json_t *items = json_array();
    VEC_EACH (edit, report->edits) {
        json_t *ids = json_array();
        VEC_EACH (index, edit->findings)
            json_array_append_new(
                ids, json_sprintf("%" PRI_FINDING, report->results.at[0].labels[*index].id));
        json_t *members = json_pack("{ss ss so}", "kind", repair_names[edit->kind], "order",
                                    order_name(edit->order), "findings", ids);
        json_array_append_new(items, located(report, edit->position, members));
    }
    return items;
}

void json_write(FILE *out, const Report *report)
{
    g_autoptr(GString) buffer = g_string_new(NULL);
    g_autoptr(GPtrArray) endpoints = g_ptr_array_new_with_free_func(free);
    g_autoptr(GPtrArray) threads = g_ptr_array_new_with_free_func(free);
    Writer writer = {out, report, buffer, endpoints, threads};
    encode_pieces(&writer);
    g_string_printf(buffer, "{\"version\": %d, \"assume_race_free\": %s,\n \"results\": [",
                    FORMAT_VERSION, truth(report->assumes_race_free));
    VEC_EACH (result, report->results) {
        append(&writer, result == report->results.at ? "" : ",", NULL);
        write_result(&writer, result);
    }
    if (report_is_scan(report) || report_is_exploration(report)) {
        ModelPair models =
            report_is_scan(report) ? report->scan.models : report->exploration.models;
        append(&writer, "\n  {\"from\": \"", model_name(models.reference), "\", \"to\": \"",
               model_name(models.target), "\"", NULL);
        write_other_answers(&writer);
    }
    append(&writer, "]", NULL);
    if (report->coverage.functions > 0)
        g_string_append_printf(buffer, ",\n \"coverage\": {\"functions\": %u, \"reached\": %u}",
                               report->coverage.functions, report->coverage.reached);
    write_array(&writer, "threads", encode_threads(report));
    write_array(&writer, "fences", encode_edits(report));
    write_array(&writer, "warnings", encode_remarks(report, &report->warnings));
    write_array(&writer, "assumptions", encode_remarks(report, &report->assumptions));
    append(&writer, "}\n", NULL);
    flush(&writer);
}
