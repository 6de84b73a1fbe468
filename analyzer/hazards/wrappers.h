/* Where a need is mended. An access in a macro or helper is itself made stronger if every use of it
 * needs that, or if every use does the same, as an unlock does. Else a fence goes beside the call,
 * if it can.
 */
#pragma once

#include "analyzer/hazards/patterns.h"

/* A zeroed one is empty. */
typedef struct {
    IntMap uses, needs; /* how many, by site */
    IntMap values;      /* what each use stores, as a hash; 0 if they differ */
    IntMap seen;
} SiteUses;

void count_site_uses(SiteUses *sites, const Scopes *scopes);
void count_site_needs(SiteUses *sites, const Inquiry *inquiry);
/* Takes `own_site` from the needs that must be mended at the call. */
void spare_shared_sites(const SiteUses *sites, Hazard *hazard);
void site_uses_clear(SiteUses *sites);

/* The nearest site on a straight path from the needy access, in the function `depth` calls further
 * out. NO_ID if there is none on the near side of the data. */
SiteId site_beside(Scopes *scopes, const Clue *clue, uint32_t depth, bool is_after);
