#include "analyzer/repair/cover.h"

#include <z3.h>

enum {
    WORK_LIMIT = 2000000, /* in Z3's own deterministic units */
    MAX_OFFSET_COST = 9,
};

/* What a site's fence does. A seq_cst fence also acquires and releases. */
typedef struct {
    SiteId site;
    Z3_ast acquires, releases, is_seq_cst;
    uint32_t after_load, before_store; /* how far it is from where such a fence reads best */
} Choice;

struct Cover {
    const SiteCost *costs;
    Z3_context z3; /* made on first use, since that takes a while */
    Z3_optimize problem;
    VEC(Choice) choices;
    IntMap choice_of;
};

Cover *cover_new(const SiteCost *costs)
{
    Cover *cover = g_new0(Cover, 1);
    cover->costs = costs;
    return cover;
}

void cover_free(Cover *cover)
{
    if (cover->z3)
        Z3_del_context(cover->z3);
    VEC_FREE(cover->choices);
    intmap_clear(&cover->choice_of);
    g_free(cover);
}

static void begin_problem(Cover *c)
{
    if (!c->z3) {
        Z3_config config = Z3_mk_config();
        c->z3 = Z3_mk_context(config);
        Z3_del_config(config);
        Z3_set_error_handler(c->z3, NULL);
    }
    c->problem = Z3_mk_optimize(c->z3);
    Z3_optimize_inc_ref(c->z3, c->problem);
    Z3_params params = Z3_mk_params(c->z3);
    Z3_params_inc_ref(c->z3, params);
    Z3_params_set_uint(c->z3, params, Z3_mk_string_symbol(c->z3, "rlimit"), WORK_LIMIT);
    Z3_optimize_set_params(c->z3, c->problem, params);
    Z3_params_dec_ref(c->z3, params);
    c->choices.count = 0;
    intmap_reset(&c->choice_of);
}

static Z3_ast variable(const Cover *c, uint32_t number)
{
    return Z3_mk_const(c->z3, Z3_mk_int_symbol(c->z3, (int)number), Z3_mk_bool_sort(c->z3));
}

static Choice *choice_for(Cover *c, SiteId site)
{
    uint32_t *index = intmap_slot(&c->choice_of, site);
    if (*index == NO_ID) {
        uint32_t first = 3 * c->choices.count;
        Choice choice = {site,
                         variable(c, first),
                         variable(c, first + 1),
                         variable(c, first + 2),
                         MAX_OFFSET_COST,
                         MAX_OFFSET_COST};
        *index = VEC_PUSH(c->choices, choice);
    }
    return &c->choices.at[*index];
}

static void require(Cover *c, const Clause *clause)
{
    VEC(Z3_ast) options = {0};
    for (uint32_t i = 0; i < clause->sites.count; i++) {
        Choice *choice = choice_for(c, clause->sites.at[i]);
        if (fence_suffices(ORDER_ACQUIRE, clause->kind)) {
            VEC_PUSH(options, choice->acquires);
            choice->after_load = MIN(choice->after_load, i);
        }
        if (fence_suffices(ORDER_RELEASE, clause->kind)) {
            VEC_PUSH(options, choice->releases);
            choice->before_store = MIN(choice->before_store, clause->sites.count - 1 - i);
        }
        if (clause->kind == PAIR_STORE_LOAD) {
            VEC_PUSH(options, choice->is_seq_cst);
            choice->after_load = MIN(choice->after_load, i);
        }
    }
    Z3_optimize_assert(c->z3, c->problem, Z3_mk_or(c->z3, options.count, options.at));
    VEC_FREE(options);
}

static void charge(const Cover *c, Z3_ast fact, uint32_t cost)
{
    char weight[16];
    g_snprintf(weight, sizeof weight, "%u", cost);
    Z3_optimize_assert_soft(c->z3, c->problem, Z3_mk_not(c->z3, fact), weight,
                            Z3_mk_int_symbol(c->z3, 0));
}

static void add_costs(const Cover *c, const Choice *choice)
{
    SiteCost cost = c->costs[choice->site];
    Z3_ast halves[] = {choice->acquires, choice->releases};
    Z3_optimize_assert(c->z3, c->problem,
                       Z3_mk_implies(c->z3, choice->is_seq_cst, Z3_mk_and(c->z3, 2, halves)));
    charge(c, Z3_mk_or(c->z3, 2, halves), cost.presence);
    charge(c, choice->acquires,
           fence_cost(cost, ORDER_ACQUIRE) - cost.presence + choice->after_load);
    charge(c, choice->releases,
           fence_cost(cost, ORDER_RELEASE) - cost.presence + choice->before_store);
    charge(c, choice->is_seq_cst,
           fence_cost(cost, ORDER_SEQ_CST) - fence_cost(cost, ORDER_ACQ_REL));
}

static bool holds(const Cover *c, Z3_model model, Z3_ast fact)
{
    Z3_ast value = NULL;
    return Z3_model_eval(c->z3, model, fact, true, &value) &&
           Z3_get_bool_value(c->z3, value) == Z3_L_TRUE;
}

static void read_solution(const Cover *c, MemoryOrder *chosen)
{
    Z3_model model = Z3_optimize_get_model(c->z3, c->problem);
    Z3_model_inc_ref(c->z3, model);
    VEC_EACH (choice, c->choices) {
        MemoryOrder order =
            order_join(holds(c, model, choice->acquires) ? ORDER_ACQUIRE : ORDER_RELAXED,
                       holds(c, model, choice->releases) ? ORDER_RELEASE : ORDER_RELAXED);
        chosen[choice->site] = holds(c, model, choice->is_seq_cst) ? ORDER_SEQ_CST : order;
    }
    Z3_model_dec_ref(c->z3, model);
}

/* One path needs no solver. */
static void solve_single(const Cover *c, const Clause *clause, MemoryOrder *chosen)
{
    MemoryOrder fence = weakest_fence(clause->kind);
    SiteId best = clause->sites.at[0];
    VEC_EACH (site, clause->sites) {
        uint32_t cost = fence_cost(c->costs[*site], fence);
        uint32_t least = fence_cost(c->costs[best], fence);
        best = cost < least || (cost == least && fence == ORDER_RELEASE) ? *site : best;
        chosen[*site] = ORDER_RELAXED;
    }
    chosen[best] = fence;
}

bool cover_solve(Cover *cover, const Clause *const *clauses, uint32_t count, MemoryOrder *chosen)
{
    if (count == 1) {
        solve_single(cover, clauses[0], chosen);
        return true;
    }
    begin_problem(cover);
    for (uint32_t i = 0; i < count; i++)
        require(cover, clauses[i]);
    VEC_EACH (choice, cover->choices)
        add_costs(cover, choice);
    bool is_solved = Z3_optimize_check(cover->z3, cover->problem, 0, NULL) == Z3_L_TRUE;
    if (is_solved)
        read_solution(cover, chosen);
    Z3_optimize_dec_ref(cover->z3, cover->problem);
    return is_solved;
}
