
#include "cfg/body/values.h"

/* Whether no round of the loop can end without passing the node. */
static bool loop_always_passes(const Body *body, LoopId loop, NodeId node)
{
    NodeId header = body->loops.at[loop].header;
    VEC_EACH (latch, graph_next(&body->predecessors, header))
        if (*latch >= header && !body_dominates(body, node, *latch))
            return false;
    return true;
}

bool body_is_reducible(const Body *body)
{
    for (NodeId id = 0; id < body->flow_count; id++)
        VEC_EACH (from, graph_next(&body->predecessors, id))
            if (*from >= id && !body_dominates(body, id, *from))
                return false;
    return true;
}

static bool is_increment_of(const Body *body, VarId var, VarId counter)
{
    Linear step = linear_difference(body, var, counter, 0);
    return !step.is_lost && step.count == 0 && step.constant == 1;
}

/* The counter's one value on entry, if each way round adds 1 to it; else NO_ID. */
static VarId start_of(const Body *body, NodeId header, VarId counter)
{
    const Node *phi = body_definition(body, counter);
    if (!phi || phi->op != OP_PHI || phi->detail != header)
        return NO_ID;
    Members from = graph_next(&body->predecessors, header);
    Members values = body_extra(body, phi);
    VarId start = NO_ID;
    for (uint32_t i = 0; i < values.count; i++) {
        bool enters = from.at[i] < header;
        if (enters ? start != NO_ID && start != body->number[values.at[i]]
                   : !is_increment_of(body, values.at[i], counter))
            return NO_ID;
        start = enters ? body->number[values.at[i]] : start;
    }
    return start;
}

static bool is_counting_test(const Body *body, LoopId loop, NodeId id, CountedLoop *counted)
{
    const Node *branch = &body->nodes.at[id];
    if (branch->op != OP_BRANCH || body->loop[id] != loop ||
        body_in_loop(body, branch->next, loop) == body_in_loop(body, branch->other, loop))
        return false;
    bool leaves_if = body_in_loop(body, branch->other, loop);
    bool stays_if = !leaves_if;
    const Node *test = body_definition(body, value_tested(body, branch->a, &stays_if));
    if (!test || test->op != OP_ARITH || !arith_is(test, TRAIT_COMPARES) ||
        test->arith == (stays_if ? ARITH_EQ : ARITH_NE))
        return false;
    /* It stays while a < b, or while !(a <= b), which is b < a; or while the two differ. */
    bool is_equality = arith_is(test, TRAIT_COMMUTES);
    NodeId header = body->loops.at[loop].header;
    bool counts_b =
        is_equality ? start_of(body, header, value_unconverted(body, test->a)) == NO_ID : !stays_if;
    VarId counter = value_unconverted(body, counts_b ? test->b : test->a);
    *counted = (CountedLoop){counter,
                             start_of(body, header, counter),
                             value_unconverted(body, counts_b ? test->a : test->b),
                             !is_equality && (test->arith == ARITH_LE) == stays_if,
                             id,
                             leaves_if};
    return counted->start != NO_ID && loop_always_passes(body, loop, id);
}

bool loop_is_counted(const Body *body, LoopId loop, CountedLoop *counted)
{
    if (loop == NO_ID)
        return false;
    NodeId header = body->loops.at[loop].header;
    Members from = graph_next(&body->predecessors, header);
    /* The test dominates every latch, so it is on the way up from any of them. */
    for (NodeId id = from.at[from.count - 1];; id = body->dominator[id]) {
        if (is_counting_test(body, loop, id, counted))
            return true;
        if (id <= header)
            return false;
    }
}
