/* Opening the database, and the operations on whole runs. */
#include "report/store/store.h"

#include "report/paths.h"

#include "report/store/schema.h"
#include "report/store/series.h"
#include "report/store/sql.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>

enum {
    HEADER_SIZE = 100,
    VERSION_OFFSET = 60,
    APPLICATION_OFFSET = 68,
    PATIENCE_MS = 5 * 60 * 1000,
    /* Checking a larger file would slow every run; there, damage is noticed when it is read. */
    MOST_CHECKED_PAGES = 4096,
};

static uint32_t big_endian(const unsigned char *bytes)
{
    uint32_t value = 0;
    memcpy(&value, bytes, sizeof value);
    return GUINT32_FROM_BE(value);
}

/* SQLite may write to a file just to open it, to recover it or to fold in its log. So the stamps
 * are read straight from the header. */
bool store_vet(const char *path, GError **error)
{
    if (!g_file_test(path, G_FILE_TEST_EXISTS))
        return true;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return error_set(error, "%s: a database must be a regular file", path);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return error_set(error, "%s: %s", path, g_strerror(errno));
    unsigned char header[HEADER_SIZE];
    size_t size = fread(header, 1, sizeof header, file);
    fclose(file);
    if (size == 0)
        return true;
    if (size < sizeof header || memcmp(header, "SQLite format 3", 16) != 0 ||
        big_endian(header + APPLICATION_OFFSET) != STORE_APPLICATION_ID)
        return error_set(error,
                         "%s: this is not a picket database, so picket leaves it alone; name "
                         "another with --db",
                         path);
    uint32_t version = big_endian(header + VERSION_OFFSET);
    if (version == 0 || version > STORE_FORMAT_VERSION)
        return error_set(error,
                         "%s: the database has format %u, and this picket knows formats up to %d; "
                         "upgrade picket, or name another with --db",
                         path, big_endian(header + VERSION_OFFSET), STORE_FORMAT_VERSION);
    return true;
}

void store_close(Store *store)
{
    if (!store)
        return;
    sqlite3_close(store->db);
    g_clear_error(&store->failure);
    g_free(store->path);
    g_free(store);
}

/* The file may have come with someone else's repository. */
static void distrust(Store *store)
{
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
}

/* The schema has a transaction of its own, which is too small to spill: then the header is the
 * first thing written, and other jobs never see a file without one. */
static bool make_ready(Store *store, StoreUse use, GError **error)
{
    sql_execute(store, use == STORE_READ ? "BEGIN" : "BEGIN IMMEDIATE");
    if (sql_number(store, "PRAGMA application_id", NULL, 0) == 0) {
        if (use == STORE_CREATE)
            schema_upgrade(store, 0);
        else
            sql_fail(store, "no run is stored yet");
    } else if (sql_number(store, "PRAGMA page_count", NULL, 0) <= MOST_CHECKED_PAGES &&
               !sql_number(store, "SELECT quick_check = 'ok' FROM pragma_quick_check(1)", NULL,
                           0)) {
        sql_fail_as_damaged(store);
    } else if (sql_number(store, "PRAGMA user_version", NULL, 0) < STORE_FORMAT_VERSION) {
        schema_upgrade(store, sql_number(store, "PRAGMA user_version", NULL, 0));
    }
    return sql_finish(store, error);
}

/* Reading a file of an older format must not change it: it may be read-only, or shared with an
 * older picket. So the upgrade is made to a temporary copy. */
static void read_from_copy_if_old(Store *store)
{
    int64_t version = sql_number(store, "PRAGMA user_version", NULL, 0);
    if (version == 0 || version == STORE_FORMAT_VERSION)
        return;
    sqlite3 *copy = NULL;
    sqlite3_backup *backup = sqlite3_open("", &copy) == SQLITE_OK
                                 ? sqlite3_backup_init(copy, "main", store->db, "main")
                                 : NULL;
    int status = backup ? sqlite3_backup_step(backup, -1) : SQLITE_CANTOPEN;
    sqlite3_backup_finish(backup);
    if (status != SQLITE_DONE)
        sql_fail(store, "cannot read the database: %s", sqlite3_errstr(status));
    sqlite3_close(store->db);
    store->db = copy;
    distrust(store);
}

Store *store_open(const char *path, StoreUse use, GError **error)
{
    bool may_create = use == STORE_CREATE;
    if (!may_create && !g_file_test(path, G_FILE_TEST_EXISTS)) {
        error_set(error, "%s: there is no such database; 'picket check' makes one", path);
        return NULL;
    }
    if (!store_vet(path, error))
        return NULL;
    /* SQLite would report only that its second try, for reading, found no file. */
    if (may_create && !path_check_folder(path, error))
        return NULL;
    g_autoptr(Store) store = g_new0(Store, 1);
    store->path = g_strdup(path);
    /* To SQLite, ":memory:" and "file:..." are not the names of files. */
    g_autofree char *plain = g_strconcat(g_path_is_absolute(path) ? "" : "./", path, NULL);
    int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (may_create ? SQLITE_OPEN_CREATE : 0);
    if (sqlite3_open_v2(plain, &store->db, flags, NULL) != SQLITE_OK) {
        error_set(error, "%s: cannot open the database: %s", path,
                  g_strerror(sqlite3_system_errno(store->db)));
        return NULL;
    }
    distrust(store);
    sqlite3_busy_timeout(store->db, PATIENCE_MS);
    if (use != STORE_READ)
        sqlite3_exec(store->db, "PRAGMA temp_store = MEMORY", NULL, NULL, NULL);
    if (use == STORE_READ)
        read_from_copy_if_old(store);
    return make_ready(store, use, error) ? g_steal_pointer(&store) : NULL;
}

