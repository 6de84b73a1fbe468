#include "analyzer/cycles/settle.h"

#include "analyzer/cycles/straight.h"
#include "analyzer/explore/explore.h"

enum { MOST_FUNCTIONS = 500 /* that a test reaches */ };

static bool is_small_and_closed(const Analysis *analysis)
{
    const Roots *roots = &analysis->facts->roots;
    return roots->main != NO_ID && roots->entries.count == 0 &&
           analysis->coverage.reached <= MOST_FUNCTIONS;
}

LitmusAnswer settle(const Analysis *analysis, ModelPair models, const MemoryOrder *fences,
                    uint64_t *steps, Exploration *seen)
{
    Exploration run = {0};
    if (!analysis->options.no_explore && can_explore(models) && is_small_and_closed(analysis) &&
        *steps < SETTLING_STEPS)
        run = explore(&(ExploreRequest){analysis->program, models,
                                        analysis->options.trust_deps ? TRUST_ADDRESSES : TRUST_NONE,
                                        .budget = SETTLING_STEPS - *steps, .fences = fences});
    *steps += run.steps;
    bool is_robust = run.has_run && exploration_is_complete(&run) && run.fresh == 0;
    if (seen && (is_robust || run.fresh > 0))
        *seen = run;
    else
        exploration_clear(&run);
    return is_robust ? LITMUS_ROBUST : settle_straight(analysis, models, fences);
}
