#include "analyzer/cycles/search.h"
#include "base/parallel.h"

enum {
    MIN_FURTHER_STEPS = 256,      /* in search of more partners for an access that has one */
    STEPS_FOR_PAIR = 1 << 13,     /* times --max-pairs: for that, shared out among the accesses */
    MAX_FURTHER_STEPS = 1 << 21,  /* for all accesses; it overrules MIN_FURTHER_STEPS */
    MAX_BACKWARD_STEPS = 256,     /* in search of a partner for an access that ends no pair yet */
    CYCLE_STEPS = 200000,         /* for one cycle */
    FEW_CYCLE_STEPS = 48,         /* the same, once the steps for all cycles are spent */
    STEPS_FOR_VERDICT = 1 << 26,  /* for all cycles, while there is no finding */
    STEPS_FOR_DETAIL = 1 << 21,   /* the same, once there is one */
    STEPS_FOR_PARTNERS = 1 << 23, /* for all accesses, and so many more for each node: */
    PARTNER_STEPS_FOR_NODE = 96,
};

/* Which second accesses a pass looks for; with the first's kind, that fixes the class. */
typedef enum {
    WANTS_ANY,          /* after a marked read */
    WANTS_MARKED,       /* after a marked write */
    WANTS_MARKED_WRITE, /* after a plain access */
    WANTS_PLAIN,        /* after a marked write: race */
    WANTS_THE_REST,     /* after a plain access: race */
    PASS_COUNT,
} Pass;

/* Where the pairs of one pass may end. */
typedef struct {
    IdVec ends;
    uint32_t *distance; /* for each node, to the nearest */
} Goal;

typedef struct {
    Analysis *analysis;
    const Events *events;
    Violations found;
    Automaton both, reference, target;
    Runs runs, reference_runs; /* the first: of both models */
    Graph previous;
    CycleComponents components;
    Goal goals[PASS_COUNT];
    EventId *ending;  /* for each node, the event that may end a pair on a cycle there, or NO_ID */
    uint32_t *region; /* for each node, its component */
    CycleSearch cycles;
    Partners partners;
    Pass pass;
    uint32_t *listed; /* for each start, its partners so far */
    bool *is_covered; /* for each event: it ends a pair of this pass */
    int8_t *waivers;  /* for each event: 0 if not yet asked, else 1 or -1 */
    IntMap tried;     /* key_of(start, second) */
    bool has_finding, has_unwaived_finding;
    bool has_skipped; /* some access, for want of steps */
} Search;

PairKind pair_kind(const Events *events, Pair pair)
{
    bool to_store = event_writes(&events->all.at[pair.second]);
    /* It takes the same fence to order a blind update's read as its write. */
    if (pair.half == HALF_READ && !events->all.at[pair.first].is_blind)
        return to_store ? PAIR_LOAD_STORE : PAIR_LOAD_LOAD;
    return to_store ? PAIR_STORE_STORE : PAIR_STORE_LOAD;
}

static bool pass_starts_at(Pass pass, const Facts *facts, EventId id)
{
    const Event *first = &facts->events.all.at[id];
    if (!facts->is_marked[id])
        return pass == WANTS_MARKED_WRITE || pass == WANTS_THE_REST;
    return event_reads(first) ? pass == WANTS_ANY : pass == WANTS_MARKED || pass == WANTS_PLAIN;
}

static bool pass_ends_at(Pass pass, const Facts *facts, EventId id)
{
    const Event *second = &facts->events.all.at[id];
    if (pass == WANTS_MARKED || pass == WANTS_PLAIN)
        return facts->is_marked[id] == (pass == WANTS_MARKED);
    return pass == WANTS_ANY ||
           (facts->is_marked[id] && event_writes(second)) == (pass == WANTS_MARKED_WRITE);
}

