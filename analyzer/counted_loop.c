#include "analyzer/counted_loop.h"

#include "alias/address.h"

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
    const Node *sum = body_definition(body, value_unconverted(body, var));
    int64_t step = 0;
    return sum && sum->op == OP_ARITH && sum->arith == ARITH_ADD &&
           value_unconverted(body, sum->a) == counter && body_constant(body, sum->b, &step) &&
           step == 1;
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
    const Node *test = branch->op == OP_BRANCH ? body_definition(body, branch->a) : NULL;
    if (!test || test->op != OP_ARITH || test->arith < ARITH_NE || test->arith > ARITH_BELOW_EQ ||
        body->loop[id] != loop || body_in_loop(body, branch->other, loop))
        return false;
    VarId counter = value_unconverted(body, test->a);
    *counted = (CountedLoop){counter, start_of(body, body->loops.at[loop].header, counter),
                             value_unconverted(body, test->b),
                             test->arith == ARITH_LE || test->arith == ARITH_BELOW_EQ, id};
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
