/* Each demand of the scheme is met by fences at the nearest sites that cut all of its paths. With
 * elimination, which is the paper's getNFS, full fences are placed first, then leading and then
 * trailing ones, and a fence is kept only for a pair that none before it orders. A demand that the
 * text already meets gets nothing, so mapping a mapped program changes nothing. */
#include "analyzer/repair/repair.h"

#include "analyzer/repair/scheme.h"

typedef struct {
    const Survey *survey;
    Scheme scheme;
    bool eliminate;
    Walker walker;
    SiteFence *edits;  /* by site */
    IdVec cut;         /* the site nodes that the demand in hand may use */
    Intrusion allowed; /* in that cut */
    Plan plan;
    uint32_t *repair_at; /* by site: in plan.repairs, or NO_ID */
} Mapper;

typedef struct {
    Mapper *mapper;
    const Routine *routine;
} Cutting;

static SiteId site_at(const Routine *routine, NodeId n)
{
    return routine->body->nodes.at[n].detail;
}

static bool is_in_cut(void *context, NodeId n)
{
    const Cutting *cutting = context;
    VEC_EACH (member, cutting->mapper->cut)
        if (*member == n)
            return true;
    return false;
}

static bool add_to_cut(void *context, NodeId n)
{
    const Cutting *cutting = context;
    Mapper *mapper = cutting->mapper;
    if (mapper->survey->program->sites.at[site_at(cutting->routine, n)].intrusion > mapper->allowed)
        return false;
    VEC_PUSH(mapper->cut, n);
    return true;
}

/* Finds the least intrusive cut. If there is none, it finds all the sites that help. */
static bool find_cut(Mapper *mapper, Route route, const Ends *near)
{
    Cutting cutting = {mapper, route.routine};
    route.stops = add_to_cut;
    route.context = &cutting;
    bool is_cut = false;
    for (int level = INTRUSION_LINE; level <= INTRUSION_DEFINITION && !is_cut; level++) {
        mapper->allowed = (Intrusion)level;
        mapper->cut.count = 0;
        route.is_thorough = level == INTRUSION_DEFINITION;
        is_cut = !walk_ahead(&mapper->walker, &route, near);
    }
    ids_sort_unique(&mapper->cut);
    return is_cut;
}

static void add_fence(Mapper *mapper, const Route *origin, SiteId site, PairSet pairs)
{
    if (mapper->repair_at[site] == NO_ID)
        mapper->repair_at[site] =
            VEC_PUSH(mapper->plan.repairs, (Repair){.kind = REPAIR_INSERT_FENCE, .site = site});
    Repair *repair = &mapper->plan.repairs.at[mapper->repair_at[site]];
    repair->order =
        order_join(repair->order, scheme_fence(&mapper->scheme, pairs, origin->direction));
    mapper->edits[site] = (SiteFence){true, repair->order};

    const char **name = origin->direction == FORWARD ? &repair->before : &repair->after;
    const Node *node = &origin->routine->body->nodes.at[origin->node];
    if (!*name && origin->routine->steps[origin->node].role == STEP_SHARED)
        *name = mapper->survey->program->accesses.at[node->detail].name.text;
}

/* Fences those sites of the cut that lead to some access without passing another of them. */
static void fence_cut(Mapper *mapper, const Route *origin, const Ends *near, PairSet demanded)
{
    Cutting cutting = {mapper, origin->routine};
    VEC_EACH (member, mapper->cut) {
        NodeId n = *member;
        SiteId site = site_at(origin->routine, n);
        Route onward = {origin->routine, n, origin->direction, is_in_cut, &cutting, false};
        PairSet pairs = walk_ahead(&mapper->walker, &onward, near);
        PairSet unfenced = pairs & ~pairs_fenced(mapper->walker.model, mapper->edits[site].order);
        if (!pairs)
            *member = NO_ID;
        else if (!mapper->eliminate)
            add_fence(mapper, origin, site, demanded & ~pairs_kept(mapper->walker.model));
        else if (unfenced)
            add_fence(mapper, origin, site, unfenced);
    }
}

static Position position_of(const Program *program, const Node *node)
{
    return node->op == OP_CALL ? program->calls.at[node->detail].position
                               : program->accesses.at[node->detail].position;
}