FindingClass pair_class(const Facts *facts, Pair pair)
{
    for (Pass pass = WANTS_ANY; pass < WANTS_PLAIN; pass++)
        if (pass_starts_at(pass, facts, pair.first) && pass_ends_at(pass, facts, pair.second))
            return CLASS_SYNC;
    return CLASS_RACE;
}

bool event_is_waived(Analysis *analysis, EventId event)
{
    if (!analysis->options.waives)
        return false;
    EndpointId endpoint = analysis_endpoint(analysis, event);
    return analysis->options.waives(analysis->options.waives_context,
                                    &analysis->endpoints.at[endpoint]);
}

static bool is_waived(Search *s, EventId id)
{
    if (s->waivers[id] == 0)
        s->waivers[id] = event_is_waived(s->analysis, id) ? 1 : -1;
    return s->waivers[id] > 0;
}

static bool ends_pair_in(const Search *s, Pass pass, RunId node)
{
    return s->ending[node] != NO_ID && pass_ends_at(pass, s->analysis->facts, s->ending[node]);
}

static bool ends_pair(const void *context, RunId node)
{
    const Search *s = context;
    return ends_pair_in(s, s->pass, node);
}

/* Very many accesses in a row, whose partners are all far off, take quadratic time. */
static bool is_out_of_steps(const Search *s)
{
    uint64_t effort = MAX(s->analysis->options.max_pairs / DEFAULT_MAX_PAIRS, 1);
    return s->partners.steps / effort >
           STEPS_FOR_PARTNERS + (uint64_t)s->runs.nodes.count * PARTNER_STEPS_FOR_NODE;
}

static Cycle find_cycle(Search *s, Pair pair)
{
    uint64_t allowance = s->has_finding ? STEPS_FOR_DETAIL : STEPS_FOR_VERDICT;
    uint64_t left = allowance - MIN(allowance, s->cycles.steps);
    /* Sharing out what is left lets many findings be confirmed, not just the first few. */
    uint64_t budget = MAX(MIN(s->has_finding ? left / 64 : left, CYCLE_STEPS), FEW_CYCLE_STEPS);
    return s->partners.is_hasty ? cycle_unconfirmed(&s->cycles, pair)
                                : on_cycle(&s->cycles, pair, budget);
}

/* Says whether the pair is a new finding that the user has not waived. */
static bool consider(Search *s, uint32_t trail)
{
    Pair pair = partners_pair(&s->partners, trail);
    if (!intmap_add(&s->tried, key_of(s->partners.start, pair.second)))
        return false;
    Violation violation = {pair, find_cycle(s, pair), false, NULL, NO_ID};
    if (violation.cycle.answer == CYCLE_NONE)
        return false;
    violation.holder = partners_holder(&s->partners, trail);
    violation.is_waived = is_waived(s, pair.first) || is_waived(s, pair.second);
    VEC_PUSH(s->found.all, violation);
    s->has_finding = true;
    s->has_unwaived_finding |= !violation.is_waived;
    s->is_covered[pair.second] |= !violation.is_waived || is_waived(s, pair.second);
    return !violation.is_waived || is_waived(s, pair.first);
}

/* A higher --max-pairs looks further, so that any pair can be had by raising it. */
static uint64_t further_steps(const Search *s)
{
    uint64_t pairs = s->analysis->options.max_pairs;
    uint64_t least = MIN(MIN_FURTHER_STEPS, MAX_FURTHER_STEPS / s->runs.start_count + 1);
    return MAX(pairs * STEPS_FOR_PAIR / s->runs.start_count,
               MAX(pairs / DEFAULT_MAX_PAIRS, 1) * least);
}

/* Says whether it has had to stop early. It never does before there is a finding, so a limit can
 * shorten the list but not hide that the program is not robust. */
