#include "analyzer/repair/repair.h"

void plan_clear(Plan *plan)
{
    verdict_clear(&plan->verdict);
    VEC_EACH (repair, plan->repairs)
        VEC_FREE(repair->findings);
    VEC_FREE(plan->repairs);
    VEC_FREE(plan->unmapped);
}
