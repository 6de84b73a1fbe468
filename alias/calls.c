#include "alias/calls.h"

bool spot_runs_once(const Calls *calls, Spot spot)
{
    return calls->runs_once[spot.body] &&
           !calls->pt->code->bodies.at[spot.body]->repeats[spot.node];
}

bool runs_in_one_thread(const Calls *calls, BodyId body)
{
    ThreadId thread = set_only(&calls->pt->sets, calls->threads[body]);
    return thread != NO_ID && calls->runs_once[calls->pt->code->threads.at[thread].body];
}

/* A body runs once if just one place calls or spawns it, and that runs once. */
static void find_single_runs(Calls *calls)
{
    const PointsTo *pt = calls->pt;
    const Code *code = pt->code;
    uint32_t *entries = g_new0(uint32_t, code->bodies.count);
    VEC_EACH (call, pt->calls)
        entries[call->callee]++;
    VEC_EACH (spawn, code->threads)
        entries[spawn->body] += spawn->is_client;
    EdgeVec edges = {0};
    VEC_EACH (call, pt->calls)
        if (entries[call->callee] == 1 &&
            !code->bodies.at[call->caller.body]->repeats[call->caller.node])
            edges_add(&edges, call->caller.body, call->callee);
    Graph only_calls = graph_take(code->bodies.count, &edges);
    calls->runs_once = g_new0(bool, code->bodies.count);
    calls->runs_once[code->threads.at[MAIN_THREAD].body] = true;
    graph_spread(&only_calls, calls->runs_once);
    graph_clear(&only_calls);
    g_free(entries);
}

static void find_threads(Calls *calls, Sets *sets)
{
    const Code *code = calls->pt->code;
    calls->threads = g_new0(SetId, code->bodies.count);
    /* The bodies of one component have the same threads, and callers have higher components. */
    SetId *of_component = g_new0(SetId, code->bodies.count);
    for (ThreadId thread = 0; thread < code->threads.count; thread++)
        of_component[calls->components.of[code->threads.at[thread].body]] =
            set_single(sets, thread);
    for (uint32_t i = code->bodies.count; i-- > 0;) {
        BodyId body = calls->components.order[i];
        calls->threads[body] = of_component[calls->components.of[body]];
        VEC_EACH (callee, graph_next(&calls->callees, body)) {
            SetId *threads = &of_component[calls->components.of[*callee]];
            *threads = set_union(sets, *threads, calls->threads[body]);
        }
    }
    g_free(of_component);
}

Calls calls_new(PointsTo *pt)
{
    Calls calls = {.pt = pt};
    EdgeVec edges = {0};
    IntMap seen = {0};
    VEC_EACH (call, pt->calls)
        if (spot_node(pt->code, call->caller)->op == OP_CALL &&
            intmap_add(&seen, key_of(call->caller.body, call->callee)))
            edges_add(&edges, call->caller.body, call->callee);
    intmap_clear(&seen);
    calls.callees = graph_take(pt->code->bodies.count, &edges);
    calls.callers = graph_reversed(&calls.callees);
    calls.components = graph_components(&calls.callees);
    find_single_runs(&calls);
    find_threads(&calls, &pt->sets);
    return calls;
}

void calls_clear(Calls *calls)
{
    graph_clear(&calls->callees);
    graph_clear(&calls->callers);
    components_clear(&calls->components);
    g_free(calls->threads);
    g_free(calls->runs_once);
}

static uint32_t first_call_from(const PointsTo *pt, uint64_t key)
{
    uint32_t low = 0;
    for (uint32_t high = pt->calls.count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        Spot caller = pt->calls.at[middle].caller;
        if (key_of(caller.body, caller.node) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

Slice calls_at(const Calls *calls, Spot spot)
{
    uint64_t key = key_of(spot.body, spot.node);
    uint32_t first = first_call_from(calls->pt, key);
    return (Slice){first, first_call_from(calls->pt, key + 1) - first};
}