static bool list_partners(Search *s, RunId start)
{
    bool is_brief = is_out_of_steps(s) && s->has_unwaived_finding;
    uint64_t limit = is_brief ? s->partners.steps + MIN_FURTHER_STEPS / 8 : UINT64_MAX;
    s->partners.is_hasty = is_out_of_steps(s) && !s->has_unwaived_finding;
    s->has_skipped |= is_out_of_steps(s);
    partners_begin(&s->partners, start);
    for (uint32_t trail; (trail = partners_next(&s->partners, limit)) != NO_ID;) {
        if (!consider(s, trail))
            continue;
        if (s->partners.is_hasty)
            break;
        limit = MIN(limit, s->partners.steps + further_steps(s));
        if (++s->listed[start] >= s->analysis->options.max_pairs)
            break;
    }
    return s->partners.queue.count > 0;
}

typedef struct {
    RunId node;
    uint32_t later, length;
} BackStep;

typedef struct {
    const uint32_t *distance; /* from the starts whose lists were cut short */
    VEC(BackStep) steps;
    Heap queue;
    IntMap visited;
    IdVec path;
} Backward;

static void try_path(Search *s, Backward *b, uint32_t index)
{
    b->path.count = 0;
    for (; index != NO_ID; index = b->steps.at[index].later)
        VEC_PUSH(b->path, b->steps.at[index].node);
    uint32_t trail = partners_replay(&s->partners, &b->path);
    if (trail != NO_ID)
        consider(s, trail);
}

/* Looks back from an access for the nearest one that it ends a pair with. */
static void cover(Search *s, Backward *b, RunId end)
{
    b->steps.count = b->queue.count = 0;
    intmap_reset(&b->visited);
    heap_push_latest(&b->queue, 0, VEC_PUSH(b->steps, (BackStep){end, NO_ID, 0}));
    uint32_t limit = MAX_BACKWARD_STEPS + 4 * b->distance[end];
    for (uint32_t spent = 0;
         b->queue.count > 0 && spent < limit && !s->is_covered[runs_event(&s->runs, end)];
         spent++) {
        uint32_t index = heap_pop_latest(&b->queue);
        BackStep step = b->steps.at[index];
        if (step.node < s->runs.start_count)
            try_path(s, b, index);
        VEC_EACH (earlier, graph_next(&s->previous, step.node))
            if (b->distance[*earlier] != NO_ID && s->region[*earlier] == s->region[end] &&
                intmap_add(&b->visited, *earlier))
                heap_push_latest(&b->queue, step.length + 1 + b->distance[*earlier],
                                 VEC_PUSH(b->steps, (BackStep){*earlier, index, step.length + 1}));
    }
}

static void cover_ends(Search *s, const IdVec *cut_short, const IdVec *ends)
{
    uint32_t *distance = graph_distances(&s->runs.next, cut_short, s->region);
    Backward b = {.distance = distance};
    VEC_EACH (end, *ends)
        if (distance[*end] != NO_ID && !s->is_covered[runs_event(&s->runs, *end)])
            cover(s, &b, *end);
    g_free(distance);
    VEC_FREE(b.steps);
    VEC_FREE(b.queue);
    VEC_FREE(b.path);
    intmap_clear(&b.visited);
}

