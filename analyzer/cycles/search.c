#include "analyzer/cycles/search.h"

#include "analyzer/cycles/searcher.h"
#include "base/parallel.h"

/* A large program's accesses are dealt out to a fixed number of helpers, so that what they find
 * does not depend on how many run at once. */
enum { HELPERS = 8, FEWEST_STARTS_FOR_HELPERS = 2048, EVENTS_IN_A_DEAL = 64 };

/* Where the pairs of one pass may end. */
typedef struct {
    IdVec ends;
    uint32_t *distance; /* for each node, to the nearest */
} Goal;

typedef struct {
    Terrain terrain;
    const Flow *flow;
    ModelPair models;
    const Planned *planned;
    Goal goals[PASS_COUNT];
    VEC(Searcher) searchers; /* the leader, and then any helpers */
} Search;

PairKind pair_kind(const Events *events, Pair pair)
{
    bool to_store = event_writes(&events->all.at[pair.second]);
    /* It takes the same fence to order a blind update's read as its write. */
    if (pair.half == HALF_READ && !events->all.at[pair.first].is_blind)
        return to_store ? PAIR_LOAD_STORE : PAIR_LOAD_LOAD;
    return to_store ? PAIR_STORE_STORE : PAIR_STORE_LOAD;
}

FindingClass pair_class(const Facts *facts, Pair pair)
{
    for (Pass pass = WANTS_ANY; pass < WANTS_PLAIN; pass++)
        if (pass_starts_at(pass, facts, pair.first) && pass_ends_at(pass, facts, pair.second))
            return CLASS_SYNC;
    return CLASS_RACE;
}

typedef struct {
    Search *search;
    Members nodes;
    void (*visit)(Searcher *, RunId);
} Deal;

static void help(void *context, uint32_t helper)
{
    const Deal *deal = context;
    Search *s = deal->search;
    Searcher *searcher = &s->searchers.at[1 + helper];
    searcher->has_finding = searcher->has_unwaived_finding = true;
    VEC_EACH (node, deal->nodes)
        if (runs_event(&s->terrain.runs, *node) / EVENTS_IN_A_DEAL % HELPERS == helper)
            deal->visit(searcher, *node);
}

/* The leader works alone until the verdict is settled: helpers only lengthen the list. */
static void visit_all(Search *s, const IdVec *nodes, void (*visit)(Searcher *, RunId))
{
    Searcher *leader = s->searchers.at;
    uint32_t done = 0;
    while (done < nodes->count && (s->searchers.count == 1 || !leader->has_unwaived_finding))
        visit(leader, nodes->at[done++]);
    if (done < nodes->count)
        parallel_for(s->terrain.analysis->options.jobs, HELPERS, help,
                     &(Deal){s, {nodes->at + done, nodes->count - done}, visit});
    VEC_EACH (searcher, s->searchers)
        searcher_note_covered(searcher);
}

static void cover_ends(Search *s, const IdVec *cut_short)
{
    Terrain *t = &s->terrain;
    uint32_t *distance = graph_distances(&t->runs.next, cut_short, t->region);
    IdVec ends = {0};
    VEC_EACH (end, s->goals[t->pass].ends)
        if (distance[*end] != NO_ID && !t->is_covered[t->ending[*end]])
            VEC_PUSH(ends, *end);
    t->from_starts = distance;
    visit_all(s, &ends, searcher_cover);
    t->from_starts = NULL;
    g_free(distance);
    VEC_FREE(ends);
}

/* Says whether some list was cut short. */
static bool run_pass(Search *s)
{
    Terrain *t = &s->terrain;
    IdVec starts = {0}, cut_short = {0};
    t->to_ends = s->goals[t->pass].distance;
    for (RunId start = 0; start < t->runs.start_count; start++)
        if (t->to_ends[start] != NO_ID &&
            pass_starts_at(t->pass, t->analysis->facts, runs_event(&t->runs, start)))
            VEC_PUSH(starts, start);
    visit_all(s, &starts, searcher_list_partners);
    VEC_EACH (searcher, s->searchers)
        while (searcher->cut_short.count > 0)
            VEC_PUSH(cut_short, VEC_POP(searcher->cut_short));
    bool is_truncated = cut_short.count > 0;
    ids_sort_unique(&cut_short);
    if (is_truncated)
        cover_ends(s, &cut_short);
    VEC_FREE(starts);
    VEC_FREE(cut_short);
    return is_truncated;
}

static uint32_t *find_regions(const Runs *both, const Runs *reference,
                              const CycleComponents *components)
{
    uint32_t *region = ids_new_unset(both->nodes.count);
    State twin[MAX_STATES];
    for (uint32_t state = 0; state < both->automaton->states.count; state++)
        twin[state] = automaton_state(reference->automaton, both->automaton->states.at[state]);
    for (RunId id = 0; id < both->nodes.count; id++) {
        RunNode node = both->nodes.at[id];
        RunId same = id < both->start_count
                         ? runs_start(reference, runs_event(both, id), node.half)
                         : runs_find(reference, node.point, twin[node.state], node.may_return);
        region[id] = components->of_run[same];
    }
    return region;
}

