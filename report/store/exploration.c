#include "report/store/exploration.h"

#include "report/names.h"

void save_exploration(Store *store, const Report *report)
{
    const Exploration *seen = &report->exploration;
    Value run = NUMBER(report->run);
    if (!seen->has_run)
        return;
    sql_number(store, "INSERT INTO explorations VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)",
               VALUES(run, TEXT(model_name(seen->models.reference)),
                      TEXT(model_name(seen->models.target)), TEXT(ending_names[seen->ending]),
                      TEXT(seen->reason), PLACE(seen->position), PLACE(seen->buffered_load),
                      NUMBER(seen->executions), NUMBER(seen->fresh)));
    VEC_EACH (failure, seen->failures) {
        Value id = NUMBER(failure - seen->failures.at);
        sql_number(store, "INSERT INTO failures VALUES (?,?,?,?,?,?,?,?,?)",
                   VALUES(run, id, PLACE(failure->position), TEXT(failure_names[failure->kind]),
                          TEXT(failure->text), TEXT(failure->function),
                          NUMBER(failure->on_reference)));
        VEC_EACH (step, failure->steps)
            sql_number(store, "INSERT INTO failure_steps VALUES (?,?,?,?,?,?,?,?)",
                       VALUES(run, id, NUMBER(step - failure->steps.at), NUMBER(step->access),
                              TEXT(step->thread_name), NUMBER(step->thread), TEXT(step->value),
                              NUMBER(step->overtakes)));
    }
}

static void read_exploration(Row *row)
{
    Exploration *seen = &row->report->exploration;
    seen->has_run = true;
    seen->models.reference = take_model(row);
    seen->models.target = take_model(row);
    seen->ending = take_word(row, ending_names);
    seen->reason = take_optional(row);
    seen->position = take_position(row);
    seen->buffered_load = take_position(row);
    seen->executions = g_ascii_strtoull(take_raw(row), NULL, 10);
    seen->fresh = g_ascii_strtoull(take_raw(row), NULL, 10);
}

static void read_failure(Row *row)
{
    Failure failure = {.position = take_position(row)};
    failure.kind = take_word(row, failure_names);
    failure.text = take_text(row);
    failure.function = take_text(row);
    failure.on_reference = take_flag(row);
    VEC_PUSH(row->report->exploration.failures, failure);
}

static void read_step(Row *row)
{
    Failures *failures = &row->report->exploration.failures;
    uint32_t failure = take_below(row, failures->count);
    TraceStep step = {.access = take_below(row, row->report->endpoints.count)};
    step.thread_name = take_text(row);
    step.thread = take_number(row);
    step.value = take_optional(row);
    step.overtakes = take_flag(row);
    if (!row->store->failure)
        VEC_PUSH(failures->at[failure].steps, step);
}

void load_exploration(Store *store, Report *report)
{
    static const Query queries[] = {
        {read_exploration,
         "SELECT reference, target, ending, reason, file, line, col, buffered_file, buffered_line, "
         "buffered_col, executions, new_executions FROM explorations WHERE run = ?"},
        {read_failure, "SELECT file, line, col, kind, text, function, on_reference FROM failures "
                       "WHERE run = ? ORDER BY id"},
        {read_step, "SELECT failure, access, thread, instance, value, overtakes FROM failure_steps "
                    "WHERE run = ? ORDER BY failure, number"},
    };
    run_queries(store, report, queries, G_N_ELEMENTS(queries));
}
