/* The tables. Rows are keyed by run and then by their place in the report, so a run is written by
 * appending alone. A run may have 200,000 findings, so each takes one row: accesses are stored
 * once, and a cycle is an array in its finding's row. Views put the pieces together for
 * people.
 *
 * series.h says how the large tables are really kept. A position with line 0 is none. Later formats
 * may add tables, columns and words. */
#include "report/store/schema.h"

#include "report/names.h"
#include "report/store/series.h"

const Rule stored_rules[] = {
    RULE_NONE,    RULE_SINGLE_ACCESS, RULE_SAME_LOCATION, RULE_PROGRAM_ORDER,   RULE_FENCE,
    RULE_ACQUIRE, RULE_RELEASE,       RULE_DEPENDENCY,    RULE_SYNCHRONISATION,
};
const size_t stored_rule_count = G_N_ELEMENTS(stored_rules);

const char *const run_tables[] = {"verdicts",     "warnings", "coverage",      "scans",
                                  "explorations", "failures", "failure_steps", NULL};

#define POSITION "file INTEGER NOT NULL, line INTEGER NOT NULL, col INTEGER NOT NULL"
#define NUMBERED(columns)                                                                          \
    "(run INTEGER NOT NULL REFERENCES runs, id INTEGER NOT NULL,\n  " columns                      \
    ",\n  PRIMARY KEY (run, id)) WITHOUT ROWID"

