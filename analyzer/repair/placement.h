/* Placing fences so that every path of every pair that needs it crosses one.
 *
 * Paths are exponential, so they are asked for one at a time: choose the cheapest fences for the
 * paths known so far, look for a path that gets past them, and repeat. Pairs whose paths share no
 * site are separate problems. One that is too large for the solver is given to a minimum cut. */
#pragma once

#include "analyzer/cycles/search.h"
#include "analyzer/repair/cover.h"
#include "analyzer/repair/repair.h"

typedef enum {
    NEED_OPEN,
    NEED_FOR_CUT,
    NEED_CUT,
    NEED_HOPELESS, /* some path has no site */
} NeedState;

/* A pair that is to be ordered. */
typedef struct {
    Pair pair;
    uint32_t finding; /* NO_ID if it came to light only after other repairs */
    NeedState state;
    bool was_reopened;
} Need;

typedef struct {
    Analysis *analysis;
    ModelPair models;
    Flow flow;       /* with sites */
    SiteId *site_at; /* for each point of `flow`, or NO_ID */
    SiteCost *costs;
    Cover *cover;
    VEC(Need) needs;
    IntMap need_of; /* by pair */
    VEC(Clause) clauses;
    Planned *orders;     /* for each site of an access */
    MemoryOrder *fixed;  /* for each site: a fence that is decided */
    MemoryOrder *chosen; /* for each site: one that the solver may yet move */
    bool is_minimal;
} Placement;

Placement placement_new(Analysis *analysis, ModelPair models);
void placement_clear(Placement *p);

/* Says whether it is new, or was cut and yet is still there, and so gets one more try. */
bool placement_add_need(Placement *p, Pair pair, uint32_t finding);

static inline MemoryOrder placed_fence(const Placement *p, SiteId site)
{
    return order_join(p->fixed[site], p->chosen[site]);
}

/* The orders and fences so far, by site. Free with g_free. */
Planned *placement_planned(const Placement *p);

/* The flow between the planned fences, the events that take part, and those that may be ends. */
Flow planned_flow(const Facts *facts, const Planned *planned, EndTest *is_end);

/* The site of a node of the runs; NO_ID if it is something else. */
static inline SiteId run_site(const Placement *p, const Runs *runs, RunId node)
{
    return p->site_at[runs->nodes.at[node].point];
}

/* Chooses fences for all open needs, by way of the next two. */
void place_fences(Placement *p);

/* Sets `chosen` anew for each problem that has a clause from `first` on. */
void solve_problems(Placement *p, uint32_t first);

/* Adds to `fixed` for the needs that are NEED_FOR_CUT. */
void cut_paths(Placement *p, const Runs *runs, const Graph *previous);

/* Adds to `orders` for the needs from `first` on, where the accesses can be given an order. */
void strengthen_orders(Placement *p, NeedId first);
/* No fence stops a compiler from reading a plain flag once, before the loop that polls it. */
void make_polled_flags_atomic(Placement *p);

/* The paper's two baselines add to `fixed`: a fence for each access that its neighbour test flags,
 * and one for every shared access. The first says whether it has added any. */
bool fence_flagged_accesses(Placement *p);
void fence_all_accesses(Placement *p);

/* Takes back the fences that the program is robust without, if it is small enough to tell. */
void drop_spare_fences(Placement *p);

/* Adds the fences and orders to the plan, each with what it is for. */
void write_plan(const Placement *p, Plan *plan);
