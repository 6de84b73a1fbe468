#include "analyzer/hazards/company.h"

enum { MAX_SCOPES_PER_COMPANION = 3, MAX_CALLEE_TOUCHES = 24 };

static void find_company(Company *company, const Flags *flags, const FlagSides *flag)
{
    const Scopes *scopes = flags->walking.scopes;
    VEC_EACH (id, graph_next(&flags->touched_in, flag->datum)) {
        intmap_add(&company->scopes, *id);
        VEC_EACH (touch, scopes->of_function[*id]->touches) {
            const Scope *callee = touch_callee(scopes, touch);
            if (callee && callee->touches.count <= MAX_CALLEE_TOUCHES)
                intmap_add(&company->scopes, callee->body->id);
        }
    }
}

bool keeps_company(Company *company, const Flags *flags, const FlagSides *flag, DatumId datum)
{
    uint32_t *verdict = intmap_slot(&company->verdicts, datum);
    if (*verdict != NO_ID)
        return *verdict;
    if (company->scopes.count == 0)
        find_company(company, flags, flag);
    Members all = graph_next(&flags->touched_in, datum);
    uint32_t companions = 0;
    if (all.count <= company->scopes.count * MAX_SCOPES_PER_COMPANION)
        VEC_EACH (id, all)
            companions += intmap_get(&company->scopes, *id) != NO_ID;
    *verdict = all.count <= companions * MAX_SCOPES_PER_COMPANION;
    return *verdict;
}

void company_clear(Company *company)
{
    intmap_clear(&company->scopes);
    intmap_clear(&company->verdicts);
}
