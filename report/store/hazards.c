#include "report/store/hazards.h"

#include "report/names.h"

#include <inttypes.h>

typedef struct {
    char text[FINDING_ID_DIGITS + 1];
} Digits;

static Digits digits_of(FindingId id)
{
    Digits digits;
    g_snprintf(digits.text, sizeof digits.text, "%" PRI_FINDING, id);
    return digits;
}

static Value optional_access(EndpointId id)
{
    return id == NO_ID ? TEXT(NULL) : NUMBER(id);
}

static void save_entry(Store *store, const Report *report, const HazardEntry *entry)
{
    const Hazard *hazard = &entry->hazard;
    Value run = NUMBER(report->run), number = NUMBER(entry - report->scan.entries.at);
    Digits id = digits_of(entry->id);
    sql_number(store, "INSERT INTO hazard_flags VALUES (?,?,?,?,?,?,?,?,?,?)",
               VALUES(run, number, TEXT(id.text), TEXT(hazard->flag),
                      TEXT(pattern_names[hazard->pattern]), TEXT(status_names[entry->status]),
                      optional_access(hazard->example[PART_DATA_BEFORE]),
                      optional_access(hazard->example[PART_FLAG_WRITE]),
                      optional_access(hazard->example[PART_FLAG_READ]),
                      optional_access(hazard->example[PART_DATA_AFTER])));
    VEC_EACH (name, hazard->data)
        sql_number(store, "INSERT INTO hazard_data VALUES (?,?,?,?)",
                   VALUES(run, number, NUMBER(name - hazard->data.at), TEXT(*name)));
    g_autoptr(Statement) insert =
        sql_prepare(store, "INSERT INTO hazard_needs VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)");
    for (uint32_t i = 0; i < hazard->needs.count; i++) {
        const HazardNeed *need = &hazard->needs.at[i];
        const NeedLabel *label = &entry->needs[i];
        id = digits_of(label->id);
        sql_run(store, insert,
                VALUES(run, number, NUMBER(i), TEXT(id.text), TEXT(status_names[label->status]),
                       NUMBER(need->access), TEXT(order_name(need->order)),
                       TEXT(fence_place_names[need->fence]), PLACE(label->suggestion.position),
                       NUMBER(label->suggestion.removed), TEXT(label->suggestion.text)));
    }
}

void save_hazards(Store *store, const Report *report)
{
    const ScanResult *scan = &report->scan;
    if (!scan->has_run)
        return;
    sql_number(store, "INSERT INTO scans VALUES (?,?,?,?)",
               VALUES(NUMBER(report->run), TEXT(model_name(scan->models.reference)),
                      TEXT(model_name(scan->models.target)),
                      scan->has_baseline ? NUMBER(scan->gone) : TEXT(NULL)));
    VEC_EACH (entry, scan->entries)
        save_entry(store, report, entry);
    g_autoptr(Statement) insert =
        sql_prepare(store, "INSERT INTO quiet_flags VALUES (?,?,?,?,?,?,?)");
    VEC_EACH (flag, scan->quiet)
        sql_run(store, insert,
                VALUES(NUMBER(report->run), NUMBER(flag - scan->quiet.at), PLACE(flag->position),
                       TEXT(flag->flag), TEXT(flag->reason)));
}

static void read_scan(Row *row)
{
    ScanResult *scan = &row->report->scan;
    scan->has_run = true;
    scan->models.reference = take_model(row);
    scan->models.target = take_model(row);
    scan->has_baseline = take_flag(row);
    scan->gone = take_number(row);
}

static void read_entry(Row *row)
{
    HazardEntry entry = {.id = g_ascii_strtoull(take_raw(row), NULL, 16)};
    entry.hazard.flag = take_text(row);
    entry.hazard.pattern = take_word(row, pattern_names);
    entry.status = take_word(row, status_names);
    for (Part part = 0; part < PART_COUNT; part++)
        entry.hazard.example[part] =
            take_below(row, (uint64_t)row->report->endpoints.count + 1) - 1;
    VEC_PUSH(row->report->scan.entries, entry);
}

/* NULL after a failure. */
static HazardEntry *take_entry(Row *row)
{
    uint32_t index = take_below(row, row->report->scan.entries.count);
    return row->store->failure ? NULL : &row->report->scan.entries.at[index];
}

static void read_data(Row *row)
{
    HazardEntry *entry = take_entry(row);
    if (entry)
        VEC_PUSH(entry->hazard.data, take_text(row));
}

static void read_need(Row *row)
{
    HazardEntry *entry = take_entry(row);
    NeedLabel label = {.id = g_ascii_strtoull(take_raw(row), NULL, 16)};
    label.status = take_word(row, status_names);
    HazardNeed need = {take_below(row, row->report->endpoints.count), .own_site = NO_ID,
                       .site_before = NO_ID, .site_after = NO_ID};
    need.order = take_order(row);
    need.fence = take_word(row, fence_place_names);
    label.suggestion.position = take_position(row);
    label.suggestion.removed = take_number(row);
    label.suggestion.text = take_optional(row);
    require(row, !label.suggestion.text || label.suggestion.position.line > 0);
    if (!entry)
        return;
    uint32_t index = VEC_PUSH(entry->hazard.needs, need);
    entry->needs = g_renew(NeedLabel, entry->needs, index + 1);
    entry->needs[index] = label;
}

static void read_quiet(Row *row)
{
    QuietFlag flag = {.position = take_position(row)};
    flag.flag = take_text(row);
    flag.reason = take_text(row);
    VEC_PUSH(row->report->scan.quiet, flag);
}

void load_hazards(Store *store, Report *report)
{
    static const Query queries[] = {
        {read_scan, "SELECT reference, target, gone IS NOT NULL, gone FROM scans WHERE run = ?"},
        {read_entry, "SELECT id, flag, pattern, status, data_before + 1, flag_write + 1, flag_read "
                     "+ 1, data_after + 1 FROM hazard_flags WHERE run = ? ORDER BY number"},
        {read_data, "SELECT hazard, name FROM hazard_data WHERE run = ? ORDER BY hazard, number"},
        {read_need, "SELECT hazard, id, status, access, memory_order, fence, file, line, col, "
                    "removed, text FROM hazard_needs WHERE run = ? ORDER BY hazard, number"},
        {read_quiet,
         "SELECT file, line, col, flag, reason FROM quiet_flags WHERE run = ? ORDER BY id"},
    };
    run_queries(store, report, queries, G_N_ELEMENTS(queries));
    VEC_EACH (entry, report->scan.entries)
        if (entry->hazard.needs.count == 0)
            sql_fail_as_damaged(store);
}
