/* Writes a report as one run, in one transaction. */
#include "report/store/store.h"

#include "report/names.h"
#include "report/store/exploration.h"
#include "report/store/hazards.h"
#include "report/store/schema.h"
#include "report/store/series.h"
#include "report/store/sql.h"

static void save_files(Store *store, const Report *report)
{
    g_autoptr(Statement) files = sql_prepare(store, "INSERT INTO files VALUES (?,?,?,?,?)");
    g_autoptr(Statement) lines = sql_prepare(store, "INSERT INTO lines VALUES (?,?,?,?)");
    VEC_EACH (file, report->files) {
        Value id = NUMBER(file - report->files.at);
        sql_run(store, files,
                VALUES(NUMBER(report->run), id, TEXT(file->path), TEXT(file->uri),
                       TEXT(file->checksum)));
        VEC_EACH (line, file->lines)
            sql_run(store, lines,
                    VALUES(NUMBER(report->run), id, NUMBER(line->number), TEXT(line->text)));
    }
}

static void save_threads(Store *store, const Report *report)
{
    g_autoptr(Statement) insert = sql_prepare(store, "INSERT INTO threads VALUES (?,?,?,?,?,?,?)");
    VEC_EACH (thread, report->threads)
        sql_run(store, insert,
                VALUES(NUMBER(report->run), NUMBER(thread - report->threads.at),
                       PLACE(thread->created), TEXT(thread->name), NUMBER(thread->is_many)));
}

static void save_endpoints(Store *store, const Report *report)
{
    g_autoptr(Statement) insert =
        sql_prepare(store, "INSERT INTO accesses VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,nullif(?,0))");
    g_autoptr(Statement) calls =
        sql_prepare(store, "INSERT INTO calls VALUES (?,?,?,?,?,?,nullif(?,0))");
    VEC_EACH (frame, report->frames)
        sql_run(store, calls,
                VALUES(NUMBER(report->run), NUMBER(frame - report->frames.at + 1),
                       PLACE(frame->position), TEXT(frame->function), NUMBER(frame->outer)));
    VEC_EACH (at, report->endpoints)
        sql_run(store, insert,
                VALUES(NUMBER(report->run), NUMBER(at - report->endpoints.at), PLACE(at->position),
                       TEXT(event_names[at->kind]), TEXT(style_names[at->style]),
                       TEXT(order_name(at->order)), TEXT(at->function), TEXT(at->object),
                       TEXT(at->variable), TEXT(at->library), NUMBER(at->is_marked),
                       NUMBER(at->call)));
}

static uint32_t rule_number(Rule rule)
{
    uint32_t number = 0;
    while (number + 1 < stored_rule_count && stored_rules[number] != rule)
        number++;
    return number;
}

/* Much cheaper than a format, which matters millions of times over. */
static void append_number(GString *text, uint32_t number)
{
    if (number >= 10)
        append_number(text, number / 10);
    g_string_append_c(text, (char)('0' + number % 10));
}

static void encode_cycle(GString *text, const FindingView *view)
{
    g_string_assign(text, "[");
    for (const Visit *at = view->visits; at < view->visits + view->finding->cycle.count; at++) {
        uint32_t fields[] = {at->thread,
                             at->instance,
                             at->entry,
                             at->exit,
                             rule_number(at->on_reference),
                             rule_number(at->on_target)};
        if (at > view->visits)
            g_string_append_c(text, ',');
        for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
            append_number(g_string_append_c(text, i ? ',' : '['), fields[i]);
        g_string_append_c(text, ']');
    }
    g_string_append_c(text, ']');
}

static void save_findings(Store *store, const Report *report, const Result *result)
{
    g_autoptr(Statement) insert =
        sql_prepare(store, "INSERT INTO pairs VALUES (?,?,?,?,?,?,?,?,?,?,?,?)");
    g_autoptr(GString) cycle = g_string_new(NULL);
    for (uint32_t i = 0; i < result->verdict.findings.count && !store->failure; i++) {
        FindingView view = report_finding(report, result, i);
        char id[FINDING_ID_DIGITS + 1];
        g_snprintf(id, sizeof id, "%" PRI_FINDING, view.label.id);
        encode_cycle(cycle, &view);
        sql_run(store, insert,
                VALUES(NUMBER(report->run), NUMBER(result - report->results.at), NUMBER(i),
                       TEXT(id), TEXT(pair_kind_names[view.finding->kind]),
                       TEXT(class_names[view.finding->finding_class]),
                       TEXT(status_names[view.label.status]), NUMBER(view.finding->is_confirmed),
                       NUMBER(view.finding->first), NUMBER(view.finding->second), TEXT(cycle->str),
                       TEXT(view.finding->holder)));
    }
}

