/* Reading a row. Anyone may have edited the file, so every index and word is checked: the renderers
 * trust what a report holds. */
#pragma once

#include "report/report.h"
#include "report/store/sql.h"

/* Takes the columns of a row one after another. */
typedef struct {
    Store *store;
    Report *report;
    Statement *statement;
    int column;
} Row;

void require(const Row *row, bool holds);
uint32_t take_below(Row *row, uint64_t limit);
uint32_t take_number(Row *row);
bool take_flag(Row *row);
/* Valid until the next row. */
const char *take_raw(Row *row);
const char *take_text(Row *row);
const char *take_optional(Row *row);
unsigned take_word(Row *row, const char *const *names);
MemoryOrder take_order(Row *row);
Model take_model(Row *row);
Position take_position(Row *row);

typedef struct {
    void (*read)(Row *row);
    const char *sql;
} Query;
/* Each is run with the report's run as its parameter. */
void run_queries(Store *store, Report *report, const Query *queries, size_t count);
