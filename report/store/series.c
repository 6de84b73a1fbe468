#include "report/store/series.h"

static const char *const shared_tables[] = {
    "files",       "lines",        "threads",    "accesses",    "calls",
    "pairs",       "edits",        "edit_pairs", "assumptions", "hazard_flags",
    "hazard_data", "hazard_needs", "quiet_flags"};

#define THIS_RUN "(SELECT max(run) FROM series)"
#define THIS_SERIES "(SELECT series FROM series ORDER BY run DESC LIMIT 1)"
#define IS_OPEN "series = " THIS_SERIES " AND until IS NULL"

typedef enum { LIST_NAMES, LIST_KEY, LIST_KEY_TYPES, LIST_OTHER_TYPES, LIST_TESTS } ListKind;

/* Of the table's own columns. In a test, `s` is the stored row and `n` the new one. */
static void append_columns(Store *store, GString *sql, const char *table, ListKind kind)
{
    g_autoptr(Statement) row = sql_prepare(
        store, "SELECT format('\"%w\"', name), type = 'TEXT', pk FROM pragma_table_info(?, 'main') "
               "WHERE name NOT IN ('run', 'series', 'since', 'until') ORDER BY cid");
    sql_bind(store, row, VALUES(TEXT(table)));
    while (sql_step(store, row)) {
        const char *name = (const char *)sqlite3_column_text(row, 0);
        bool is_key = sqlite3_column_int(row, 2) > 0;
        if (kind == LIST_TESTS)
            g_string_append_printf(sql, " AND s.%s %s n.%s", name, is_key ? "=" : "IS", name);
        else if (kind == LIST_NAMES || (kind == LIST_KEY && is_key))
            g_string_append_printf(sql, ", %s", name);
        else if (kind == (is_key ? LIST_KEY_TYPES : LIST_OTHER_TYPES))
            g_string_append_printf(sql, ", %s %s", name,
                                   sqlite3_column_int(row, 1) ? "TEXT" : "INTEGER");
    }
}

/* In the pattern, @ is the table's name, and # and a letter is one of the lists of the columns of
 * `source`. */
static char *expand(Store *store, const char *pattern, const char *table, const char *source)
{
    static const char letters[] = {[LIST_NAMES] = 'N',       [LIST_KEY_TYPES] = 'D',
                                   [LIST_OTHER_TYPES] = 'O', [LIST_KEY] = 'K',
                                   [LIST_TESTS] = 'T',       '\0'};
    GString *sql = g_string_new(NULL);
    for (const char *at = pattern; *at; at++)
        if (*at == '@')
            g_string_append(sql, table);
        else if (*at == '#')
            append_columns(store, sql, source, (ListKind)(strchr(letters, *++at) - letters));
        else
            g_string_append_c(sql, *at);
    return g_string_free(sql, FALSE);
}

static void for_each_table(Store *store, const char *prefix, const char *pattern)
{
    for (size_t i = 0; i < G_N_ELEMENTS(shared_tables); i++) {
        g_autofree char *source = g_strconcat(prefix, shared_tables[i], NULL);
        g_autofree char *sql = expand(store, pattern, shared_tables[i], source);
        sql_execute(store, sql);
    }
}

// clang-format off
/* The key comes first, or the check of SQLite 3.40 takes the table for damaged. */
void series_create(Store *store)
{
    sql_execute(store,
        "CREATE TABLE series (run INTEGER PRIMARY KEY REFERENCES runs, series INTEGER NOT NULL,\n"
        "  size INTEGER);"
        "INSERT INTO series SELECT id, id, NULL FROM runs");
    for_each_table(store, "",
        "CREATE TABLE stored_@ (series INTEGER#D, since INTEGER, until INTEGER#O,\n"
        "  PRIMARY KEY (series#K, since)) WITHOUT ROWID;"
        "INSERT INTO stored_@ (series, since, until#N) SELECT run, run, NULL#N FROM @;"
        "DROP TABLE @;"
        "CREATE VIEW @ AS SELECT r.run#N FROM series r JOIN stored_@ s\n"
        "  ON s.series = r.series AND s.since <= r.run AND (s.until IS NULL OR r.run < s.until)");
}

void series_begin(Store *store)
{
    for_each_table(store, "stored_",
        "CREATE TEMP TABLE @ (run INTEGER#D#O, PRIMARY KEY (run#K)) WITHOUT ROWID");
}

/* It joins the latest run with the same arguments, or else one that found as much. */
void series_finish(Store *store, const Report *report)
{
    sql_number(store,
        "INSERT INTO series SELECT ?1, coalesce((SELECT series FROM series JOIN runs ON id = run"
        "  WHERE command = ?2 AND (arguments = ?3 OR size = ?4)"
        "  ORDER BY arguments = ?3 DESC, id DESC LIMIT 1), ?1), ?4",
        VALUES(NUMBER(report->run), TEXT(report->command), TEXT(report->arguments),
               NUMBER((int64_t)report->files.count << 32 | report->endpoints.count)));
    for_each_table(store, "stored_",
        "UPDATE stored_@ AS s SET until = " THIS_RUN " WHERE " IS_OPEN
        "  AND NOT EXISTS (SELECT 1 FROM temp.@ n WHERE n.run = " THIS_RUN "#T);"
        "INSERT INTO stored_@ (series, since, until#N) SELECT " THIS_SERIES ", run, NULL#N FROM temp.@ n"
        "  WHERE NOT EXISTS (SELECT 1 FROM stored_@ s WHERE " IS_OPEN "#T);"
        "DROP TABLE temp.@");
}
// clang-format on

void series_drop(Store *store, int64_t last)
{
    sql_number(store, "DELETE FROM series WHERE run <= ?", VALUES(NUMBER(last)));
    for_each_table(store, "stored_",
                   "DELETE FROM stored_@ AS s WHERE NOT EXISTS (SELECT 1 FROM series r WHERE "
                   "r.series = s.series AND (s.until IS NULL OR r.run < s.until))");
}