// clang-format off
static const char *const format_1[] = {
    "CREATE TABLE runs (id INTEGER PRIMARY KEY AUTOINCREMENT, started TEXT NOT NULL,\n"
    "  command TEXT NOT NULL, arguments TEXT NOT NULL, directory TEXT NOT NULL,\n"
    "  version TEXT NOT NULL, assume_race_free INTEGER NOT NULL, applied INTEGER NOT NULL)",

    "CREATE TABLE files " NUMBERED("path TEXT NOT NULL, uri TEXT NOT NULL, sha256 TEXT"),

    "CREATE TABLE lines (run INTEGER NOT NULL REFERENCES runs, file INTEGER NOT NULL,\n"
    "  line INTEGER NOT NULL, text TEXT NOT NULL, PRIMARY KEY (run, file, line)) WITHOUT ROWID",

    "CREATE TABLE threads " NUMBERED(POSITION ", name TEXT NOT NULL, many INTEGER NOT NULL"),

    "CREATE TABLE accesses " NUMBERED(POSITION ",\n"
    "  kind TEXT NOT NULL, style TEXT NOT NULL, memory_order TEXT NOT NULL,\n"
    "  function TEXT NOT NULL, object TEXT NOT NULL, variable TEXT NOT NULL, library TEXT,\n"
    "  marked INTEGER NOT NULL"),

    "CREATE TABLE verdicts " NUMBERED("reference TEXT NOT NULL, target TEXT NOT NULL,\n"
    "  exact INTEGER NOT NULL, truncated INTEGER NOT NULL, gone INTEGER,\n"
    "  robust INTEGER NOT NULL, findings INTEGER NOT NULL, new_findings INTEGER NOT NULL"),

    "CREATE TABLE pairs (run INTEGER NOT NULL REFERENCES runs, verdict INTEGER NOT NULL,\n"
    "  number INTEGER NOT NULL, id TEXT NOT NULL, kind TEXT NOT NULL, class TEXT NOT NULL,\n"
    "  status TEXT NOT NULL, confirmed INTEGER NOT NULL, first INTEGER NOT NULL,\n"
    "  second INTEGER NOT NULL,\n"
    "  cycle TEXT NOT NULL, -- [[thread, instance, entry, exit, rule on reference, on target], ...]\n"
    "  PRIMARY KEY (run, verdict, number)) WITHOUT ROWID",

    "CREATE TABLE rules (id INTEGER PRIMARY KEY, name TEXT NOT NULL)",

    "CREATE TABLE edits " NUMBERED(POSITION ",\n"
    "  kind TEXT NOT NULL, memory_order TEXT NOT NULL, earlier TEXT, later TEXT"),

    "CREATE TABLE edit_pairs (run INTEGER NOT NULL REFERENCES runs, edit INTEGER NOT NULL,\n"
    "  pair INTEGER NOT NULL, PRIMARY KEY (run, edit, pair)) WITHOUT ROWID",

    "CREATE TABLE assumptions " NUMBERED(POSITION ", text TEXT NOT NULL"),
    "CREATE TABLE warnings " NUMBERED(POSITION ", text TEXT NOT NULL"),

    "CREATE VIEW findings AS SELECT p.run, p.id, v.reference, v.target, p.kind, p.class, p.status,\n"
    "  p.confirmed, fa.path AS first_file, a.line AS first_line, a.col AS first_column,\n"
    "  a.function AS first_function, a.object AS first_object, a.variable AS first_variable,\n"
    "  fb.path AS second_file, b.line AS second_line, b.col AS second_column,\n"
    "  b.function AS second_function, b.object AS second_object, b.variable AS second_variable\n"
    "FROM pairs p JOIN verdicts v ON (v.run, v.id) = (p.run, p.verdict)\n"
    "  JOIN accesses a ON (a.run, a.id) = (p.run, p.first)\n"
    "  JOIN accesses b ON (b.run, b.id) = (p.run, p.second)\n"
    "  LEFT JOIN files fa ON (fa.run, fa.id) = (a.run, a.file)\n"
    "  LEFT JOIN files fb ON (fb.run, fb.id) = (b.run, b.file)",

    "CREATE VIEW cycles AS SELECT p.run, p.id AS finding, c.key AS visit, t.name AS thread,\n"
    "  json_extract(c.value, '$[1]') AS instance,\n"
    "  fa.path AS entry_file, a.line AS entry_line, a.kind AS entry_kind, a.object AS entry_object,\n"
    "  fb.path AS exit_file, b.line AS exit_line, b.kind AS exit_kind, b.object AS exit_object,\n"
    "  (SELECT name FROM rules WHERE rules.id = json_extract(c.value, '$[4]')) AS on_reference,\n"
    "  (SELECT name FROM rules WHERE rules.id = json_extract(c.value, '$[5]')) AS on_target\n"
    "FROM pairs p CROSS JOIN json_each(p.cycle) c\n"
    "  CROSS JOIN threads t ON (t.run, t.id) = (p.run, json_extract(c.value, '$[0]'))\n"
    "  CROSS JOIN accesses a ON (a.run, a.id) = (p.run, json_extract(c.value, '$[2]'))\n"
    "  CROSS JOIN accesses b ON (b.run, b.id) = (p.run, json_extract(c.value, '$[3]'))\n"
    "  LEFT JOIN files fa ON (fa.run, fa.id) = (a.run, a.file)\n"
    "  LEFT JOIN files fb ON (fb.run, fb.id) = (b.run, b.file)",

    "CREATE VIEW fences AS SELECT e.run, e.id, f.path AS file, e.line, e.col, e.kind,\n"
    "  e.memory_order, e.earlier, e.later, r.applied, p.id AS finding\n"
    "FROM edits e JOIN runs r ON r.id = e.run\n"
    "  LEFT JOIN files f ON (f.run, f.id) = (e.run, e.file)\n"
    "  LEFT JOIN edit_pairs x ON (x.run, x.edit) = (e.run, e.id)\n"
    "  LEFT JOIN pairs p ON (p.run, p.verdict, p.number) = (x.run, 0, x.pair)",
};

