#include "analyzer/thread_names.h"

/* A thread that is started through a pointer goes by the functions that it may run. */
static const char *thread_name(Facts *facts, const Spawn *spawn)
{
    if (spawn->is_client)
        return facts->roots.entries.count == 1 ? facts->code->bodies.at[spawn->body]->name
                                               : "library caller";
    if (spawn->function != NO_ID || spawn->creator == NO_ID)
        return facts->code->bodies.at[spawn->body]->name;
    GString *names = g_string_new(NULL);
    VarId function = facts->code->bodies.at[spawn->body]->parameters.at[0];
    VEC_EACH (place, set_members(&facts->pt->sets, points_to(facts->pt, spawn->body, function))) {
        const CodeObject *object =
            &facts->code->objects.at[solver_place(&facts->pt->solver, *place)->object];
        if (object->kind == OBJECT_FUNCTION)
            g_string_append_printf(names, "%s%s", names->len ? " or " : "", object->declared.name);
    }
    const char *name = code_format(facts->code, "%s", names->len ? names->str : "unknown function");
    g_string_free(names, TRUE);
    return name;
}

void summarise_threads(Analysis *analysis)
{
    Facts *facts = analysis->facts;
    for (ThreadId id = 0; id < facts->code->threads.count; id++) {
        const Spawn *spawn = &facts->code->threads.at[id];
        Body *body = facts->code->bodies.at[spawn->body];
        body->name = thread_name(facts, spawn);
        ThreadSummary summary = {body->name, {0}, facts->threads.all[id].is_many};
        FunctionId first = spawn->is_client ? facts->roots.entries.at[0] : spawn->function;
        if (spawn->creator != NO_ID && !spawn->is_client)
            summary.created =
                code_access(facts->code,
                            facts->code->bodies.at[spawn->creator]->nodes.at[spawn->node].detail)
                    ->position;
        else if (first != NO_ID)
            summary.created = analysis->program->functions.at[first].position;
        VEC_PUSH(analysis->threads, summary);
    }
}
