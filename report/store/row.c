#include "report/store/row.h"

#include "report/names.h"

void require(const Row *row, bool holds)
{
    if (!holds)
        sql_fail_as_damaged(row->store);
}

uint32_t take_below(Row *row, uint64_t limit)
{
    int64_t value = sqlite3_column_int64(row->statement, row->column++);
    bool fits = value >= 0 && (uint64_t)value < limit;
    require(row, fits);
    return fits ? (uint32_t)value : 0;
}

uint32_t take_number(Row *row)
{
    return take_below(row, (uint64_t)UINT32_MAX + 1);
}

bool take_flag(Row *row)
{
    return take_below(row, 2);
}

const char *take_raw(Row *row)
{
    const char *text = (const char *)sqlite3_column_text(row->statement, row->column++);
    return text ? text : "";
}

const char *take_text(Row *row)
{
    return report_intern(row->report, take_raw(row));
}

const char *take_optional(Row *row)
{
    const char *text = take_text(row);
    return *text ? text : NULL;
}

unsigned take_word(Row *row, const char *const *names)
{
    int index = name_index(names, take_raw(row));
    require(row, index >= 0);
    return (unsigned)MAX(index, 0);
}

MemoryOrder take_order(Row *row)
{
    const char *name = take_raw(row);
    for (MemoryOrder order = ORDER_RELAXED; order <= ORDER_POSSIBLE; order++)
        if (g_str_equal(name, order_name(order)))
            return order;
    require(row, false);
    return ORDER_RELAXED;
}

Model take_model(Row *row)
{
    Model model = MODEL_SC;
    require(row, model_parse(take_raw(row), &model));
    return model;
}

Position take_position(Row *row)
{
    Position position = {.file = take_number(row)};
    position.line = take_number(row);
    position.column = take_number(row);
    require(row, position.line == 0 || position.file < row->report->files.count);
    return position;
}

void run_queries(Store *store, Report *report, const Query *queries, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        g_autoptr(Statement) statement = sql_prepare(store, queries[i].sql);
        sql_bind(store, statement, VALUES(NUMBER(report->run)));
        while (sql_step(store, statement))
            queries[i].read(&(Row){store, report, statement, 0});
    }
}
