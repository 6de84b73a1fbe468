/* A walk carries the kinds of pair that are still open. Fences close them, and an access is the end
 * of those that are open when it is met. This is the paper's ReachWO, for all pairs at once. */
#include "analyzer/repair/walk.h"

typedef struct {
    Walker *walker;
    const Route *route;
    Direction direction;
    const Ends *near; /* the ends on the other side, or NULL while those are being collected */
    Ends found;
    PairSet settled; /* nothing further can change what is known of these */
} Walk;

void walker_clear(Walker *walker)
{
    VEC_FREE(walker->seen);
    VEC_FREE(walker->touched);
    VEC_FREE(walker->pending);
}

Lowering node_lowering(const Program *program, const Node *node, Side side)
{
    return shape_lower(side, node_shape(node, program->accesses.at[node->detail].order,
                                        program->accesses.at[node->detail].failure_order));
}

static void meet(Walk *walk, NodeId n, PairSet pairs)
{
    const StaticCell *cell = &walk->route->routine->steps[n].cell;
    if (walk->near && walk->near->twin == n)
        return;
    if (walk->walker->spares_initialisers && walk->direction == FORWARD &&
        walk->route->routine->steps[n].initialises)
        return;
    for (pairs &= ~walk->settled; pairs; pairs &= pairs - 1) {
        int kind = __builtin_ctz(pairs);
        PairSet bit = 1U << kind;
        const StaticCell *other = walk->near                ? walk->near->cells[kind]
                                  : walk->found.pairs & bit ? walk->found.cells[kind]
                                                            : cell;
        bool is_same = walk->walker->spares_same_cell && other && cell_is_same(cell, other);
        if (!is_same || !walk->near)
            walk->found.pairs |= bit;
        walk->found.cells[kind] = is_same ? cell : NULL;
        walk->settled |= is_same || walk->route->is_thorough ? 0 : bit;
    }
}

static PairSet ending_with(const Walk *walk, Insn insn)
{
    return walk->direction == FORWARD ? pairs_to(insn) : pairs_from(insn);
}

static PairSet pass_instructions(Walk *walk, NodeId n, const Lowering *lowering, PairSet open)
{
    unsigned count = 0;
    while (lowering->at[count] != INSN_END)
        count++;
    for (unsigned i = 0; i < count; i++) {
        Insn insn = lowering->at[walk->direction == FORWARD ? i : count - 1 - i];
        open &= ~pairs_across(insn);
        if (walk->route->routine->steps[n].role == STEP_SHARED)
            meet(walk, n, open & ending_with(walk, insn));
    }
    return open;
}

static const SiteFence *edit_at(const Walker *walker, SiteId site)
{
    return walker->edits && site != NO_ID && walker->edits[site].is_set ? &walker->edits[site]
                                                                        : NULL;
}

/* It counts as a plain access, which no model orders more than another. */
static void meet_any_access(Walk *walk, NodeId n, PairSet open)
{
    meet(walk, n, open & (ending_with(walk, INSN_READ) | ending_with(walk, INSN_WRITE)));
}

static bool follows_directive(const Site *site)
{
    return site->intrusion <= INTRUSION_BRACES && site->previous_end == 0;
}

/* Returns what is still open on the far side of the node. */
static PairSet pass(Walk *walk, NodeId n, PairSet open)
{
    const Walker *walker = walk->walker;
    const Node *node = &walk->route->routine->body->nodes.at[n];
    const SiteFence *edit = NULL;
    switch (walk->route->routine->steps[n].role) {
    case STEP_NONE:
        return open;
    case STEP_BOUNDARY:
    case STEP_BUFFERS:
    case STEP_LIBRARY:
        meet_any_access(walk, n, open);
        return open;
    case STEP_SITE:
        if (walk->near && walk->route->stops && walk->route->stops(walk->route->context, n))
            return 0;
        if (walker->minds_other_builds &&
            follows_directive(&walker->program->sites.at[node->detail]))
            meet_any_access(walk, n, open);
        edit = edit_at(walker, node->detail);
        return edit ? open & ~pairs_fenced(walker->model, edit->order) : open;
    case STEP_FENCE:
        edit = edit_at(walker, walker->program->accesses.at[node->detail].site);
        break;
    case STEP_PRIVATE:
    case STEP_SHARED:
        break;
    }
    if (edit)
        return open & ~pairs_fenced(walker->model, edit->order);
    Lowering lowering = node_lowering(walker->program, node, (Side){walker->model, false});
    return pass_instructions(walk, n, &lowering, open);
}

static void enter(Walker *walker, NodeId n, PairSet open)
{
    if (n == NO_ID || !(open & ~walker->seen.at[n]))
        return;
    if (!walker->seen.at[n])
        VEC_PUSH(walker->touched, n);
    walker->seen.at[n] |= open;
    VEC_PUSH(walker->pending, n);
}

static void leave(const Walk *walk, NodeId n, PairSet open)
{
    const Routine *routine = walk->route->routine;
    if (walk->direction == FORWARD) {
        enter(walk->walker, routine->body->nodes.at[n].next, open);
        enter(walk->walker, routine->body->nodes.at[n].other, open);
        return;
    }
    VEC_EACH (earlier, graph_next(&routine->body->predecessors, n))
        enter(walk->walker, *earlier, open);
}

/* Goes on from the route's node for as long as some open pair is not settled. */
static void spread(Walk *walk, PairSet open)
{
    Walker *walker = walk->walker;
    while (walker->seen.count < walk->route->routine->body->flow_count)
        VEC_PUSH(walker->seen, 0);
    leave(walk, walk->route->node, open & ~walk->settled);
    while (walker->pending.count > 0) {
        NodeId n = VEC_POP(walker->pending);
        PairSet left = pass(walk, n, walker->seen.at[n] & ~walk->settled);
        leave(walk, n, left & ~walk->settled);
    }
    while (walker->touched.count > 0)
        walker->seen.at[VEC_POP(walker->touched)] = 0;
}

Ends walk_behind(Walker *walker, const Route *route, PairSet wanted, bool or_beyond)
{
    Walk walk = {walker, route, .direction = route->direction == FORWARD ? BACKWARD : FORWARD};
    PairSet open = pass(&walk, route->node, wanted & ~pairs_kept(walker->model));
    if (or_beyond)
        spread(&walk, open);
    /* The other way, the twin is that of another round of a loop, with another address. */
    bool is_load = route->routine->body->nodes.at[route->node].op == OP_LOAD;
    bool leads_to_twin = !or_beyond && is_load == (route->direction == FORWARD);
    walk.found.twin = leads_to_twin ? route->routine->steps[route->node].twin : NO_ID;
    return walk.found;
}

PairSet walk_ahead(Walker *walker, const Route *route, const Ends *near)
{
    Walk walk = {walker, route, .direction = route->direction, .near = near};
    spread(&walk, near->pairs);
    return walk.found.pairs;
}
