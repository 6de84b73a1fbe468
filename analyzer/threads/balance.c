#include "analyzer/threads/balance.h"

#include "base/heap.h"

#include <string.h>

enum {
    MAX_DECIDING_BRANCHES = 6,
    MAX_CLIMB = 4096,
    MAX_RISES = 2, /* of a goal at the head of a loop; more, and it is no invariant */
    MAX_VISITS = 2,
    MAX_NESTED_CHOICES = 256,
    STEPS_FOR_PROOF = 1 << 15,
    STEPS_FOR_ALL = 1 << 19,
};

/* It has to hold just before the node. */
typedef struct {
    Spot spot;
    Linear sum;
} Goal;

/* The strongest goal so far of one spot and one set of terms. */
typedef struct {
    int32_t constant;
    uint32_t rises; /* 0 if there is none */
} Claim;

typedef struct {
    uint32_t id;
    Claim before;
} Undo;

struct Balance {
    Ledger *ledger;
    const Code *code;
    SetId threads;
    bool *matters;   /* for each body: it, or something it calls, starts or joins the threads */
    IntMap weights;  /* key_of(body, branch) -> how many creates and joins it decides */
    IntMap creating; /* the same keys, for the branches in the loop of a create */
    Interner keys;   /* of claims */
    VEC(Claim) claims;
    VEC(Undo) undo;
    IntMap failures; /* key_of(claim, constant) */
    uint64_t limit;
    VEC(uint64_t) open_edges; /* of branches, at which proofs are under way */
};

/* The goals that one attempt has yet to follow, latest node first. */
typedef struct {
    Balance *b;
    VEC(Goal) goals;
    Heap queue;
    bool has_failed;
} Attempt;

static void climb(const Body *body, NodeId from, NodeId top, NodeId node, IdVec *branches)
{
    uint32_t limit = branches->count + MAX_DECIDING_BRANCHES;
    for (unsigned steps = 0; steps < MAX_CLIMB && branches->count < limit; steps++) {
        const Node *branch = &body->nodes.at[from];
        if (branch->op == OP_BRANCH && branch->next != NO_ID && branch->other != NO_ID &&
            branch->next != branch->other &&
            (from > node || body_dominates(body, branch->next, node) ||
             body_dominates(body, branch->other, node)))
            VEC_PUSH(*branches, from);
        if (from <= top)
            return;
        from = body->dominator[from];
    }
}

void find_deciding_branches(const Body *body, NodeId node, IdVec *branches)
{
    climb(body, node, ENTRY_NODE, node, branches);
    if (body->loop[node] == NO_ID)
        return;
    Members from = graph_next(&body->predecessors, body->loops.at[body->loop[node]].header);
    climb(body, from.at[from.count - 1], body->loops.at[body->loop[node]].header, node, branches);
    ids_sort_unique(branches);
}

static void weigh_branches(Balance *b, Spot spot)
{
    const Body *body = b->code->bodies.at[spot.body];
    IdVec branches = {0};
    find_deciding_branches(body, spot.node, &branches);
    VEC_EACH (branch, branches) {
        bool is_near = body->loop[*branch] == body->loop[spot.node];
        uint32_t *weight = intmap_slot(&b->weights, key_of(spot.body, *branch));
        *weight = (*weight == NO_ID ? 0 : *weight) + is_near;
        if (is_near && body->nodes.at[spot.node].op == OP_SPAWN)
            intmap_add(&b->creating, key_of(spot.body, *branch));
    }
    b->matters[spot.body] = true;
    VEC_FREE(branches);
}

static bool joins_one(const Balance *b, EventId join)
{
    SetId joined = b->ledger->joined[join];
    return joined != EMPTY_SET &&
           set_difference(events_sets(b->ledger->events), joined, b->threads) == EMPTY_SET;
}