static const char *const format_2[] = {
    "CREATE TABLE coverage (run INTEGER PRIMARY KEY REFERENCES runs, functions INTEGER NOT NULL,\n"
    "  reached INTEGER NOT NULL)",

    "CREATE TABLE calls " NUMBERED(POSITION ", function TEXT NOT NULL, outer_call INTEGER"),

    "ALTER TABLE accesses ADD COLUMN call INTEGER",
    "ALTER TABLE pairs ADD COLUMN holder TEXT",

    "CREATE TABLE scans (run INTEGER PRIMARY KEY REFERENCES runs, reference TEXT NOT NULL,\n"
    "  target TEXT NOT NULL, gone INTEGER)",

    "CREATE TABLE hazard_flags (run INTEGER NOT NULL REFERENCES runs, number INTEGER NOT NULL,\n"
    "  id TEXT NOT NULL, flag TEXT NOT NULL, pattern TEXT NOT NULL, status TEXT NOT NULL,\n"
    "  data_before INTEGER, flag_write INTEGER, flag_read INTEGER, data_after INTEGER,\n"
    "  PRIMARY KEY (run, number)) WITHOUT ROWID",

    "CREATE TABLE hazard_data (run INTEGER NOT NULL REFERENCES runs, hazard INTEGER NOT NULL,\n"
    "  number INTEGER NOT NULL, name TEXT NOT NULL, PRIMARY KEY (run, hazard, number))\n"
    "  WITHOUT ROWID",

    "CREATE TABLE hazard_needs (run INTEGER NOT NULL REFERENCES runs, hazard INTEGER NOT NULL,\n"
    "  number INTEGER NOT NULL, id TEXT NOT NULL, status TEXT NOT NULL, access INTEGER NOT NULL,\n"
    "  memory_order TEXT NOT NULL, fence TEXT NOT NULL,\n"
    "  " POSITION ", removed INTEGER NOT NULL, text TEXT, -- a suggestion\n"
    "  PRIMARY KEY (run, hazard, number)) WITHOUT ROWID",

    "CREATE TABLE quiet_flags " NUMBERED(POSITION ", flag TEXT NOT NULL, reason TEXT NOT NULL"),

    "CREATE TABLE explorations (run INTEGER PRIMARY KEY REFERENCES runs, reference TEXT NOT NULL,\n"
    "  target TEXT NOT NULL, ending TEXT NOT NULL, reason TEXT,\n"
    "  " POSITION ",\n"
    "  buffered_file INTEGER NOT NULL, buffered_line INTEGER NOT NULL, buffered_col INTEGER NOT NULL,\n"
    "  executions INTEGER NOT NULL, new_executions INTEGER NOT NULL)",

    "CREATE TABLE failures " NUMBERED(POSITION ",\n"
    "  kind TEXT NOT NULL, text TEXT NOT NULL, function TEXT NOT NULL, on_reference INTEGER NOT NULL"),

    "CREATE TABLE failure_steps (run INTEGER NOT NULL REFERENCES runs, failure INTEGER NOT NULL,\n"
    "  number INTEGER NOT NULL, access INTEGER NOT NULL, thread TEXT NOT NULL,\n"
    "  instance INTEGER NOT NULL, value TEXT, overtakes INTEGER NOT NULL,\n"
    "  PRIMARY KEY (run, failure, number)) WITHOUT ROWID",

    "CREATE VIEW hazards AS SELECT h.run, h.id, h.number + 1 AS rank, s.reference, s.target,\n"
    "  h.flag, h.pattern, n.status, n.memory_order, f.path AS file, a.line, a.col, a.function,\n"
    "  (SELECT group_concat(name, ', ') FROM hazard_data d\n"
    "   WHERE (d.run, d.hazard) = (h.run, h.number)) AS data\n"
    "FROM hazard_flags h JOIN scans s ON s.run = h.run\n"
    "  JOIN hazard_needs n ON (n.run, n.hazard) = (h.run, h.number)\n"
    "  JOIN accesses a ON (a.run, a.id) = (n.run, n.access)\n"
    "  LEFT JOIN files f ON (f.run, f.id) = (a.run, a.file)",
};
// clang-format on

static void create_format_1(Store *store)
{
    for (size_t i = 0; i < G_N_ELEMENTS(format_1); i++)
        sql_execute(store, format_1[i]);
    g_autoptr(Statement) insert = sql_prepare(store, "INSERT INTO rules VALUES (?, ?)");
    for (size_t i = 0; i < stored_rule_count; i++)
        sql_run(store, insert, VALUES(NUMBER(i), TEXT(rule_names[stored_rules[i]])));
}

void schema_upgrade(Store *store, int64_t version)
{
    g_autofree char *stamps =
        g_strdup_printf("PRAGMA application_id = %d; PRAGMA user_version = %d",
                        STORE_APPLICATION_ID, STORE_FORMAT_VERSION);
    sql_execute(store, stamps);
    if (version < 1)
        create_format_1(store);
    for (size_t i = 0; version < 2 && i < G_N_ELEMENTS(format_2); i++)
        sql_execute(store, format_2[i]);
    if (version < 2)
        series_create(store);
}
