#include "analyzer/cycles/runs.h"

static size_t slot_of(const Runs *runs, PointId point, State state, bool may_return)
{
    return ((size_t)point * runs->automaton->states.count + state) * 2 + may_return;
}

RunId runs_find(const Runs *runs, PointId point, State state, bool may_return)
{
    return state == DEAD ? NO_ID : runs->index[slot_of(runs, point, state, may_return)];
}

typedef VEC(RunNode) RunNodes;

static void add_successors(const Flow *flow, RunNodes *out, PointId point, State state,
                           bool may_return)
{
    VEC_EACH (next, graph_next(&flow->next, point))
        VEC_PUSH(*out, (RunNode){*next, state, may_return, HALF_NONE});
}

/* Appends the nodes that follow this one. */
static void expand(const Automaton *automaton, RunNodes *out, RunNode node)
{
    const Flow *flow = automaton->flow;
    if (node.half != HALF_NONE) {
        add_successors(flow, out, node.point, node.state, node.may_return);
        return;
    }
    for (StateSet states = automaton_after(automaton, node.point, node.state); states;)
        add_successors(flow, out, node.point, states_take(&states), node.may_return);
    VEC_EACH (callee, graph_next(&flow->callees, node.point))
        VEC_PUSH(*out, (RunNode){flow->of_body[*callee].first, node.state, false, HALF_NONE});
    BodyId body = flow->points.at[node.point].spot.body;
    if (node.may_return && flow->exit[body] == node.point)
        VEC_EACH (call, graph_next(&flow->callers, body))
            add_successors(flow, out, *call, node.state, true);
}

static RunId *index_of(const Runs *runs, RunNode node)
{
    return &runs->index[slot_of(runs, node.point, node.state, node.may_return)];
}

/* Gives each node that the starts reach some id. Counts the nodes, and returns the number of edges.
 */
static size_t mark_reached(const Runs *runs, size_t *node_count)
{
    RunNodes work = {0};
    size_t edge_count = 0;
    VEC_EACH (start, runs->nodes)
        for (VEC_PUSH(work, *start); work.count > 0; ++*node_count) {
            RunNode node = VEC_POP(work);
            uint32_t kept = work.count;
            expand(runs->automaton, &work, node);
            edge_count += work.count - kept;
            for (uint32_t i = kept; i < work.count; i++)
                if (*index_of(runs, work.at[i]) == NO_ID) {
                    *index_of(runs, work.at[i]) = 0;
                    work.at[kept++] = work.at[i];
                }
            work.count = kept;
        }
    VEC_FREE(work);
    return edge_count;
}

/* In the order of the code, so that a search along the control flow stays in the cache. */
static void number_reached(Runs *runs)
{
    const Automaton *automaton = runs->automaton;
    RunId *id = runs->index;
    for (PointId point = 0; point < automaton->flow->points.count; point++)
        for (uint32_t i = 0; i < 2 * automaton->states.count; i++, id++)
            if (*id != NO_ID)
                *id = VEC_PUSH(runs->nodes, (RunNode){point, (State)(i / 2), i % 2, HALF_NONE});
}

static Graph link_nodes(const Runs *runs, size_t edge_count)
{
    IdVec first = {0}, targets = {0};
    RunNodes next = {0};
    VEC_RESERVE(first, (size_t)runs->nodes.count + 1);
    VEC_RESERVE(targets, edge_count + 1);
    VEC_EACH (node, runs->nodes) {
        VEC_PUSH(first, targets.count);
        next.count = 0;
        expand(runs->automaton, &next, *node);
        VEC_EACH (to, next)
            VEC_PUSH(targets, *index_of(runs, *to));
    }
    VEC_PUSH(first, targets.count);
    VEC_FREE(next);
    return (Graph){runs->nodes.count, first.at, targets.at};
}

static void add_starts(Runs *runs, StartFilter *filter, const void *context)
{
    const Flow *flow = runs->automaton->flow;
    for (PointId point = 0; point < flow->points.count; point++) {
        const Event *event = flow_event(flow, point);
        for (Half half = HALF_READ;
             event && runs->is_end(runs->automaton->facts, event) && half < HALF_NONE; half++) {
            State state = transition_at(runs->automaton, point)->start[half];
            EventId id = flow->points.at[point].event;
            if (state != DEAD && (!filter || filter(context, id, half)))
                runs->starts[2 * (size_t)id + half] =
                    VEC_PUSH(runs->nodes, (RunNode){point, state, true, (uint8_t)half});
        }
    }
    runs->start_count = runs->nodes.count;
}

Runs runs_new(const Automaton *automaton, EndTest *is_end, StartFilter *filter, const void *context)
{
    const Flow *flow = automaton->flow;
    Runs runs = {.automaton = automaton,
                 .is_end = is_end,
                 .starts = ids_new_unset(2 * (size_t)flow->events->all.count)};
    runs.index = ids_new_unset(slot_of(&runs, flow->points.count, 0, false));
    add_starts(&runs, filter, context);
    size_t node_count = 0, edge_count = mark_reached(&runs, &node_count);
    VEC_RESERVE(runs.nodes, node_count + 1);
    number_reached(&runs);
    runs.next = link_nodes(&runs, edge_count);
    return runs;
}

void runs_clear(Runs *runs)
{
    VEC_FREE(runs->nodes);
    graph_clear(&runs->next);
    g_free(runs->index);
    g_free(runs->starts);
}

EventId runs_accepted(const Runs *runs, RunId id)
{
    RunNode node = runs->nodes.at[id];
    const Event *event = flow_event(runs->automaton->flow, node.point);
    if (id < runs->start_count || !event || !runs->is_end(runs->automaton->facts, event) ||
        leaving_half(event->kind) == HALF_NONE)
        return NO_ID;
    return states_have(transition_at(runs->automaton, node.point)->accepts, node.state)
               ? runs_event(runs, id)
               : NO_ID;
}
