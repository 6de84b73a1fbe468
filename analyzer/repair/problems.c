/* Groups the paths that are known so far into problems that share no site, for the solver. */
#include "analyzer/repair/placement.h"

enum {
    MAX_CLAUSES = 600, /* of one problem */
    MAX_SITES = 4000,  /* counted once for each clause */
};

static uint32_t find_root(uint32_t *parents, uint32_t id)
{
    while (parents[id] != id)
        id = parents[id] = parents[parents[id]];
    return id;
}

static bool is_open(const Placement *p, const Clause *clause)
{
    VEC_EACH (site, clause->sites)
        if (fence_suffices(p->fixed[*site], clause->kind))
            return false;
    return p->needs.at[clause->need].state == NEED_OPEN;
}

/* Groups the open clauses into problems, each listed under one of its clauses. */
static Graph find_problems(const Placement *p)
{
    uint32_t count = p->clauses.count;
    uint32_t *parents = ids_new_unset(count);
    IntMap first_with = {0};
    for (uint32_t id = 0; id < count; id++) {
        parents[id] = id;
        if (is_open(p, &p->clauses.at[id]))
            VEC_EACH (site, p->clauses.at[id].sites) {
                uint32_t *first = intmap_slot(&first_with, *site);
                *first = MIN(*first, id);
                uint32_t root = find_root(parents, *first);
                parents[find_root(parents, id)] = root;
            }
    }
    EdgeVec edges = {0};
    for (uint32_t id = 0; id < count; id++)
        if (is_open(p, &p->clauses.at[id]))
            edges_add(&edges, find_root(parents, id), id);
    intmap_clear(&first_with);
    g_free(parents);
    return graph_take(count, &edges);
}

static void solve_problem(Placement *p, Members ids)
{
    VEC(const Clause *) clauses = {0};
    uint64_t sites = 0;
    VEC_EACH (id, ids) {
        VEC_PUSH(clauses, &p->clauses.at[*id]);
        sites += p->clauses.at[*id].sites.count;
    }
    bool is_small = ids.count == 1 || (ids.count <= MAX_CLAUSES && sites <= MAX_SITES);
    if (!is_small || !cover_solve(p->cover, clauses.at, clauses.count, p->chosen))
        VEC_EACH (clause, clauses) {
            p->needs.at[(*clause)->need].state = NEED_FOR_CUT;
            VEC_EACH (site, (*clause)->sites)
                p->chosen[*site] = ORDER_RELAXED;
        }
    VEC_FREE(clauses);
}

void solve_problems(Placement *p, uint32_t first)
{
    Graph problems = find_problems(p);
    for (uint32_t id = 0; id < problems.count; id++) {
        Members clauses = graph_next(&problems, id);
        if (clauses.count > 0 && clauses.at[clauses.count - 1] >= first)
            solve_problem(p, clauses);
    }
    graph_clear(&problems);
}
