/* The cheap half of OnCyc. Joins the runs of the reference model with the links between threads,
 * through hubs so that the graph stays linear, and takes its strongly connected components. A pair
 * whose ends are in different components is on no cycle, which settles nearly all of them. */
#include "analyzer/cycles/runs.h"

/* The graph's nodes are those of the runs, then three for each group, then hubs. */
enum { GROUP_EXIT = HALF_NONE, NODES_OF_GROUP };

/* A location has a hub for each channel and for each half by which a thread is left. */
enum { HUBS_OF_LOCATION = 2 * (CHANNEL_DEATH + 1) };

typedef struct {
    const Runs *runs;
    const Conflicts *conflicts;
    uint32_t *senders, *receivers; /* the nodes of hubs, by hub_index; NO_ID if there is none */
    uint32_t count;
} HubGraph;

static uint32_t group_node(const HubGraph *b, GroupId group, unsigned role)
{
    return b->runs->nodes.count + group * NODES_OF_GROUP + role;
}

/* Those of one kind lie together, since they are looked up together. */
static size_t hub_index(const HubGraph *b, LocationId location, uint32_t channel, Half left)
{
    return (size_t)(2 * channel + left) * b->conflicts->at_location.count + location;
}

static void number_hub(HubGraph *b, uint32_t *hub)
{
    *hub = *hub == NO_ID ? b->count++ : *hub;
}

static void number_hubs(HubGraph *b, GroupId group, LocationId location)
{
    const Signature *signature = group_signature(b->conflicts, group);
    for (Half left = HALF_READ; left < HALF_NONE; left++) {
        size_t index = hub_index(b, location, signature->channel, left);
        if (entering_half((EventKind)signature->kind, left) != HALF_NONE)
            number_hub(b, &b->receivers[index]);
        if (leaving_half((EventKind)signature->kind) == left)
            number_hub(b, &b->senders[index]);
    }
}

static void add_runs(GraphBuilder *graph, const HubGraph *b)
{
    const Events *events = b->conflicts->events;
    for (RunId id = 0; id < b->runs->nodes.count; id++) {
        VEC_EACH (next, graph_next(&b->runs->next, id))
            graph_add(graph, id, *next);
        EventId event =
            id < b->runs->start_count ? runs_event(b->runs, id) : runs_accepted(b->runs, id);
        if (event == NO_ID)
            continue;
        GroupId group = b->conflicts->group[event];
        if (id >= b->runs->start_count || may_pass_through(&events->all.at[event]))
            graph_add(graph, id, group_node(b, group, GROUP_EXIT));
        if (id < b->runs->start_count)
            graph_add(graph, group_node(b, group, b->runs->nodes.at[id].half), id);
    }
}

static void add_group(GraphBuilder *graph, const HubGraph *b, GroupId group, LocationId location)
{
    const Signature *signature = group_signature(b->conflicts, group);
    for (Half left = HALF_READ; left < HALF_NONE; left++) {
        size_t index = hub_index(b, location, signature->channel, left);
        Half half = entering_half((EventKind)signature->kind, left);
        if (half != HALF_NONE)
            graph_add(graph, b->receivers[index], group_node(b, group, half));
        if (leaving_half((EventKind)signature->kind) == left)
            graph_add(graph, group_node(b, group, GROUP_EXIT), b->senders[index]);
    }
}

static void add_links(GraphBuilder *graph, const HubGraph *b, uint32_t channel, Half left)
{
    const Graph *overlaps = &b->conflicts->events->locations->overlaps;
    const uint32_t *senders = &b->senders[hub_index(b, 0, channel, left)];
    const uint32_t *receivers = &b->receivers[hub_index(b, 0, channel, left)];
    for (LocationId location = 0; location < overlaps->count; location++)
        if (senders[location] != NO_ID)
            VEC_EACH (other, graph_next(overlaps, location))
                if (receivers[*other] != NO_ID)
                    graph_add(graph, senders[location], receivers[*other]);
}

static void add_edges(GraphBuilder *graph, const void *context)
{
    const HubGraph *b = context;
    add_runs(graph, b);
    for (LocationId location = 0; location < b->conflicts->at_location.count; location++)
        VEC_EACH (group, graph_next(&b->conflicts->at_location, location))
            add_group(graph, b, *group, location);
    for (uint32_t channel = 0; channel <= CHANNEL_DEATH; channel++)
        for (Half left = HALF_READ; left < HALF_NONE; left++)
            add_links(graph, b, channel, left);
}

CycleComponents cycle_components_new(const Runs *reference, const Conflicts *conflicts)
{
    uint32_t groups = conflicts->members.count;
    size_t hubs = (size_t)conflicts->at_location.count * HUBS_OF_LOCATION;
    HubGraph b = {reference, conflicts, ids_new_unset(hubs), ids_new_unset(hubs), 0};
    b.count = group_node(&b, groups, 0);
    for (LocationId location = 0; location < conflicts->at_location.count; location++)
        VEC_EACH (group, graph_next(&conflicts->at_location, location))
            number_hubs(&b, *group, location);
    Graph graph = graph_build(b.count, add_edges, &b);
    Components components = graph_components(&graph);
    CycleComponents result = {g_steal_pointer(&components.of), ids_new_unset(groups)};
    for (GroupId group = 0; group < groups; group++)
        result.of_exit[group] = result.of_run[group_node(&b, group, GROUP_EXIT)];
    components_clear(&components);
    graph_clear(&graph);
    g_free(b.senders);
    g_free(b.receivers);
    return result;
}

void cycle_components_clear(CycleComponents *components)
{
    g_free(components->of_run);
    g_free(components->of_exit);
}
