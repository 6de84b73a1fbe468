#include "analyzer/threads/summary.h"

/* A thread that is started through a pointer goes by the functions that it may run. */
static const char *thread_name(const PointsTo *pt, const Spawn *spawn)
{
    if (spawn->is_client)
        return pt->code->roots->entries.count == 1 ? pt->code->bodies.at[spawn->body]->name
                                                   : "library caller";
    if (spawn->function != NO_ID || spawn->creator == NO_ID)
        return pt->code->bodies.at[spawn->body]->name;
    GString *names = g_string_new(NULL);
    VarId function = pt->code->bodies.at[spawn->body]->parameters.at[0];
    VEC_EACH (place, set_members(&pt->sets, points_to(pt, spawn->body, function))) {
        const CodeObject *object = &pt->code->objects.at[solver_place(&pt->solver, *place)->object];
        if (object->kind == OBJECT_FUNCTION)
            g_string_append_printf(names, "%s%s", names->len ? " or " : "", object->declared.name);
    }
    const char *name = code_format(pt->code, "%s", names->len ? names->str : "unknown function");
    g_string_free(names, TRUE);
    return name;
}

ThreadSummaries summarise_threads(const Threads *threads)
{
    const PointsTo *pt = threads->events->locations->pt;
    ThreadSummaries summaries = {0};
    for (ThreadId id = 0; id < pt->code->threads.count; id++) {
        const Spawn *spawn = &pt->code->threads.at[id];
        Body *body = pt->code->bodies.at[spawn->body];
        body->name = thread_name(pt, spawn);
        ThreadSummary summary = {body->name, {0}, threads->all[id].is_many};
        FunctionId first = spawn->is_client ? pt->code->roots->entries.at[0] : spawn->function;
        if (spawn->creator != NO_ID && !spawn->is_client)
            summary.created =
                code_access(pt->code,
                            pt->code->bodies.at[spawn->creator]->nodes.at[spawn->node].detail)
                    ->position;
        else if (first != NO_ID)
            summary.created = pt->code->program->functions.at[first].position;
        VEC_PUSH(summaries, summary);
    }
    return summaries;
}