Balance *balance_new(Ledger *ledger, SetId threads)
{
    const Calls *calls = ledger->events->locations->calls;
    Balance *b = g_new(Balance, 1);
    *b = (Balance){.ledger = ledger,
                   .code = calls->pt->code,
                   .threads = threads,
                   .matters = g_new0(bool, calls->callers.count)};
    VEC_EACH (thread, set_members(&calls->pt->sets, threads))
        weigh_branches(
            b, (Spot){b->code->threads.at[*thread].creator, b->code->threads.at[*thread].node});
    VEC_EACH (join, ledger->joins)
        if (joins_one(b, *join))
            weigh_branches(b, ledger->events->all.at[*join].spot);
    graph_spread(&calls->callers, b->matters);
    for (BodyId body = 0; body < calls->callers.count; body++)
        if (b->matters[body])
            VEC_EACH (call, graph_next(&ledger->entries, body))
                weigh_branches(b, calls->pt->calls.at[*call].caller);
    return b;
}

void balance_free(Balance *b)
{
    g_free(b->matters);
    intmap_clear(&b->weights);
    intmap_clear(&b->creating);
    interner_clear(&b->keys);
    VEC_FREE(b->claims);
    VEC_FREE(b->undo);
    VEC_FREE(b->open_edges);
    intmap_clear(&b->failures);
    g_free(b);
}

static uint32_t claim_for(Balance *b, const Goal *goal)
{
    struct {
        Spot spot;
        Term terms[MAX_TERMS];
    } key = {.spot = goal->spot};
    memcpy(key.terms, goal->sum.terms, sizeof key.terms);
    uint32_t id = intern(&b->keys, &key, sizeof key);
    if (id == b->claims.count)
        VEC_PUSH(b->claims, (Claim){0, 0});
    return id;
}

/* Says whether the goal is new, and so has to be followed. */
static bool stake_claim(Attempt *a, const Goal *goal)
{
    Balance *b = a->b;
    const Body *body = b->code->bodies.at[goal->spot.body];
    uint32_t id = claim_for(b, goal);
    Claim old = b->claims.at[id];
    if (old.rises > 0 && old.constant >= goal->sum.constant)
        return false;
    LoopId loop = body->loop[goal->spot.node];
    a->has_failed |=
        old.rises > MAX_RISES && loop != NO_ID && body->loops.at[loop].header == goal->spot.node;
    VEC_PUSH(b->undo, (Undo){id, old});
    b->claims.at[id] = (Claim){goal->sum.constant, old.rises + 1};
    return true;
}

static void require(Attempt *a, Spot spot, Linear sum)
{
    a->has_failed |= sum.is_lost || (sum.count == 0 && sum.constant > 0);
    if (!a->has_failed)
        heap_push(&a->queue, NO_ID - spot.node, VEC_PUSH(a->goals, (Goal){spot, sum}));
}

/* The greatest value of the sum; it is lost if there is none. */
static Linear at_most(const Linear *sum)
{
    Linear most = {.constant = sum->constant};
    for (uint32_t i = 0; i < sum->count; i++)
        linear_add_unknown(&most, sum->terms[i]);
    return most;
}

static bool is_never_positive(const Linear *sum)
{
    Linear most = at_most(sum);
    return !most.is_lost && most.constant <= 0;
}

static bool affects(const Balance *b, BodyId callee, const Linear *sum)
{
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
        if (term->body == NO_ID && b->ledger->counters.writers.at[term->id][callee])
            return true;
    return b->matters[callee];
}

/* A term cannot say which of the calls of a recursive function it belongs to. */
static bool may_confuse_calls(const Balance *b, BodyId callee, const Linear *sum)
{
    const Components *components = &b->ledger->events->locations->calls->components;
    for (const Term *term = sum->terms; term < sum->terms + sum->count; term++)
        if (term->body != NO_ID && components->of[term->body] == components->of[callee])
            return true;
    return false;
}

