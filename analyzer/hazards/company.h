/* Names meet by chance in a large program. The data of a real flag is seldom touched far from it,
 * whereas a statistic or a list link that happens to lie near is touched everywhere. */
#pragma once

#include "analyzer/hazards/flags.h"

/* A zeroed one is ready for use, with one flag. */
typedef struct {
    IntMap scopes;   /* those that touch the flag, and their small callees */
    IntMap verdicts; /* by datum */
} Company;

bool keeps_company(Company *company, const Flags *flags, const FlagSides *flag, DatumId datum);
void company_clear(Company *company);
