#include "analyzer/cycles/searcher.h"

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

bool pass_starts_at(Pass pass, const Facts *facts, EventId id)
{
    const Event *first = &facts->events.all.at[id];
    if (!facts->is_marked[id])
        return pass == WANTS_MARKED_WRITE || pass == WANTS_THE_REST;
    return event_reads(first) ? pass == WANTS_ANY : pass == WANTS_MARKED || pass == WANTS_PLAIN;
}

bool pass_ends_at(Pass pass, const Facts *facts, EventId id)
{
    const Event *second = &facts->events.all.at[id];
    if (pass == WANTS_MARKED || pass == WANTS_PLAIN)
        return facts->is_marked[id] == (pass == WANTS_MARKED);
    return pass == WANTS_ANY ||
           (facts->is_marked[id] && event_writes(second)) == (pass == WANTS_MARKED_WRITE);
}

static bool is_waived(const Searcher *s, EventId id)
{
    if (!s->terrain->analysis->options.waives)
        return false;
    if (s->terrain->waivers[id] == 0)
        s->terrain->waivers[id] = event_is_waived(s->terrain->analysis, id) ? 1 : -1;
    return s->terrain->waivers[id] > 0;
}

static bool ends_pair(const void *context, RunId node)
{
    const Terrain *terrain = context;
    return ends_pair_in(terrain, terrain->pass, node);
}

/* Very many accesses in a row, whose partners are all far off, take quadratic time. */
static bool is_out_of_steps(const Searcher *s)
{
    uint64_t effort = MAX(s->terrain->analysis->options.max_pairs / DEFAULT_MAX_PAIRS, 1);
    return s->partners.steps * s->shares / effort >
           STEPS_FOR_PARTNERS + (uint64_t)s->terrain->runs.nodes.count * PARTNER_STEPS_FOR_NODE;
}

static Cycle find_cycle(Searcher *s, Pair pair)
{
    uint64_t allowance = s->has_finding ? STEPS_FOR_DETAIL : STEPS_FOR_VERDICT;
    uint64_t left = allowance - MIN(allowance, s->cycles.steps * s->shares);
    /* Sharing out what is left lets many findings be confirmed, not just the first few. */
    uint64_t budget = MAX(MIN(s->has_finding ? left / 64 : left, CYCLE_STEPS), FEW_CYCLE_STEPS);
    return s->partners.is_hasty ? cycle_unconfirmed(&s->cycles, pair)
                                : on_cycle(&s->cycles, pair, budget);
}

/* Says whether the pair is a new finding that the user has not waived. */
static bool consider(Searcher *s, uint32_t trail)
{
    Pair pair = partners_pair(&s->partners, trail);
    if (!intmap_add(&s->tried, key_of(s->partners.start, pair.second)))
        return false;
    Violation violation = {pair, find_cycle(s, pair), false, NULL, NO_ID};
    if (violation.cycle.answer == CYCLE_NONE)
        return false;
    violation.holder = partners_holder(&s->partners, trail);
    violation.is_waived = is_waived(s, pair.first) || is_waived(s, pair.second);
    VEC_PUSH(s->found, violation);
    s->has_finding = true;
    s->has_unwaived_finding |= !violation.is_waived;
    return !violation.is_waived || is_waived(s, pair.first);
}

/* A higher --max-pairs looks further, so that any pair can be had by raising it. */
static uint64_t further_steps(const Searcher *s)
{
    uint64_t pairs = s->terrain->analysis->options.max_pairs;
    uint64_t least = MIN(MIN_FURTHER_STEPS, MAX_FURTHER_STEPS / s->terrain->runs.start_count + 1);
    return MAX(pairs * STEPS_FOR_PAIR / s->terrain->runs.start_count,
               MAX(pairs / DEFAULT_MAX_PAIRS, 1) * least);
}

void searcher_list_partners(Searcher *s, RunId start)
{
    bool is_brief = is_out_of_steps(s) && s->has_unwaived_finding;
    uint64_t limit = is_brief ? s->partners.steps + MIN_FURTHER_STEPS / 8 : UINT64_MAX;
    s->partners.is_hasty = is_out_of_steps(s) && !s->has_unwaived_finding;
    s->has_skipped |= is_out_of_steps(s);
    s->partners.distance = s->terrain->to_ends;
    partners_begin(&s->partners, start);
    for (uint32_t trail; (trail = partners_next(&s->partners, limit)) != NO_ID;) {
        if (!consider(s, trail))
            continue;
        if (s->partners.is_hasty)
            break;
        limit = MIN(limit, s->partners.steps + further_steps(s));
        if (++s->terrain->listed[start] >= s->terrain->analysis->options.max_pairs)
            break;
    }
    if (s->partners.queue.count > 0)
        VEC_PUSH(s->cut_short, start);
}

void searcher_note_covered(Searcher *s)
{
    for (; s->noted < s->found.count; s->noted++) {
        const Violation *violation = &s->found.at[s->noted];
        s->terrain->is_covered[violation->pair.second] |=
            !violation->is_waived || is_waived(s, violation->pair.second);
    }
}

static void try_path(Searcher *s, uint32_t index)
{
    s->path.count = 0;
    for (; index != NO_ID; index = s->steps.at[index].later)
        VEC_PUSH(s->path, s->steps.at[index].node);
    uint32_t trail = partners_replay(&s->partners, &s->path);
    if (trail != NO_ID)
        consider(s, trail);
    searcher_note_covered(s);
}

void searcher_cover(Searcher *s, RunId end)
{
    const uint32_t *distance = s->terrain->from_starts;
    s->partners.distance = s->terrain->to_ends;
    s->steps.count = s->queue.count = 0;
    intmap_reset(&s->visited);
    heap_push_latest(&s->queue, 0, VEC_PUSH(s->steps, (BackStep){end, NO_ID, 0}));
    uint32_t limit = MAX_BACKWARD_STEPS + 4 * distance[end];
    for (uint32_t spent = 0; s->queue.count > 0 && spent < limit &&
                             !s->terrain->is_covered[runs_event(&s->terrain->runs, end)];
         spent++) {
        uint32_t index = heap_pop_latest(&s->queue);
        BackStep step = s->steps.at[index];
        if (step.node < s->terrain->runs.start_count)
            try_path(s, index);
        VEC_EACH (earlier, graph_next(&s->terrain->previous, step.node))
            if (distance[*earlier] != NO_ID &&
                s->terrain->region[*earlier] == s->terrain->region[end] &&
                intmap_add(&s->visited, *earlier))
                heap_push_latest(&s->queue, step.length + 1 + distance[*earlier],
                                 VEC_PUSH(s->steps, (BackStep){*earlier, index, step.length + 1}));
    }
}

Searcher searcher_new(const Terrain *terrain, uint32_t shares)
{
    return (Searcher){.terrain = terrain,
                      .shares = shares,
                      .cycles = {.runs = &terrain->reference_runs,
                                 .components = &terrain->components,
                                 .conflicts = &terrain->analysis->facts->conflicts,
                                 .target = &terrain->target},
                      .partners = {.runs = &terrain->runs,
                                   .trust_deps = terrain->analysis->options.trust_deps,
                                   .region = terrain->region,
                                   .is_wanted = ends_pair,
                                   .context = terrain}};
}

void searcher_clear(Searcher *s)
{
    VEC_FREE(s->found);
    VEC_FREE(s->cut_short);
    cycle_search_clear(&s->cycles);
    partners_clear(&s->partners);
    intmap_clear(&s->tried);
    VEC_FREE(s->steps);
    VEC_FREE(s->queue);
    intmap_clear(&s->visited);
    VEC_FREE(s->path);
}
