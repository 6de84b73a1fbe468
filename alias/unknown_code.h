/* Code of which nothing is known: it is taken to do whatever it could with its arguments. */
#ifndef PICKET_ALIAS_UNKNOWN_CODE_H
#define PICKET_ALIAS_UNKNOWN_CODE_H

#include "alias/draft.h"

/* Returns the result. */
VarId draft_unknown_code(Draft *d, const Function *function, const CallSite *site);

#endif