/* Says whether the call may also pass without any effect on the goal. */
static bool enter_callees(Attempt *a, Spot spot, const Linear *sum)
{
    const Balance *b = a->b;
    const Calls *calls = b->ledger->events->locations->calls;
    Slice edges = calls_at(calls, spot);
    bool may_pass = edges.count == 0;
    for (uint32_t i = 0; i < edges.count; i++) {
        CallEdge call = calls->pt->calls.at[edges.first + i];
        NodeId exit = b->code->bodies.at[call.callee]->exit;
        if (!affects(b, call.callee, sum)) {
            may_pass = true;
        } else if (exit != NO_ID) {
            a->has_failed |= may_confuse_calls(b, call.callee, sum);
            require(a, (Spot){call.callee, exit}, rewind_return(b->code, sum, call));
        }
    }
    return may_pass;
}

/* For a sum that has to hold just after the node. */
static void require_after(Attempt *a, Spot spot, Linear sum)
{
    const Balance *b = a->b;
    const Events *events = b->ledger->events;
    const Node *node = spot_node(b->code, spot);
    if (node->op == OP_CALL && !enter_callees(a, spot, &sum))
        return;
    EventId id = event_at(events, spot);
    if (node->op == OP_SPAWN && set_has(events_sets(events), b->threads, (ThreadId)node->imm))
        linear_add_constant(&sum, 1);
    else if (id != NO_ID && joins_one(b, id))
        linear_add_constant(&sum, -1);
    sum = rewind_node(&b->ledger->counters, &sum, spot);
    bool has_none = id != NO_ID &&
                    set_intersection(events_sets(events), b->ledger->counters.threads->started[id],
                                     b->threads) == EMPTY_SET;
    if (sum.is_lost || !has_none || !is_never_positive(&sum))
        require(a, spot, sum);
}

static bool proves(Balance *b, Spot spot, Linear sum);

/* If sum - fact is at most 0, and the fact is, then so is the sum. */
static bool proves_with(Balance *b, Spot branch, const Linear *sum, const Linear *fact)
{
    uint32_t weight = intmap_get(&b->weights, key_of(branch.body, branch.node));
    Linear once = *sum;
    Linear for_each = *sum;
    linear_add_sum(&once, fact, -1);
    linear_add_sum(&for_each, fact, -(int32_t)weight);
    return proves(b, branch, once) || (weight > 1 && proves(b, branch, for_each));
}

static bool proves_along(Balance *b, Spot branch, bool is_taken, const Linear *sum)
{
    Linear facts[MAX_BRANCH_FACTS];
    /* No number of threads is negative. */
    bool ends_creating = intmap_get(&b->creating, key_of(branch.body, branch.node)) != NO_ID;
    if (ends_creating && sum->count > 0 &&
        loop_exit_fact(&b->ledger->counters, branch, is_taken, facts) &&
        proves_with(b, branch, sum, facts))
        return true;
    uint32_t count = branch_facts(b->code->bodies.at[branch.body], branch.node, is_taken, facts);
    bool is_proved = proves(b, branch, *sum);
    for (uint32_t i = 0; i < count && !is_proved; i++)
        is_proved = proves_with(b, branch, sum, &facts[i]);
    return is_proved;
}

/* A search that keeps coming round to one edge with new sums is getting nowhere. */
static bool proves_at_branch(Balance *b, Spot branch, NodeId successor, const Linear *sum)
{
    const Node *node = spot_node(b->code, branch);
    uint64_t edge = key_of(branch.body, 2 * branch.node + (successor == node->next));
    unsigned visits = 0;
    VEC_EACH (open, b->open_edges)
        visits += *open == edge;
    if (visits >= MAX_VISITS || b->open_edges.count >= MAX_NESTED_CHOICES)
        return false;
    VEC_PUSH(b->open_edges, edge);
    bool is_proved = proves_along(b, branch, successor == node->next, sum);
    b->open_edges.count--;
    return is_proved;
}

