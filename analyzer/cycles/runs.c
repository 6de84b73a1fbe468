#include "analyzer/cycles/runs.h"

static size_t slot_of(const Runs *runs, PointId point, State state, bool may_return)
{
    return ((size_t)point * runs->automaton->states.count + state) * 2 + may_return;
}

RunId runs_find(const Runs *runs, PointId point, State state, bool may_return)
{
    return state == DEAD ? NO_ID : runs->index[slot_of(runs, point, state, may_return)];
}

static void add_edge(Runs *runs, IdVec *targets, RunNode to)
{
    RunId *id = &runs->index[slot_of(runs, to.point, to.state, to.may_return)];
    if (*id == NO_ID)
        *id = VEC_PUSH(runs->nodes, to);
    VEC_PUSH(*targets, *id);
}

static void add_successors(Runs *runs, IdVec *targets, RunId from, PointId point, State state)
{
    bool may_return = runs->nodes.at[from].may_return;
    VEC_EACH (next, graph_next(&runs->automaton->flow->next, point))
        add_edge(runs, targets, (RunNode){*next, state, may_return, HALF_NONE});
}

static void expand(Runs *runs, IdVec *targets, RunId id)
{
    const Flow *flow = runs->automaton->flow;
    RunNode node = runs->nodes.at[id];
    if (id < runs->start_count) {
        add_successors(runs, targets, id, node.point, node.state);
        return;
    }
    for (StateSet states = automaton_after(runs->automaton, node.point, node.state); states;)
        add_successors(runs, targets, id, node.point, states_take(&states));
    VEC_EACH (callee, graph_next(&flow->callees, node.point))
        add_edge(runs, targets,
                 (RunNode){flow->of_body[*callee].first, node.state, false, HALF_NONE});
    BodyId body = flow->points.at[node.point].spot.body;
    if (node.may_return && flow->exit[body] == node.point)
        VEC_EACH (call, graph_next(&flow->callers, body))
            add_successors(runs, targets, id, *call, node.state);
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
    /* The nodes are expanded in order, which gives the graph's rows as they are. */
    IdVec first = {0}, targets = {0};
    size_t most_nodes = slot_of(&runs, flow->points.count, 0, false) + runs.start_count;
    VEC_RESERVE(runs.nodes, most_nodes + 1);
    VEC_RESERVE(first, most_nodes + 1);
    VEC_RESERVE(targets, 2 * most_nodes + 1);
    for (RunId id = 0; id < runs.nodes.count; id++) {
        VEC_PUSH(first, targets.count);
        expand(&runs, &targets, id);
    }
    VEC_PUSH(first, targets.count);
    runs.next = (Graph){runs.nodes.count, first.at, targets.at};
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
