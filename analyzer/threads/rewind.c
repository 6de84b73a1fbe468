#include "analyzer/threads/rewind.h"

static Linear constant_of(const Linear *sum)
{
    return (Linear){.constant = sum->constant, .is_lost = sum->is_lost};
}

static Term term_for(Term old, BodyId body, uint32_t id)
{
    return (Term){body, id, old.is_truth, old.factor};
}

static void add_value(Linear *sum, const Code *code, Term value)
{
    linear_add_value(sum, code->bodies.at[value.body], value);
}

static void rewind_counter(Counters *counters, Linear *result, Term term, Spot spot)
{
    const Code *code = events_code(counters->events);
    CounterEffect effect = counter_effect(counters, term.id, spot);
    if (effect == COUNTER_KEPT)
        linear_add_term(result, term);
    else if (effect == COUNTER_SET)
        add_value(result, code, term_for(term, spot.body, spot_node(code, spot)->b));
    else if (effect == COUNTER_CHANGED)
        linear_add_unknown(result, term);
}

static void rewind_value(Counters *counters, Linear *result, Term term, Spot spot)
{
    const Body *body = events_code(counters->events)->bodies.at[term.body];
    const Node *node = body_definition(body, term.id);
    if (term.body != spot.body || !node || node->op == OP_PHI ||
        body->anchor[term.id] != spot.node) {
        linear_add_term(result, term);
        return;
    }
    CounterId counter = node->op == OP_LOAD ? counter_loaded(counters, spot) : NO_ID;
    if (counter == NO_ID)
        linear_add_unknown(result, term);
    else
        linear_add_term(result, term_for(term, NO_ID, counter));
}

Linear rewind_node(Counters *counters, const Linear *sum, Spot spot)
{
    Linear result = constant_of(sum);
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
        if (term->body == NO_ID)
            rewind_counter(counters, &result, *term, spot);
        else
            rewind_value(counters, &result, *term, spot);
    return result;
}

Linear rewind_edge(const Code *code, const Linear *sum, Spot join, uint32_t edge)
{
    const Body *body = code->bodies.at[join.body];
    Linear result = constant_of(sum);
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++) {
        const Node *phi = term->body == join.body ? body_definition(body, term->id) : NULL;
        if (phi && phi->op == OP_PHI && phi->detail == join.node)
            add_value(&result, code,
                      term_for(*term, join.body, body->operands.at[phi->extra.first + edge]));
        else
            linear_add_term(&result, *term);
    }
    return result;
}

Linear rewind_return(const Code *code, const Linear *sum, CallEdge call)
{
    const Body *caller = code->bodies.at[call.caller.body];
    Linear result = constant_of(sum);
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++) {
        bool is_here = term->body == call.caller.body;
        if (is_here && caller->definition[term->id] == call.caller.node)
            add_value(&result, code,
                      term_for(*term, call.callee, code->bodies.at[call.callee]->result));
        else if (is_here && caller->anchor[term->id] == call.caller.node &&
                 body_definition(caller, term->id)->op != OP_PHI)
            linear_add_unknown(&result, *term);
        else
            linear_add_term(&result, *term);
    }
    return result;
}

/* NO_ID if the variable is no parameter, or the call gives it no value. */
static VarId argument_for(const Code *code, CallEdge call, VarId var)
{
    const Body *caller = code->bodies.at[call.caller.body];
    const IdVec *parameters = &code->bodies.at[call.callee]->parameters;
    Members arguments = body_extra(caller, &caller->nodes.at[call.caller.node]);
    for (uint32_t i = 0; i < MIN(parameters->count, arguments.count); i++)
        if (parameters->at[i] == var)
            return arguments.at[i];
    return NO_ID;
}

Linear rewind_entry(const Code *code, const Linear *sum, CallEdge call)
{
    Linear result = constant_of(sum);
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
        if (term->body == call.callee)
            add_value(&result, code,
                      term_for(*term, call.caller.body, argument_for(code, call, term->id)));
        else
            linear_add_term(&result, *term);
    return result;
}

static bool is_fixed_in_loop(Counters *counters, Term term, LoopId loop)
{
    const Body *body = events_code(counters->events)->bodies.at[term.body];
    if (body->anchor[term.id] < body->loops.at[loop].header)
        return true;
    Spot load = {term.body, body->definition[term.id]};
    CounterId counter =
        body->nodes.at[load.node].op == OP_LOAD ? counter_loaded(counters, load) : NO_ID;
    return counter != NO_ID && !loop_may_change_counter(counters, counter, term.body, loop);
}

bool loop_exit_fact(Counters *counters, Spot branch, bool is_taken, Linear *fact)
{
    const Code *code = events_code(counters->events);
    const Body *body = code->bodies.at[branch.body];
    LoopId loop = body->loop[branch.node];
    CountedLoop counted;
    int64_t start = 0;
    if (!loop_is_counted(body, loop, &counted) || counted.test != branch.node ||
        counted.leaves_if != is_taken || !body_constant(body, counted.start, &start))
        return false;
    Linear rounds = linear_difference(body, counted.bound, counted.start, 0);
    for (uint32_t i = 0; i < rounds.count; i++)
        if (!is_fixed_in_loop(counters, rounds.terms[i], loop))
            return false;
    *fact = linear_difference(body, counted.counter, counted.bound, -counted.includes_bound);
    return !rounds.is_lost && rounds.count > 0;
}
