#include "analyzer/settle.h"

#include "analyzer/exact/straight.h"

LitmusAnswer settle_with(const Analysis *analysis, ModelPair models, const MemoryOrder *fences)
{
    g_autofree Litmus *litmus = g_new0(Litmus, 1);
    LitmusResult result = {.answer = LITMUS_UNDECIDED};
    if (read_straight_program(analysis->facts, fences, litmus))
        litmus_decide(litmus, &models, 1, LITMUS_DEFAULT_WORK, &result);
    return result.answer;
}

LitmusAnswer settle(const Analysis *analysis, ModelPair models)
{
    return settle_with(analysis, models, NULL);
}
