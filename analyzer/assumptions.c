#include "analyzer/assumptions.h"

#include "analyzer/coverage.h"

#include <string.h>

static void add(Analysis *analysis, Position position, const char *text)
{
    VEC_PUSH(analysis->assumptions, (Assumption){position, text, NO_ID});
}

void assume_once(Analysis *analysis, const char *text)
{
    VEC_EACH (assumption, analysis->assumptions)
        if (strcmp(assumption->text, text) == 0)
            return;
    add(analysis, (Position){0}, text);
}

static void add_those_of_body(Analysis *analysis, const Body *body)
{
    const Code *code = analysis->facts->code;
    VEC_EACH (node, body->nodes)
        if (node->op == OP_ASSUME)
            VEC_PUSH(analysis->assumptions, code->assumptions.at[node->detail]);
}

static void add_unknown_callees(Analysis *analysis)
{
    const Code *code = analysis->facts->code;
    VEC_EACH (call, analysis->facts->pt->calls) {
        const Node *node = &code->bodies.at[call->caller.body]->nodes.at[call->caller.node];
        if (call->callee == code->callbacks && node->op == OP_CALL && node->detail != NO_ID)
            add(analysis, analysis->program->calls.at[node->detail].position,
                "a call through a pointer may go to code without source, whose own accesses are "
                "not seen");
    }
}

static void add_those_of_threads(Analysis *analysis)
{
    const Facts *facts = analysis->facts;
    for (ThreadId id = MAIN_THREAD + 1; id < facts->code->threads.count; id++) {
        const Spawn *spawn = &facts->code->threads.at[id];
        if (spawn->is_client)
            add(analysis, analysis->threads.at[id].created,
                "the callers of the entry functions are not seen, nor what they do with memory "
                "that they pass in or get back");
    }
}

static void add_those_of_pointers(Analysis *analysis)
{
    if (analysis->facts->pt->solver.pools[POOL_TYPED].arrived.count > 0)
        add(analysis, (Position){0},
            "some memory is used in too many ways to tell it apart by address: there, accesses to "
            "different members are taken not to overlap, and a call through a pointer to go to "
            "any function of its type whose address is taken");
}

static void add_those_of_unreached_code(Analysis *analysis)
{
    VEC_EACH (id, analysis->unreached) {
        bool creates_thread = false;
        Position position = find_concurrency(analysis, *id, &creates_thread);
        if (position.line > 0)
            add(analysis, position,
                code_format(analysis->facts->code,
                            "'%s' %s, and is taken never to run, since no call leads to it",
                            analysis->program->functions.at[*id].name,
                            creates_thread ? "creates a thread"
                                           : "makes an atomic or volatile access"));
    }
}

static SetId racy_marked_locations(const Events *events)
{
    Gathering marked = {0};
    VEC_EACH (event, events->all)
        if (event->is_marked && event->group != NO_ID && event_is_scalar(events, event))
            gather_set(&marked, events_sets(events), event->locations);
    return set_gathered(events_sets(events), &marked);
}

/* The source gives the steps of one access no order, and no fence can be written between them. */
static void add_those_of_wide_accesses(Analysis *analysis)
{
    Facts *facts = analysis->facts;
    SetId marked = racy_marked_locations(&facts->events);
    VEC_EACH (event, facts->events.all) {
        if (!event_is_access(event) || event->group == NO_ID || event->is_fresh ||
            event->role > ROLE_LIBRARY)
            continue;
        bool is_wide = event_node(&facts->events, event)->imm > analysis->program->pointer_size &&
                       event_access(&facts->events, event)->style < ACCESS_ATOMIC;
        if (is_wide && locations_may_meet(&facts->locations, event->locations, marked))
            add(analysis, naming_describe(&facts->naming, event).position,
                "this access takes several steps, in memory that threads synchronise through; the "
                "order of those steps is taken not to matter");
    }
}

static gint compare_assumptions(gconstpointer left, gconstpointer right, gpointer program)
{
    const Assumption *a = left;
    const Assumption *b = right;
    int order = position_compare(program, a->position, b->position);
    return order ? order : strcmp(a->text, b->text);
}

/* A function without source is one assumption however often it is called; but each piece of
 * assembly is its own. */
static void drop_repeats(Analysis *analysis)
{
    GHashTable *seen = g_hash_table_new(g_str_hash, g_str_equal);
    uint32_t kept = 0;
    VEC_EACH (assumption, analysis->assumptions) {
        bool is_about_a_name = assumption->text[0] == '\'';
        bool is_repeat =
            is_about_a_name
                ? !g_hash_table_add(seen, (gpointer)assumption->text)
                : kept > 0 && compare_assumptions(&analysis->assumptions.at[kept - 1], assumption,
                                                  (gpointer)analysis->program) == 0;
        if (!is_repeat)
            analysis->assumptions.at[kept++] = *assumption;
    }
    analysis->assumptions.count = kept;
    g_hash_table_unref(seen);
}

void collect_assumptions(Analysis *analysis)
{
    const Facts *facts = analysis->facts;
    VEC_EACH (assumption, analysis->program->assumptions)
        if (assumption->function == NO_ID || facts->code->was_copied[assumption->function])
            VEC_PUSH(analysis->assumptions, *assumption);
    VEC_EACH (body, facts->pt->reached)
        add_those_of_body(analysis, facts->code->bodies.at[*body]);
    add_unknown_callees(analysis);
    add_those_of_pointers(analysis);
    add_those_of_threads(analysis);
    add_those_of_unreached_code(analysis);
    add_those_of_wide_accesses(analysis);
    g_qsort_with_data(analysis->assumptions.at, (gint)analysis->assumptions.count,
                      sizeof(Assumption), compare_assumptions, (gpointer)analysis->program);
    drop_repeats(analysis);
}
