#include "analyzer/sharing/assumptions.h"

#include <string.h>

typedef struct {
    Facts *facts;
    const ThreadSummaries *threads;
    const IdVec *unreached;
    Assumptions found;
} Collector;

static void add(Collector *c, Position position, const char *text)
{
    VEC_PUSH(c->found, (Assumption){position, text, NO_ID});
}

static void add_those_of_body(Collector *c, const Body *body)
{
    const Code *code = c->facts->code;
    VEC_EACH (node, body->nodes)
        if (node->op == OP_ASSUME)
            VEC_PUSH(c->found, code->assumptions.at[node->detail]);
}

static void add_unknown_callees(Collector *c)
{
    const Code *code = c->facts->code;
    VEC_EACH (call, c->facts->pt->calls) {
        const Node *node = &code->bodies.at[call->caller.body]->nodes.at[call->caller.node];
        if (call->callee == code->callbacks && node->op == OP_CALL && node->detail != NO_ID)
            add(c, c->facts->code->program->calls.at[node->detail].position,
                "a call through a pointer may go to code without source, whose own accesses are "
                "not seen");
    }
}

static void add_those_of_threads(Collector *c)
{
    const Facts *facts = c->facts;
    for (ThreadId id = MAIN_THREAD + 1; id < facts->code->threads.count; id++) {
        const Spawn *spawn = &facts->code->threads.at[id];
        if (spawn->is_client)
            add(c, c->threads->at[id].created,
                "the callers of the entry functions are not seen, nor what they do with memory "
                "that they pass in or get back");
    }
}

static void add_those_of_pointers(Collector *c)
{
    if (c->facts->pt->solver.pools[POOL_TYPED].arrived.count > 0)
        add(c, (Position){0},
            "some memory is used in too many ways to tell it apart by address: there, accesses to "
            "different members are taken not to overlap, and a call through a pointer to go to "
            "any function of its type whose address is taken");
}

static void add_those_of_unreached_code(Collector *c)
{
    VEC_EACH (id, *c->unreached) {
        bool creates_thread = false;
        Position position = find_concurrency(c->facts->code, *id, &creates_thread);
        if (position.line > 0)
            add(c, position,
                code_format(
                    c->facts->code, "'%s' %s, and is taken never to run, since no call leads to it",
                    c->facts->code->program->functions.at[*id].name,
                    creates_thread ? "creates a thread" : "makes an atomic or volatile access"));
    }
}

static SetId racy_marked_locations(const Facts *facts)
{
    const Events *events = &facts->events;
    Gathering marked = {0};
    VEC_EACH (event, events->all)
        if (facts->is_marked[event->id] && facts->conflicts.group[event->id] != NO_ID &&
            event->is_scalar)
            gather_set(&marked, events_sets(events), event->locations);
    return set_gathered(events_sets(events), &marked);
}

/* The source gives the steps of one access no order, and no fence can be written between them. */
static void add_those_of_wide_accesses(Collector *c)
{
    Facts *facts = c->facts;
    SetId marked = racy_marked_locations(facts);
    VEC_EACH (event, facts->events.all) {
        if (!event_is_access(event) || facts->conflicts.group[event->id] == NO_ID ||
            facts->is_fresh[event->id] || event->role > ROLE_LIBRARY)
            continue;
        bool is_wide =
            event_node(&facts->events, event)->imm > c->facts->code->program->pointer_size &&
            event_access(&facts->events, event)->style < ACCESS_ATOMIC;
        if (is_wide && locations_may_meet(&facts->locations, event->locations, marked))
            add(c, naming_describe(&facts->naming, event).position,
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
static void drop_repeats(Collector *c)
{
    GHashTable *seen = g_hash_table_new(g_str_hash, g_str_equal);
    uint32_t kept = 0;
    VEC_EACH (assumption, c->found) {
        bool is_about_a_name = assumption->text[0] == '\'';
        bool is_repeat =
            is_about_a_name
                ? !g_hash_table_add(seen, (gpointer)assumption->text)
                : kept > 0 && compare_assumptions(&c->found.at[kept - 1], assumption,
                                                  (gpointer)c->facts->code->program) == 0;
        if (!is_repeat)
            c->found.at[kept++] = *assumption;
    }
    c->found.count = kept;
    g_hash_table_unref(seen);
}

Assumptions collect_assumptions(Facts *facts, const ThreadSummaries *threads,
                                const IdVec *unreached)
{
    Collector *c = &(Collector){facts, threads, unreached, {0}};
    VEC_EACH (assumption, c->facts->code->program->assumptions)
        if (assumption->function == NO_ID || facts->code->inlining.was_copied[assumption->function])
            VEC_PUSH(c->found, *assumption);
    VEC_EACH (body, facts->pt->reached)
        add_those_of_body(c, facts->code->bodies.at[*body]);
    add_unknown_callees(c);
    add_those_of_pointers(c);
    add_those_of_threads(c);
    add_those_of_unreached_code(c);
    add_those_of_wide_accesses(c);
    g_qsort_with_data(c->found.at, (gint)c->found.count, sizeof(Assumption), compare_assumptions,
                      (gpointer)c->facts->code->program);
    drop_repeats(c);
    return c->found;
}
