/* The SQLite database of runs. docs/database.md describes its tables and views. */
#pragma once

#include "report/report.h"

typedef struct Store Store;

/* All but reading upgrade a file of an older format. */
typedef enum {
    STORE_READ,
    STORE_CHANGE,
    STORE_CREATE,
} StoreUse;

typedef struct {
    int64_t run;
    char *started, *arguments;
    uint32_t findings, fresh, edits; /* a run without a verdict counts its hazards as findings */
} RunSummary;

typedef VEC(RunSummary) RunSummaries;

/* Fails if the file exists and is not a database that this picket can use. Touches nothing. */
bool store_vet(const char *path, GError **error);

Store *store_open(const char *path, StoreUse use, GError **error);
void store_close(Store *store);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Store, store_close)

/* In one transaction. Sets report->run. */
bool store_save(Store *store, Report *report, GError **error);

/* Records that a stored run's edits have been written to the files. */
bool store_mark_applied(Store *store, int64_t run, GError **error);

/* Run 0 is the latest. */
Report *store_load(Store *store, int64_t run, GError **error);

/* The latest run, or `*run` if that is not 0, with exactly one finding or hazard whose id starts
 * so. */
bool store_find(Store *store, const char *prefix, int64_t *run, FindingId *id, GError **error);

bool store_list(Store *store, RunSummaries *runs, GError **error);
void run_summaries_clear(RunSummaries *runs);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(RunSummaries, run_summaries_clear)

/* Drops all but the latest `count` runs. */
bool store_keep(Store *store, int64_t count, int64_t *dropped, GError **error);
