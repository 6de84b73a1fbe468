/* Runs that are alike form a series, and a row that they have in common is stored once, with the
 * range of runs that it holds for. A view under the table's own name puts the `run` column back:
 *
 *     stored_lines (series, file, line, since, until, text)  ->  lines (run, file, line, text) */
#pragma once

#include "report/store/sql.h"

/* Turns the large tables into such views, with each run so far in a series of its own. */
void series_create(Store *store);
/* Between these two, the run's rows are inserted as if the views were tables. */
void series_begin(Store *store);
void series_finish(Store *store, const Report *report);
/* Drops the rows of the runs up to and with `last`. */
void series_drop(Store *store, int64_t last);
