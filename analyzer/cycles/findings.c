/* From violations, which are about copies of code, to findings, which are about its text. */
#include "analyzer/cycles/search.h"
#include "analyzer/cycles/settle.h"

#include <string.h>

typedef struct {
    uint32_t first, second; /* the endpoints' ranks */
    uint32_t kind;
    uint32_t first_use, second_use;     /* their ranks once calls and macros count too */
    uint32_t is_waived, is_unconfirmed; /* so that a copy that is neither stands for the rest */
} Entry;

static int compare_numbers(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static gint compare_endpoints(gconstpointer left, gconstpointer right, gpointer context)
{
    const Analysis *analysis = context;
    const Endpoint *a = &analysis->endpoints.at[*(const EndpointId *)left];
    const Endpoint *b = &analysis->endpoints.at[*(const EndpointId *)right];
    int order = position_compare(analysis->program, a->position, b->position);
    return order ? order : strcmp(a->inner_variable, b->inner_variable);
}

static gint compare_uses(gconstpointer left, gconstpointer right, gpointer context)
{
    const Analysis *analysis = context;
    const Endpoint *a = &analysis->endpoints.at[*(const EndpointId *)left];
    const Endpoint *b = &analysis->endpoints.at[*(const EndpointId *)right];
    int order = position_compare(analysis->program, a->shown, b->shown);
    order = order ? order : compare_numbers(a->ordinal, b->ordinal);
    return order ? order : compare_numbers(a->call, b->call);
}

/* Endpoints of one position and variable, like the two outcomes of a compare-exchange, tie. */
static uint32_t *rank_endpoints(const Analysis *analysis, GCompareDataFunc compare)
{
    uint32_t count = analysis->endpoints.count;
    uint32_t *order = ids_new_unset(count);
    uint32_t *rank = ids_new_unset(count);
    for (EndpointId id = 0; id < count; id++)
        order[id] = id;
    g_qsort_with_data(order, (gint)count, sizeof *order, compare, (gpointer)analysis);
    for (uint32_t i = 0; i < count; i++)
        rank[order[i]] = i > 0 && compare(&order[i - 1], &order[i], (gpointer)analysis) == 0
                             ? rank[order[i - 1]]
                             : i;
    g_free(order);
    return rank;
}

static int compare_findings(const Entry *a, const Entry *b)
{
    int order = compare_numbers(a->first, b->first);
    order = order ? order : compare_numbers(a->second, b->second);
    order = order ? order : compare_numbers(a->kind, b->kind);
    order = order ? order : compare_numbers(a->first_use, b->first_use);
    return order ? order : compare_numbers(a->second_use, b->second_use);
}

static gint compare_entries(gconstpointer left, gconstpointer right, gpointer entries)
{
    const Entry *a = (const Entry *)entries + *(const uint32_t *)left;
    const Entry *b = (const Entry *)entries + *(const uint32_t *)right;
    int order = compare_findings(a, b);
    order = order ? order : compare_numbers(a->is_waived, b->is_waived);
    order = order ? order : compare_numbers(a->is_unconfirmed, b->is_unconfirmed);
    return order ? order : (a > b) - (a < b);
}

static Visit visit_of(Analysis *analysis, ModelPair models, const Leg *leg)
{
    Facts *facts = analysis->facts;
    const Event *entry = &facts->events.all.at[leg->pair.first];
    const Event *exit = &facts->events.all.at[leg->pair.second];
    Visit visit = {leg->thread,
                   0,
                   analysis_endpoint(analysis, leg->pair.first),
                   analysis_endpoint(analysis, leg->pair.second),
                   RULE_SINGLE_ACCESS,
                   RULE_SINGLE_ACCESS};
    if (leg->is_single)
        return visit;
    if (entry->cell != NO_ID && entry->cell == exit->cell && event_is_access(entry)) {
        visit.on_reference = visit.on_target = RULE_SAME_LOCATION;
        return visit;
    }
    visit.on_reference = order_rule((Side){models.reference, true}, facts->shapes[entry->id],
                                    leg->pair.half, facts->shapes[exit->id]);
    visit.on_target = leg->is_ordered_on_target
                          ? order_rule((Side){models.target, false}, facts->shapes[entry->id],
                                       leg->pair.half, facts->shapes[exit->id])
                          : RULE_NONE;
    return visit;
}

static void add_finding(Analysis *analysis, Verdict *verdict, const Violations *all,
                        const Violation *violation)
{
    const Facts *facts = analysis->facts;
    Leg own = {.thread = violation->cycle.origin, .pair = violation->pair};
    Slice cycle = {VEC_PUSH(verdict->visits, visit_of(analysis, all->models, &own)),
                   1 + violation->cycle.legs.count};
    for (uint32_t i = 0; i < violation->cycle.legs.count; i++) {
        Visit visit =
            visit_of(analysis, all->models, &all->legs.at[violation->cycle.legs.first + i]);
        for (uint32_t earlier = cycle.first; earlier < verdict->visits.count; earlier++)
            visit.instance += verdict->visits.at[earlier].thread == visit.thread &&
                              thread_has_twin(&facts->conflicts, visit.thread);
        VEC_PUSH(verdict->visits, visit);
    }
    Visit pair = verdict->visits.at[cycle.first];
    VEC_PUSH(verdict->findings,
             (Finding){pair.entry, pair.exit, pair_kind(&facts->events, violation->pair),
                       pair_class(facts, violation->pair), cycle,
                       violation->cycle.answer == CYCLE_FOUND, violation->is_waived,
                       violation->holder});
}

/* The entries' indices in order. Sorting those of each first access by themselves is much quicker.
 */
static Graph sort_entries(const Entry *entries, uint32_t count, uint32_t ranks)
{
    EdgeVec edges = {0};
    for (uint32_t i = 0; i < count; i++)
        edges_add(&edges, entries[i].first, i);
    Graph sorted = graph_take(ranks, &edges);
    for (uint32_t rank = 0; rank < ranks; rank++)
        g_qsort_with_data(sorted.targets + sorted.first[rank],
                          (gint)graph_next(&sorted, rank).count, sizeof *sorted.targets,
                          compare_entries, (gpointer)entries);
    return sorted;
}

Verdict violations_verdict(Analysis *analysis, Violations *violations)
{
    Facts *facts = analysis->facts;
    Verdict verdict = {.models = violations->models, .is_truncated = violations->is_truncated};
    VEC(Entry) entries = {0};
    VEC_RESERVE(entries, violations->all.count);
    for (uint32_t i = 0; i < violations->all.count; i++) {
        const Violation *v = &violations->all.at[i];
        EndpointId first = analysis_endpoint(analysis, v->pair.first);
        EndpointId second = analysis_endpoint(analysis, v->pair.second);
        VEC_PUSH(entries, (Entry){first, second, pair_kind(&facts->events, v->pair), 0, 0,
                                  v->is_waived, v->cycle.answer != CYCLE_FOUND});
    }
    uint32_t *rank = rank_endpoints(analysis, compare_endpoints);
    g_autofree uint32_t *use = rank_endpoints(analysis, compare_uses);
    VEC_EACH (entry, entries) {
        entry->first_use = use[entry->first];
        entry->second_use = use[entry->second];
        entry->first = rank[entry->first];
        entry->second = rank[entry->second];
    }
    Graph sorted = sort_entries(entries.at, entries.count, analysis->endpoints.count);
    VEC_RESERVE(verdict.findings, entries.count);
    VEC_RESERVE(verdict.visits, (size_t)3 * entries.count);
    const uint32_t *order = sorted.targets;
    for (uint32_t i = 0; i < entries.count; i++) {
        Violation *violation = &violations->all.at[order[i]];
        if (i == 0 || compare_findings(&entries.at[order[i - 1]], &entries.at[order[i]]) != 0)
            add_finding(analysis, &verdict, violations, violation);
        violation->finding = verdict.findings.count - 1;
    }
    graph_clear(&sorted);
    g_free(rank);
    VEC_FREE(entries);
    return verdict;
}

/* A pair that was seen out of order is beyond doubt. The explorer lets ARMv7 do a little too much
 * for that. */
static void confirm_witnessed(const Analysis *analysis, Verdict *verdict)
{
    const Exploration *seen = &analysis->exploration;
    const Endpoint *endpoints = analysis->endpoints.at;
    VEC_EACH (finding, verdict->findings)
        if (verdict->models.target <= MODEL_ARMV8 &&
            exploration_witness(seen, seen->endpoints.at, &endpoints[finding->first],
                                &endpoints[finding->second]))
            finding->is_confirmed = verdict->is_exact = true;
}

Violations check_program(Analysis *analysis, ModelPair models, Verdict *verdict)
{
    Violations violations = find_violations(analysis, &analysis->facts->flow, models, NULL);
    exploration_clear(&analysis->exploration);
    LitmusAnswer answer =
        violations.all.count > 0
            ? settle(analysis, models, NULL, &analysis->explored_steps, &analysis->exploration)
            : LITMUS_UNDECIDED;
    if (answer == LITMUS_ROBUST) {
        violations.all.count = 0;
        violations.is_truncated = false;
    }
    *verdict = violations_verdict(analysis, &violations);
    verdict->is_exact = answer != LITMUS_UNDECIDED;
    confirm_witnessed(analysis, verdict);
    return violations;
}

Verdict analysis_check(Analysis *analysis, ModelPair models)
{
    Verdict verdict;
    Violations violations = check_program(analysis, models, &verdict);
    violations_clear(&violations);
    return verdict;
}

void verdict_clear(Verdict *verdict)
{
    VEC_FREE(verdict->findings);
    VEC_FREE(verdict->visits);
}