static void meet_demand(Mapper *mapper, const Route *route, PairSet demanded, bool is_passing)
{
    if (!demanded)
        return;
    Ends near = walk_behind(&mapper->walker, route, demanded, is_passing);
    near.pairs = walk_ahead(&mapper->walker, route, &near);
    if (!near.pairs)
        return;
    if (!find_cut(mapper, *route, &near)) {
        const Routine *routine = route->routine;
        /* A fence can be matched on either side, and the one that opens a __sync update must. */
        if (routine->steps[route->node].role == STEP_FENCE && route->direction == FORWARD) {
            Route back = {.routine = routine, .node = route->node, .direction = BACKWARD};
            meet_demand(mapper, &back, demanded, is_passing);
            return;
        }
        VEC_PUSH(mapper->plan.unmapped,
                 position_of(mapper->survey->program, &routine->body->nodes.at[route->node]));
    }
    fence_cut(mapper, route, &near, demanded);
}

static void map_side(Mapper *mapper, const Routine *routine, Direction side, bool is_passing)
{
    /* Against the direction of the walks, since a fence further on may serve this access too. */
    uint32_t count = routine->body->flow_count;
    for (uint32_t i = 0; i < count; i++) {
        NodeId n = side == FORWARD ? count - 1 - i : i;
        Demands demands = scheme_demands(&mapper->scheme, mapper->survey->program, routine, n);
        Route route = {.routine = routine, .node = n, .direction = side};
        meet_demand(mapper, &route, is_passing ? demands.passing[side] : demands.own[side],
                    is_passing);
    }
}

static int compare_sites(const void *a, const void *b)
{
    SiteId left = ((const Repair *)a)->site;
    SiteId right = ((const Repair *)b)->site;
    return (left > right) - (left < right);
}

static Plan map(const Survey *survey, Scheme scheme, bool eliminate)
{
    const Program *program = survey->program;
    Mapper mapper = {
        .survey = survey,
        .scheme = scheme,
        .eliminate = eliminate,
        .edits = g_new0(SiteFence, program->sites.count + 1),
        .repair_at = ids_new_unset(program->sites.count),
    };
    mapper.walker = (Walker){
        .program = program,
        .model = scheme.models.target,
        .edits = eliminate ? mapper.edits : NULL,
        .spares_same_cell = eliminate,
        .spares_initialisers = true, /* they have no sites within */
    };
    VEC_EACH (routine, survey->routines) {
        map_side(&mapper, routine, FORWARD, true);
        map_side(&mapper, routine, BACKWARD, true);
        map_side(&mapper, routine, BACKWARD, false);
        map_side(&mapper, routine, FORWARD, false);
    }
    VEC_SORT(mapper.plan.repairs, compare_sites);
    walker_clear(&mapper.walker);
    VEC_FREE(mapper.cut);
    g_free(mapper.edits);
    g_free(mapper.repair_at);
    return mapper.plan;
}

static gint compare_positions(gconstpointer a, gconstpointer b, gpointer program)
{
    return position_compare(program, *(const Position *)a, *(const Position *)b);
}

static void sort_unmapped(const Program *program, Plan *plan)
{
    g_qsort_with_data(plan->unmapped.at, (gint)plan->unmapped.count, sizeof(Position),
                      compare_positions, (gpointer)program);
    uint32_t kept = 0;
    VEC_EACH (position, plan->unmapped)
        if (kept == 0 || position_compare(program, plan->unmapped.at[kept - 1], *position) != 0)
            plan->unmapped.at[kept++] = *position;
    plan->unmapped.count = kept;
}

Plan mapping_plan(const Program *program, ModelPair models, bool race_free, bool eliminate)
{
    Survey survey = survey_new(program);
    Scheme scheme = {models, race_free};
    Plan plan = map(&survey, scheme, false);
    uint32_t mapped = plan.repairs.count;
    if (eliminate) {
        plan_clear(&plan);
        plan = map(&survey, scheme, true);
    }
    plan.mapped = mapped;
    sort_unmapped(program, &plan);
    survey_clear(&survey);
    return plan;
}