static char *column_text(Statement *row, int column)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return g_utf8_make_valid(text ? text : "", -1);
}

bool store_list(Store *store, RunSummaries *runs, GError **error)
{
    g_autoptr(Statement) row = sql_prepare(
        store, "SELECT r.id, started, arguments,"
               " coalesce(sum(findings), (SELECT count(*) FROM hazard_flags WHERE run = r.id) +"
               "  (SELECT count(*) FROM failures WHERE run = r.id)),"
               " coalesce(sum(new_findings),"
               "  (SELECT count(*) FROM hazard_flags WHERE run = r.id AND status = 'new') +"
               "  (SELECT count(*) FROM failures WHERE run = r.id AND NOT on_reference)),"
               " (SELECT count(*) FROM edits WHERE run = r.id)"
               " FROM runs r LEFT JOIN verdicts v ON v.run = r.id GROUP BY r.id ORDER BY r.id");
    while (sql_step(store, row)) {
        RunSummary run = {
            .run = sqlite3_column_int64(row, 0),
            .started = column_text(row, 1),
            .arguments = column_text(row, 2),
            .findings = (uint32_t)sqlite3_column_int(row, 3),
            .fresh = (uint32_t)sqlite3_column_int(row, 4),
            .edits = (uint32_t)sqlite3_column_int(row, 5),

        };
        VEC_PUSH(*runs, run);
    }
    return sql_finish(store, error);
}

void run_summaries_clear(RunSummaries *runs)
{
    VEC_EACH (run, *runs) {
        g_free(run->started);
        g_free(run->arguments);
    }
    VEC_FREE(*runs);
}

static void find_in_run(Store *store, const char *prefix, int64_t run, FindingId *id)
{
    g_autoptr(Statement) row = sql_prepare(
        store, "SELECT id FROM pairs WHERE run = ?1 AND id LIKE ?2 || '%' UNION"
               " SELECT id FROM hazard_flags WHERE run = ?1 AND id LIKE ?2 || '%' LIMIT 2");
    sql_bind(store, row, VALUES(NUMBER(run), TEXT(prefix)));
    if (!sql_step(store, row))
        return;
    g_autofree char *first = column_text(row, 0);
    *id = g_ascii_strtoull(first, NULL, 16);
    if (sql_step(store, row)) {
        g_autofree char *second = column_text(row, 0);
        sql_fail(store, "'%s' could be %s or %s; give more of the id", prefix, first, second);
    }
}

bool store_find(Store *store, const char *prefix, int64_t *run, FindingId *id, GError **error)
{
    if (!*prefix || prefix[strspn(prefix, "0123456789abcdefABCDEF")])
        return error_set(
            error, "'%s' is no finding's id; 'picket check' ends each finding with its id", prefix);
    bool is_any_run = *run == 0;
    sql_execute(store, "BEGIN");
    *run = sql_number(
        store,
        "SELECT id FROM runs r WHERE ?1 IN (0, id) AND"
        " (EXISTS (SELECT 1 FROM hazard_flags h WHERE run = r.id AND h.id LIKE ?2 || '%') OR"
        " EXISTS (SELECT 1 FROM pairs p WHERE run = r.id AND p.id LIKE ?2 || '%'))"
        " ORDER BY id DESC LIMIT 1",
        VALUES(NUMBER(*run), TEXT(prefix)));
    if (*run == 0)
        sql_fail(store, "no finding's id starts with '%s'%s", prefix,
                 is_any_run ? "" : " in that run");
    find_in_run(store, prefix, *run, id);
    return sql_finish(store, error);
}

bool store_keep(Store *store, int64_t count, int64_t *dropped, GError **error)
{
    sql_execute(store, "BEGIN IMMEDIATE");
    int64_t last = sql_number(store, "SELECT id FROM runs ORDER BY id DESC LIMIT 1 OFFSET ?",
                              VALUES(NUMBER(count)));
    for (const char *const *table = run_tables; *table; table++) {
        g_autofree char *sql = g_strdup_printf("DELETE FROM %s WHERE run <= ?", *table);
        sql_number(store, sql, VALUES(NUMBER(last)));
    }
    series_drop(store, last);
    sql_number(store, "DELETE FROM runs WHERE id <= ?", VALUES(NUMBER(last)));
    *dropped = sqlite3_changes(store->db);
    if (!sql_finish(store, error))
        return false;
    /* This only gives the space back, so it does no harm if it fails. */
    if (*dropped > 0)
        sqlite3_exec(store->db, "VACUUM", NULL, NULL, NULL);
    return true;
}
