/* The tables and views of each format. */
#pragma once

#include "report/store/sql.h"

/* Brings the file to the present format from an older one, or from 0 for an empty file. */
void schema_upgrade(Store *store, int64_t version);

/* The rules by their number in a stored cycle, which is fixed for ever. */
extern const Rule stored_rules[];
extern const size_t stored_rule_count;

/* Those with a `run` column that are not shared in a series; ends with NULL. */
extern const char *const run_tables[];