/* The sum at the start of a thread. */
static Linear at_start(const Balance *b, const Goal *goal)
{
    Linear sum = {.constant = goal->sum.constant};
    bool is_main = goal->spot.body == b->code->threads.at[MAIN_THREAD].body;
    for (const Term *term = goal->sum.terms; term < goal->sum.terms + goal->sum.count; term++)
        if (!is_main || term->body != NO_ID ||
            !counter_starts_at_zero(&b->ledger->counters, term->id))
            linear_add_term(&sum, *term);
    return sum;
}

static void leave_body(Attempt *a, const Goal *goal)
{
    const Balance *b = a->b;
    const PointsTo *pt = b->ledger->events->locations->pt;
    Members entries = graph_next(&b->ledger->entries, goal->spot.body);
    Linear first = at_start(b, goal);
    a->has_failed |= entries.count == 0 && !is_never_positive(&first);
    VEC_EACH (id, entries)
        require(a, pt->calls.at[*id].caller, rewind_entry(b->code, &goal->sum, pt->calls.at[*id]));
}

/* Whether it follows from a claim that all the threads are over. */
static bool is_implied(Balance *b, const Goal *goal)
{
    uint32_t id = claim_for(b, &(Goal){.spot = goal->spot});
    return goal->sum.count > 0 && is_never_positive(&goal->sum) && b->claims.at[id].rises > 0 &&
           b->claims.at[id].constant >= 0;
}

static bool is_weighed(const Balance *b, Spot branch)
{
    return intmap_get(&b->weights, key_of(branch.body, branch.node)) != NO_ID;
}

static void follow(Attempt *a, Goal goal)
{
    Balance *b = a->b;
    const Body *body = b->code->bodies.at[goal.spot.body];
    const Node *node = &body->nodes.at[goal.spot.node];
    Members from = graph_next(&body->predecessors, goal.spot.node);
    bool may_come_again = from.count != 1 || node->other != NO_ID || node->op == OP_CALL ||
                          goal.spot.node == body->exit ||
                          is_weighed(b, (Spot){goal.spot.body, from.at[0]});
    if (may_come_again && (is_implied(b, &goal) || !stake_claim(a, &goal)))
        return;
    if (goal.spot.node == ENTRY_NODE)
        leave_body(a, &goal);
    for (uint32_t i = 0; i < from.count && !a->has_failed; i++) {
        Spot earlier = {goal.spot.body, from.at[i]};
        Linear sum = rewind_edge(b->code, &goal.sum, goal.spot, i);
        if (!is_weighed(b, earlier))
            require_after(a, earlier, sum);
        else
            a->has_failed |= !proves_at_branch(b, earlier, goal.spot.node, &sum);
    }
}

/* Claims stand while their attempt does: each is proved, or is being proved further up. */
static bool proves(Balance *b, Spot spot, Linear sum)
{
    uint64_t key = key_of(claim_for(b, &(Goal){spot, sum}), (uint32_t)sum.constant);
    if (sum.is_lost || intmap_get(&b->failures, key) != NO_ID)
        return false;
    Attempt a = {.b = b};
    uint32_t undo = b->undo.count;
    require_after(&a, spot, sum);
    while (a.queue.count > 0 && !a.has_failed) {
        Goal goal = a.goals.at[heap_pop(&a.queue)];
        /* Sites do not count, so that check and fix prove the same. */
        b->ledger->steps += spot_node(b->code, goal.spot)->op != OP_SITE;
        a.has_failed = b->ledger->steps > b->limit;
        follow(&a, goal);
    }
    for (; a.has_failed && b->undo.count > undo; b->undo.count--)
        b->claims.at[VEC_LAST(b->undo).id] = VEC_LAST(b->undo).before;
    if (a.has_failed)
        intmap_add(&b->failures, key);
    VEC_FREE(a.goals);
    VEC_FREE(a.queue);
    return !a.has_failed;
}

bool balance_is_zero_after(Balance *b, Spot spot)
{
    b->limit = MIN(b->ledger->steps + STEPS_FOR_PROOF, STEPS_FOR_ALL);
    intmap_reset(&b->failures);
    return b->ledger->steps < b->limit && proves(b, spot, (Linear){0});
}
