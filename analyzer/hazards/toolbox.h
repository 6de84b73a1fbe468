/* A header that offers every atomic operation in every order means nothing by any of them, until
 * something calls it. */
#pragma once

#include "analyzer/hazards/scopes.h"

/* Counts such wrappers by variable and file. */
IntMap count_wrappers(const Scopes *scopes);
bool is_in_toolbox(const Scopes *scopes, const IntMap *wrappers, const Touch *touch);
