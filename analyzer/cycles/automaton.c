#include "analyzer/cycles/automaton.h"

static void replan(uint8_t *order, MemoryOrder planned)
{
    if (planned != ORDER_RELAXED)
        *order = (uint8_t)planned;
}

static bool find_shape(const Automaton *a, PointId point, const Planned *planned, Shape *shape)
{
    const Flow *flow = a->flow;
    const Event *event = flow_event(flow, point);
    const Node *node = flow_node(flow, point);
    if (!event) {
        bool is_fenced =
            planned && node->op == OP_SITE && planned[node->detail].order != ORDER_RELAXED;
        *shape = (Shape){.kind = EVENT_FENCE,
                         .order = is_fenced ? (uint8_t)planned[node->detail].order : ORDER_RELAXED};
        return is_fenced;
    }
    *shape = a->facts->shapes[event->id];
    SiteId site =
        planned && event_is_access(event) ? event_access(flow->events, event)->site : NO_ID;
    if (site != NO_ID) {
        bool has_failed = event->kind == EVENT_FAILED_CAS;
        replan(has_failed ? &shape->other_outcome : &shape->order, planned[site].order);
        replan(has_failed ? &shape->order : &shape->other_outcome, planned[site].failure_order);
    }
    return true;
}

static void list_transitions(Automaton *a, const Planned *planned)
{
    Interner shapes = {0};
    a->transition_at = ids_new_unset(a->flow->points.count);
    for (PointId point = 0; point < a->flow->points.count; point++) {
        Shape shape;
        if (!a->flow->points.at[point].is_chosen || !find_shape(a, point, planned, &shape))
            continue;
        a->transition_at[point] = intern(&shapes, &shape, sizeof shape);
        if (a->transition_at[point] == a->transitions.count)
            VEC_PUSH(a->transitions, (Transition){.shape = shape});
    }
    interner_clear(&shapes);
}

State automaton_state(const Automaton *a, StatePair pair)
{
    pair.reference = a->tracking == TRACK_TARGET ? ORDERED_BEFORE_ALL : pair.reference;
    pair.target = a->tracking == TRACK_REFERENCE ? 0 : pair.target;
    for (uint32_t state = 0; state < a->states.count; state++)
        if (a->states.at[state].reference == pair.reference &&
            a->states.at[state].target == pair.target)
            return (State)state;
    return DEAD;
}

static State add_state(Automaton *a, StatePair pair)
{
    pair.reference = a->tracking == TRACK_TARGET ? ORDERED_BEFORE_ALL : pair.reference;
    pair.target = a->tracking == TRACK_REFERENCE ? 0 : pair.target;
    State known = automaton_state(a, pair);
    if (known != DEAD || pair.target == ORDERED_BEFORE_ALL)
        return known;
    g_assert(a->states.count < MAX_STATES); /* at most 46 pairs of states can occur */
    return (State)VEC_PUSH(a->states, pair);
}

static void fill_tables(Automaton *a)
{
    VEC_EACH (t, a->transitions)
        for (Half half = HALF_READ; half < HALF_NONE; half++) {
            bool is_entry = entering_half(t->shape.kind, HALF_READ) == half ||
                            entering_half(t->shape.kind, HALF_WRITE) == half;
            t->start[half] =
                !is_entry ? DEAD
                          : add_state(a, (StatePair){order_start(a->reference, t->shape, half),
                                                     order_start(a->target, t->shape, half)});
        }
    for (uint32_t state = 0; state < a->states.count; state++)
        VEC_EACH (t, a->transitions) {
            StatePair pair = a->states.at[state];
            bool target_orders =
                a->tracking != TRACK_REFERENCE && order_holds(a->target, pair.target, t->shape);
            t->target_orders |= (StateSet)target_orders << state;
            t->accepts |=
                (StateSet)(!target_orders && order_holds(a->reference, pair.reference, t->shape))
                << state;
            t->next[state] =
                add_state(a, (StatePair){order_after(a->reference, pair.reference, t->shape),
                                         order_after(a->target, pair.target, t->shape)});
        }
}

static StateSet only(State state)
{
    return state == DEAD ? 0 : (StateSet)1 << state;
}

StateSet automaton_after(const Automaton *a, PointId point, State state)
{
    const Transition *transition = transition_at(a, point);
    if (transition)
        return only(transition->next[state]);
    Members callees = graph_next(&a->flow->callees, point);
    StateSet states = callees.count == 0 || a->flow->points.at[point].may_skip ? only(state) : 0;
    VEC_EACH (callee, callees)
        states |= a->summaries[(size_t)*callee * a->states.count + state];
    return states;
}

/* The states at the body's exit, from one state at its entry. */
static StateSet run_through(const Automaton *a, BodyId body, State first, StateSet *reached,
                            IdVec *work)
{
    Slice span = a->flow->of_body[body];
    for (uint32_t i = 0; i < span.count; i++)
        reached[i] = 0;
    reached[0] = only(first);
    VEC_PUSH(*work, span.first);
    while (work->count > 0) {
        PointId point = VEC_POP(*work);
        StateSet after = 0;
        for (StateSet states = reached[point - span.first]; states;)
            after |= automaton_after(a, point, states_take(&states));
        VEC_EACH (next, graph_next(&a->flow->next, point))
            if (after & ~reached[*next - span.first]) {
                reached[*next - span.first] |= after;
                VEC_PUSH(*work, *next);
            }
    }
    return reached[a->flow->exit[body] - span.first];
}

static bool summarise(void *context, BodyId body)
{
    Automaton *a = context;
    if (a->flow->exit[body] == NO_ID || graph_next(&a->flow->callers, body).count == 0)
        return false;
    StateSet *reached = g_new(StateSet, a->flow->of_body[body].count);
    IdVec work = {0};
    bool has_changed = false;
    for (uint32_t state = 0; state < a->states.count; state++) {
        StateSet states = run_through(a, body, (State)state, reached, &work);
        StateSet *summary = &a->summaries[(size_t)body * a->states.count + state];
        has_changed |= states != *summary;
        *summary = states;
    }
    VEC_FREE(work);
    g_free(reached);
    return has_changed;
}

Automaton automaton_new(const Facts *facts, const Flow *flow, ModelPair models, Tracking tracking,
                        const Planned *planned)
{
    Automaton a = {.facts = facts,
                   .flow = flow,
                   .reference = {models.reference, true},
                   .target = {models.target, false},
                   .tracking = tracking};
    list_transitions(&a, planned);
    fill_tables(&a);
    a.summaries = g_new0(StateSet, (size_t)flow->callers.count * a.states.count + 1);
    summarise_bodies(flow, summarise, &a);
    return a;
}

void automaton_clear(Automaton *a)
{
    VEC_FREE(a->states);
    VEC_FREE(a->transitions);
    g_free(a->transition_at);
    g_free(a->summaries);
}
