#include "report/store/sql.h"

#include "base/error.h"

void sql_fail(Store *store, const char *format, ...)
{
    if (store->failure)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    error_set(&store->failure, "%s: %s", store->path, cause);
}

void sql_fail_as_damaged(Store *store)
{
    sql_fail(store, "the database is damaged; remove it, or name another with --db");
}

static void check(Store *store, int status)
{
    if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE)
        return;
    /* SQLite words these two alike whatever the system said. */
    int cause =
        status == SQLITE_IOERR || status == SQLITE_CANTOPEN ? sqlite3_system_errno(store->db) : 0;
    if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB)
        sql_fail_as_damaged(store);
    else if (cause != 0)
        sql_fail(store, "%s: %s", sqlite3_errmsg(store->db), g_strerror(cause));
    else
        sql_fail(store, "%s", sqlite3_errmsg(store->db));
}

void sql_execute(Store *store, const char *sql)
{
    if (!store->failure)
        check(store, sqlite3_exec(store->db, sql, NULL, NULL, NULL));
}

Statement *sql_prepare(Store *store, const char *sql)
{
    Statement *statement = NULL;
    if (!store->failure)
        check(store, sqlite3_prepare_v2(store->db, sql, -1, &statement, NULL));
    return statement;
}

void sql_bind(Store *store, Statement *statement, const Value *values, int count)
{
    for (int i = 0; i < count && !store->failure; i++)
        check(store, values[i].type == SQLITE_INTEGER
                         ? sqlite3_bind_int64(statement, i + 1, values[i].number)
                         : sqlite3_bind_text(statement, i + 1, values[i].text, -1, SQLITE_STATIC));
}

bool sql_step(Store *store, Statement *statement)
{
    if (store->failure)
        return false;
    int status = sqlite3_step(statement);
    check(store, status);
    return status == SQLITE_ROW;
}

void sql_run(Store *store, Statement *statement, const Value *values, int count)
{
    sql_bind(store, statement, values, count);
    sql_step(store, statement);
    sqlite3_reset(statement);
}

int64_t sql_number(Store *store, const char *sql, const Value *values, int count)
{
    g_autoptr(Statement) statement = sql_prepare(store, sql);
    sql_bind(store, statement, values, count);
    return sql_step(store, statement) ? sqlite3_column_int64(statement, 0) : 0;
}

bool sql_finish(Store *store, GError **error)
{
    if (!sqlite3_get_autocommit(store->db))
        sql_execute(store, "COMMIT");
    if (!store->failure)
        return true;
    sqlite3_exec(store->db, "ROLLBACK", NULL, NULL, NULL);
    g_propagate_error(error, g_steal_pointer(&store->failure));
    return false;
}
