/* The cheap half of OnCyc. Joins the runs of the reference model with the links between threads,
 * through hubs so that the graph stays linear, and takes its strongly connected components. A pair
 * whose ends are in different components is on no cycle, which settles nearly all of them. */
#include "analyzer/cycles/runs.h"

/* The graph's nodes are those of the runs, then three for each group, then hubs. */
enum { GROUP_EXIT = HALF_NONE, NODES_OF_GROUP };

typedef struct {
    const Runs *runs;
    const Conflicts *conflicts;
    EdgeVec edges;
    IntMap senders, receivers; /* hubs, by location and by channel and half */
    uint32_t count;
} HubGraph;

static uint32_t group_node(const HubGraph *b, GroupId group, unsigned role)
{
    return b->runs->nodes.count + group * NODES_OF_GROUP + role;
}

static uint64_t hub_key(LocationId location, Channel channel, Half left)
{
    return key_of(location, 2 * channel + left);
}

static void add_runs(HubGraph *b)
{
    const Events *events = b->conflicts->events;
    for (RunId id = 0; id < b->runs->nodes.count; id++) {
        VEC_EACH (next, graph_next(&b->runs->next, id))
            edges_add(&b->edges, id, *next);
        EventId event =
            id < b->runs->start_count ? runs_event(b->runs, id) : runs_accepted(b->runs, id);
        if (event == NO_ID)
            continue;
        GroupId group = b->conflicts->group[event];
        if (id >= b->runs->start_count || may_pass_through(&events->all.at[event]))
            edges_add(&b->edges, id, group_node(b, group, GROUP_EXIT));
        if (id < b->runs->start_count)
            edges_add(&b->edges, group_node(b, group, b->runs->nodes.at[id].half), id);
    }
}

static void add_entries(HubGraph *b, GroupId group, LocationId location)
{
    const Signature *signature = group_signature(b->conflicts, group);
    for (Half left = HALF_READ; left < HALF_NONE; left++) {
        Half half = entering_half((EventKind)signature->kind, left);
        if (half == HALF_NONE)
            continue;
        uint32_t *hub =
            intmap_slot(&b->receivers, hub_key(location, (Channel)signature->channel, left));
        *hub = *hub == NO_ID ? b->count++ : *hub;
        edges_add(&b->edges, *hub, group_node(b, group, half));
    }
}

static void add_exit(HubGraph *b, GroupId group, LocationId location)
{
    const Signature *signature = group_signature(b->conflicts, group);
    Half left = leaving_half((EventKind)signature->kind);
    if (left == HALF_NONE)
        return;
    uint32_t *hub = intmap_slot(&b->senders, hub_key(location, (Channel)signature->channel, left));
    if (*hub == NO_ID) {
        *hub = b->count++;
        VEC_EACH (other, graph_next(&b->conflicts->events->locations->overlaps, location)) {
            uint32_t receiver =
                intmap_get(&b->receivers, hub_key(*other, (Channel)signature->channel, left));
            if (receiver != NO_ID)
                edges_add(&b->edges, *hub, receiver);
        }
    }
    edges_add(&b->edges, group_node(b, group, GROUP_EXIT), *hub);
}

CycleComponents cycle_components_new(const Runs *reference, const Conflicts *conflicts)
{
    uint32_t groups = conflicts->members.count;
    HubGraph b = {.runs = reference, .conflicts = conflicts};
    b.count = group_node(&b, groups, 0);
    add_runs(&b);
    for (LocationId location = 0; location < conflicts->at_location.count; location++)
        VEC_EACH (group, graph_next(&conflicts->at_location, location))
            add_entries(&b, *group, location);
    for (LocationId location = 0; location < conflicts->at_location.count; location++)
        VEC_EACH (group, graph_next(&conflicts->at_location, location))
            add_exit(&b, *group, location);
    Graph graph = graph_take(b.count, &b.edges);
    Components components = graph_components(&graph);
    CycleComponents result = {g_steal_pointer(&components.of), ids_new_unset(groups)};
    for (GroupId group = 0; group < groups; group++)
        result.of_exit[group] = result.of_run[group_node(&b, group, GROUP_EXIT)];
    components_clear(&components);
    graph_clear(&graph);
    intmap_clear(&b.senders);
    intmap_clear(&b.receivers);
    return result;
}

void cycle_components_clear(CycleComponents *components)
{
    g_free(components->of_run);
    g_free(components->of_exit);
}
