/* Every pair on a cycle gets a fence, but the executions that go round one cycle may all go round a
 * shorter one too, which other fences rule out, or need values that never come. Running the program
 * can tell. */
#include "analyzer/cycles/settle.h"
#include "analyzer/repair/placement.h"

static bool has_site(const Clause *clause, SiteId wanted)
{
    VEC_EACH (site, clause->sites)
        if (*site == wanted)
            return true;
    return false;
}

/* Whether one of the site's paths has a fence that C11 calls too weak for it. The processor may
 * still let that one do the site's work, as a release fence does a seq_cst one's on ARM. */
static bool has_weak_stand_in(const Placement *p, SiteId site)
{
    VEC_EACH (clause, p->clauses) {
        if (!has_site(clause, site) || !fence_suffices(placed_fence(p, site), clause->kind))
            continue;
        VEC_EACH (other, clause->sites) {
            MemoryOrder fence = placed_fence(p, *other);
            if (fence != ORDER_RELAXED && !fence_suffices(fence, clause->kind))
                return true;
        }
    }
    return false;
}

static gint compare_dearest_first(gconstpointer left, gconstpointer right, gpointer context)
{
    const Placement *p = context;
    SiteId a = *(const SiteId *)left;
    SiteId b = *(const SiteId *)right;
    uint32_t cost_a = fence_cost(p->costs[a], placed_fence(p, a));
    uint32_t cost_b = fence_cost(p->costs[b], placed_fence(p, b));
    return (cost_a < cost_b) - (cost_a > cost_b);
}

static void try_without_each(Placement *p, IdVec *fenced, MemoryOrder *fences, uint64_t steps)
{
    g_qsort_with_data(fenced->at, (gint)fenced->count, sizeof(SiteId), compare_dearest_first, p);
    VEC_EACH (site, *fenced) {
        fences[*site] = ORDER_RELAXED;
        if (!has_weak_stand_in(p, *site) &&
            settle(p->analysis, p->models, fences, &steps, NULL) == LITMUS_ROBUST)
            p->fixed[*site] = p->chosen[*site] = ORDER_RELAXED;
        fences[*site] = placed_fence(p, *site);
    }
}

void drop_spare_fences(Placement *p)
{
    uint32_t sites = p->analysis->program->sites.count;
    MemoryOrder *fences = g_new(MemoryOrder, sites + 1);
    IdVec fenced = {0};
    for (SiteId site = 0; site < sites; site++) {
        fences[site] = placed_fence(p, site);
        if (fences[site] != ORDER_RELAXED)
            VEC_PUSH(fenced, site);
    }
    uint64_t steps = 0;
    if (fenced.count > 1 && settle(p->analysis, p->models, fences, &steps, NULL) == LITMUS_ROBUST)
        try_without_each(p, &fenced, fences, steps);
    VEC_FREE(fenced);
    g_free(fences);
}