static EventId *find_endings(const Terrain *t)
{
    const GroupId *group = t->analysis->facts->conflicts.group;
    EventId *ending = ids_new_unset(t->runs.nodes.count);
    for (RunId node = t->runs.start_count; node < t->runs.nodes.count; node++) {
        EventId id = runs_accepted(&t->runs, node);
        if (id != NO_ID && t->region[node] == t->components.of_exit[group[id]])
            ending[node] = id;
    }
    return ending;
}

static void find_goal(void *context, uint32_t pass)
{
    Search *s = context;
    const Terrain *t = &s->terrain;
    Goal *goal = &s->goals[pass];
    for (RunId node = t->runs.start_count; node < t->runs.nodes.count; node++)
        if (ends_pair_in(t, (Pass)pass, node))
            VEC_PUSH(goal->ends, node);
    goal->distance = graph_distances(&t->previous, &goal->ends, t->region);
}

static void add_searchers(Search *s)
{
    Terrain *t = &s->terrain;
    size_t events = t->analysis->facts->events.all.count;
    t->listed = g_new0(uint32_t, t->runs.start_count);
    t->waivers = g_new0(int8_t, events);
    t->is_covered = g_new0(bool, events);
    VEC_PUSH(s->searchers, searcher_new(t, 1));
    if (t->runs.start_count >= FEWEST_STARTS_FOR_HELPERS && !t->analysis->options.waives)
        while (s->searchers.count <= HELPERS)
            VEC_PUSH(s->searchers, searcher_new(t, HELPERS));
}

static bool run_passes(Search *s)
{
    Terrain *t = &s->terrain;
    const AnalysisOptions *options = &t->analysis->options;
    Pass passes = options->assume_race_free ? WANTS_PLAIN : PASS_COUNT;
    t->region = find_regions(&t->runs, &t->reference_runs, &t->components);
    t->ending = find_endings(t);
    parallel_for(options->jobs, passes, find_goal, s);
    add_searchers(s);
    bool is_truncated = false;
    for (t->pass = WANTS_ANY; t->pass < passes; t->pass++)
        is_truncated |= run_pass(s);
    return is_truncated;
}

static void build_graph(void *context, uint32_t is_of_reference)
{
    Search *s = context;
    Terrain *t = &s->terrain;
    const Facts *facts = t->analysis->facts;
    if (is_of_reference) {
        t->reference = automaton_new(facts, s->flow, s->models, TRACK_REFERENCE, s->planned);
        t->reference_runs = runs_new(&t->reference, event_has_links, NULL, NULL);
        t->components = cycle_components_new(&t->reference_runs, &facts->conflicts);
    } else {
        t->both = automaton_new(facts, s->flow, s->models, TRACK_BOTH, s->planned);
        t->runs = runs_new(&t->both, event_has_links, NULL, NULL);
        t->previous = graph_reversed(&t->runs.next);
        t->target = automaton_new(facts, s->flow, s->models, TRACK_TARGET, s->planned);
    }
}

static void terrain_clear(Terrain *t)
{
    g_free(t->listed);
    g_free(t->waivers);
    g_free(t->is_covered);
    g_free(t->ending);
    g_free(t->region);
    cycle_components_clear(&t->components);
    graph_clear(&t->previous);
    runs_clear(&t->reference_runs);
    runs_clear(&t->runs);
    automaton_clear(&t->target);
    automaton_clear(&t->reference);
    automaton_clear(&t->both);
}

static void take_violations(Violations *into, const Searcher *from)
{
    VEC_EACH (violation, from->found) {
        VEC_PUSH(into->all, *violation);
        VEC_LAST(into->all).cycle.legs.first += into->legs.count;
    }
    VEC_EACH (leg, from->cycles.legs)
        VEC_PUSH(into->legs, *leg);
}

Violations find_violations(Analysis *analysis, const Flow *flow, ModelPair models,
                           const Planned *planned)
{
    Search s = {.terrain.analysis = analysis, .flow = flow, .models = models, .planned = planned};
    parallel_for(analysis->options.jobs, 2, build_graph, &s);
    Violations found = {models, .is_truncated = s.terrain.runs.start_count > 0 && run_passes(&s)};
    for (Pass pass = WANTS_ANY; pass < PASS_COUNT; pass++) {
        VEC_FREE(s.goals[pass].ends);
        g_free(s.goals[pass].distance);
    }
    terrain_clear(&s.terrain);
    size_t count = 0;
    VEC_EACH (searcher, s.searchers)
        count += searcher->found.count;
    VEC_RESERVE(found.all, count);
    VEC_EACH (searcher, s.searchers) {
        take_violations(&found, searcher);
        if (searcher->has_skipped)
            assume_once(analysis, "the search ran out of steps: some findings may be missing, and "
                                  "unconfirmed ones may be false alarms");
        searcher_clear(searcher);
    }
    VEC_FREE(s.searchers);
    return found;
}

void violations_clear(Violations *violations)
{
    VEC_FREE(violations->all);
    VEC_FREE(violations->legs);
}
