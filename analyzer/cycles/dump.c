/* The facts as text, for those who want to know why picket says what it says. */
#include "analyzer/cycles/verdict.h"

enum { MAX_LOCATIONS_SHOWN = 8 };

static void append_position(const Analysis *analysis, Position position, GString *out)
{
    if (position.line > 0)
        g_string_append_printf(out, "%s:%u:%u: ", analysis->program->files.at[position.file].path,
                               position.line, position.column);
}

static void append_locations(const Facts *facts, SetId set, GString *out)
{
    Members locations = set_members(&facts->pt->sets, set);
    for (uint32_t i = 0; i < MIN(locations.count, MAX_LOCATIONS_SHOWN); i++) {
        g_string_append(out, i ? ", " : " -> ");
        location_describe(&facts->locations, locations.at[i], out);
    }
    if (locations.count > MAX_LOCATIONS_SHOWN)
        g_string_append_printf(out, " and %u more", locations.count - MAX_LOCATIONS_SHOWN);
}

static void append_guards(const Facts *facts, SetId set, GString *out)
{
    static const char *const names[] = {
        [GUARD_LOCK] = "holds ",
        [GUARD_RECORD_LOCK] = "holds the record's lock",
        [GUARD_OWN_FRAME] = "own memory",
        [GUARD_OWN_ARGUMENT] = "own argument",
        [GUARD_OWN_ELEMENT] = "own element",
        [GUARD_OWN_TICKET] = "own ticket",
    };
    VEC_EACH (id, set_members(&facts->pt->sets, set)) {
        const Guard *guard = interned(&facts->guards.all, *id / 2);
        g_string_append_printf(out, "; %s", names[guard->kind]);
        if (guard->kind == GUARD_LOCK)
            location_describe(&facts->locations, guard->id, out);
        if (*id & 1)
            g_string_append(out, " for reading");
    }
}

void analysis_dump_alias(const Analysis *analysis, GString *out)
{
    static const char *const kinds[] = {"load", "store", "update", "failed compare-exchange"};
    Facts *facts = analysis->facts;
    BodyId body = NO_ID;
    VEC_EACH (event, facts->events.all) {
        if (!event_is_access(event) || event->locations == EMPTY_SET ||
            (event->role == ROLE_LOCK_STATE && facts->conflicts.group[event->id] == NO_ID))
            continue;
        if (event->spot.body != body)
            g_string_append_printf(out, "%s:\n", event_body(&facts->events, event)->name);
        body = event->spot.body;
        Endpoint endpoint = naming_describe(&facts->naming, event);
        g_string_append(out, "  ");
        append_position(analysis, endpoint.position, out);
        g_string_append_printf(out, "%s '%s'", kinds[event->kind], endpoint.object);
        append_locations(facts, event->locations, out);
        g_string_append(out, event->unique != NO_ID ? "; one location" : "");
        g_string_append(out, facts->is_fresh[event->id] ? "; not yet published" : "");
        append_guards(facts, facts->guards.of_event[event->id], out);
        g_string_append(out, facts->conflicts.group[event->id] != NO_ID ? "; conflicts\n" : "\n");
    }
}

static void append_functions(const Facts *facts, ThreadId thread, GString *out)
{
    const Code *code = facts->code;
    bool *runs = g_new0(bool, code->program->functions.count + 1);
    VEC_EACH (id, facts->pt->reached)
        if (set_has(&facts->pt->sets, facts->calls.threads[*id], thread))
            VEC_EACH (origin, code->bodies.at[*id]->origins)
                if (*origin != NO_ID)
                    runs[code->inlining.copies.at[*origin].function] = true;
    for (FunctionId id = 0; id < code->program->functions.count; id++)
        if (runs[id])
            g_string_append_printf(out, "  runs %s\n", code->program->functions.at[id].name);
    g_free(runs);
}

void analysis_dump_threads(const Analysis *analysis, GString *out)
{
    const Facts *facts = analysis->facts;
    for (ThreadId id = 0; id < analysis->threads.count; id++) {
        const ThreadSummary *summary = &analysis->threads.at[id];
        const Thread *thread = &facts->threads.all[id];
        append_position(analysis, summary->created, out);
        g_string_append_printf(out, "thread %u '%s', %s", id, summary->name,
                               summary->is_many ? "many at once" : "one at a time");
        if (thread->parent != NO_ID)
            g_string_append_printf(out, ", created by thread %u", thread->parent);
        g_string_append_c(out, '\n');
        append_functions(facts, id, out);
    }
    g_string_append_printf(out, "%u of %u functions are reached\n", analysis->coverage.reached,
                           analysis->coverage.functions);
    VEC_EACH (id, analysis->unreached) {
        const Function *function = &analysis->program->functions.at[*id];
        append_position(analysis, function->position, out);
        g_string_append_printf(out, "'%s' is not reached\n", function->name);
    }
}