static void run_pass(Search *s)
{
    const Goal *goal = &s->goals[s->pass];
    IdVec cut_short = {0};
    s->partners.distance = goal->distance;
    for (RunId start = 0; start < s->runs.start_count; start++)
        if (goal->distance[start] != NO_ID &&
            pass_starts_at(s->pass, s->analysis->facts, runs_event(&s->runs, start)) &&
            list_partners(s, start))
            VEC_PUSH(cut_short, start);
    if (cut_short.count > 0)
        cover_ends(s, &cut_short, &goal->ends);
    s->found.is_truncated |= cut_short.count > 0;
    VEC_FREE(cut_short);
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

static EventId *find_endings(const Search *s)
{
    const GroupId *group = s->analysis->facts->conflicts.group;
    EventId *ending = ids_new_unset(s->runs.nodes.count);
    for (RunId node = s->runs.start_count; node < s->runs.nodes.count; node++) {
        EventId id = runs_accepted(&s->runs, node);
        if (id != NO_ID && s->region[node] == s->components.of_exit[group[id]])
            ending[node] = id;
    }
    return ending;
}

static void find_goal(void *context, uint32_t pass)
{
    Search *s = context;
    Goal *goal = &s->goals[pass];
    for (RunId node = s->runs.start_count; node < s->runs.nodes.count; node++)
        if (ends_pair_in(s, (Pass)pass, node))
            VEC_PUSH(goal->ends, node);
    goal->distance = graph_distances(&s->previous, &goal->ends, s->region);
}

static void run_passes(Search *s)
{
    const AnalysisOptions *options = &s->analysis->options;
    Pass passes = options->assume_race_free ? WANTS_PLAIN : PASS_COUNT;
    s->region = find_regions(&s->runs, &s->reference_runs, &s->components);
    s->ending = find_endings(s);
    parallel_for(options->jobs, passes, find_goal, s);
    s->cycles = (CycleSearch){.runs = &s->reference_runs,
                              .components = &s->components,
                              .conflicts = &s->analysis->facts->conflicts,
                              .target = &s->target};
    s->partners = (Partners){.runs = &s->runs,
                             .trust_deps = options->trust_deps,
                             .region = s->region,
                             .is_wanted = ends_pair,
                             .context = s};
    s->listed = g_new0(uint32_t, s->runs.start_count);
    s->waivers = g_new0(int8_t, s->events->all.count);
    s->is_covered = g_new0(bool, s->events->all.count);
    for (s->pass = WANTS_ANY; s->pass < passes; s->pass++)
        run_pass(s);
    VEC_EACH (leg, s->cycles.legs)
        VEC_PUSH(s->found.legs, *leg);
}

static void build_graph(void *context, uint32_t is_of_reference)
{
    Search *s = context;
    if (is_of_reference) {
        s->reference_runs = runs_new(&s->reference, event_has_links, NULL, NULL);
        s->components = cycle_components_new(&s->reference_runs, &s->analysis->facts->conflicts);
    } else {
        s->runs = runs_new(&s->both, event_has_links, NULL, NULL);
        s->previous = graph_reversed(&s->runs.next);
    }
}

static void search_clear(Search *s)
{
    for (Pass pass = WANTS_ANY; pass < PASS_COUNT; pass++) {
        VEC_FREE(s->goals[pass].ends);
        g_free(s->goals[pass].distance);
    }
    partners_clear(&s->partners);
    cycle_search_clear(&s->cycles);
    intmap_clear(&s->tried);
    g_free(s->listed);
    g_free(s->waivers);
    g_free(s->is_covered);
    g_free(s->ending);
    g_free(s->region);
    cycle_components_clear(&s->components);
    graph_clear(&s->previous);
    runs_clear(&s->reference_runs);
    runs_clear(&s->runs);
    automaton_clear(&s->target);
    automaton_clear(&s->reference);
    automaton_clear(&s->both);
}

Violations find_violations(Analysis *analysis, const Flow *flow, ModelPair models,
                           const Planned *planned)
{
    const Facts *facts = analysis->facts;
    Search s = {.analysis = analysis,
                .events = flow->events,
                .found.models = models,
                .both = automaton_new(facts, flow, models, TRACK_BOTH, planned),
                .reference = automaton_new(facts, flow, models, TRACK_REFERENCE, planned),
                .target = automaton_new(facts, flow, models, TRACK_TARGET, planned)};
    parallel_for(analysis->options.jobs, 2, build_graph, &s);
    if (s.runs.start_count > 0)
        run_passes(&s);
    if (s.has_skipped)
        assume_once(analysis, "the search ran out of steps: some findings may be missing, and "
                              "unconfirmed ones may be false alarms");
    search_clear(&s);
    return s.found;
}

void violations_clear(Violations *violations)
{
    VEC_FREE(violations->all);
    VEC_FREE(violations->legs);
}