static void save_results(Store *store, const Report *report)
{
    g_autoptr(Statement) insert =
        sql_prepare(store, "INSERT INTO verdicts VALUES (?,?,?,?,?,?,?,?,?,?)");
    VEC_EACH (result, report->results) {
        const Verdict *verdict = &result->verdict;
        sql_run(store, insert,
                VALUES(NUMBER(report->run), NUMBER(result - report->results.at),
                       TEXT(model_name(verdict->models.reference)),
                       TEXT(model_name(verdict->models.target)), NUMBER(verdict->is_exact),
                       NUMBER(verdict->is_truncated),
                       result->has_baseline ? NUMBER(result->gone) : TEXT(NULL),
                       NUMBER(verdict->findings.count == 0), NUMBER(verdict->findings.count),
                       NUMBER(result_tally(result).fresh)));
        save_findings(store, report, result);
    }
}

static void save_edits(Store *store, const Report *report)
{
    g_autoptr(Statement) edits = sql_prepare(store, "INSERT INTO edits VALUES (?,?,?,?,?,?,?,?,?)");
    g_autoptr(Statement) pairs =
        sql_prepare(store, "INSERT OR IGNORE INTO edit_pairs VALUES (?,?,?)");
    VEC_EACH (edit, report->edits) {
        Value id = NUMBER(edit - report->edits.at);
        sql_run(store, edits,
                VALUES(NUMBER(report->run), id, PLACE(edit->position),
                       TEXT(repair_names[edit->kind]), TEXT(order_name(edit->order)),
                       TEXT(edit->before), TEXT(edit->after)));
        VEC_EACH (finding, edit->findings)
            sql_run(store, pairs, VALUES(NUMBER(report->run), id, NUMBER(*finding)));
    }
}

static void save_remarks(Store *store, int64_t run, const char *sql, const Remarks *remarks)
{
    g_autoptr(Statement) insert = sql_prepare(store, sql);
    VEC_EACH (remark, *remarks)
        sql_run(store, insert,
                VALUES(NUMBER(run), NUMBER(remark - remarks->at), PLACE(remark->position),
                       TEXT(remark->text)));
}

bool store_save(Store *store, Report *report, GError **error)
{
    sql_execute(store, "BEGIN IMMEDIATE");
    sql_number(store, "INSERT INTO runs VALUES (NULL,?,?,?,?,?,?,?)",
               VALUES(TEXT(report->started), TEXT(report->command), TEXT(report->arguments),
                      TEXT(report->directory), TEXT(report->version),
                      NUMBER(report->assumes_race_free), NUMBER(report->is_applied)));
    report->run = sqlite3_last_insert_rowid(store->db);
    sql_number(store, "INSERT INTO coverage VALUES (?,?,?)",
               VALUES(NUMBER(report->run), NUMBER(report->coverage.functions),
                      NUMBER(report->coverage.reached)));
    series_begin(store);
    save_files(store, report);
    save_threads(store, report);
    save_endpoints(store, report);
    save_results(store, report);
    save_hazards(store, report);
    save_exploration(store, report);
    save_edits(store, report);
    save_remarks(store, report->run, "INSERT INTO assumptions VALUES (?,?,?,?,?,?)",
                 &report->assumptions);
    save_remarks(store, report->run, "INSERT INTO warnings VALUES (?,?,?,?,?,?)",
                 &report->warnings);
    series_finish(store, report);
    if (sql_finish(store, error))
        return true;
    report->run = 0;
    return false;
}

bool store_mark_applied(Store *store, int64_t run, GError **error)
{
    sql_number(store, "UPDATE runs SET applied = 1 WHERE id = ?", VALUES(NUMBER(run)));
    return sql_finish(store, error);
}
