/* What the files of the store share. A store remembers its first failure and does nothing after it,
 * so a sequence of statements is checked once, at its end. */
#pragma once

#include "report/report.h"

#include <sqlite3.h>

enum {
    STORE_APPLICATION_ID = 0x50434b54, /* "PCKT" */
    STORE_FORMAT_VERSION = 2,
};

typedef struct Store Store;
struct Store {
    sqlite3 *db;
    char *path;
    GError *failure;
};

typedef struct {
    int type; /* SQLITE_INTEGER, or SQLITE_TEXT with NULL for null */
    int64_t number;
    const char *text;
} Value;

#define NUMBER(value) ((Value){SQLITE_INTEGER, (int64_t)(value), NULL})
#define TEXT(value) ((Value){SQLITE_TEXT, 0, (value)})
#define PLACE(p) NUMBER((p).file), NUMBER((p).line), NUMBER((p).column)
#define VALUES(...)                                                                                \
    (const Value[]){__VA_ARGS__}, (int)(sizeof(Value[]){__VA_ARGS__} / sizeof(Value))

typedef sqlite3_stmt Statement;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Statement, sqlite3_finalize)

void sql_execute(Store *store, const char *sql);
Statement *sql_prepare(Store *store, const char *sql);

/* Text is not copied. */
void sql_bind(Store *store, Statement *statement, const Value *values, int count);

/* Whether there is another row. */
bool sql_step(Store *store, Statement *statement);

/* Binds, runs and resets. */
void sql_run(Store *store, Statement *statement, const Value *values, int count);

/* The first column of the first row; 0 if there is none. */
int64_t sql_number(Store *store, const char *sql, const Value *values, int count);

/* Only the first failure counts. Its message starts with the path. */
void sql_fail(Store *store, const char *format, ...) G_GNUC_PRINTF(2, 3);
void sql_fail_as_damaged(Store *store);

/* Commits, or after a failure rolls back and hands the failure over. */
bool sql_finish(Store *store, GError **error);
