/* The memory that accesses touch: which of it a second thread can reach, which accesses may touch
 * the same bytes, and which surely do. */
#pragma once

#include "alias/calls.h"

typedef uint32_t LocationId; /* a footprint in shared memory */

typedef struct {
    PointsTo *pt;
    const Calls *calls;
    bool *is_shared; /* for each object */
    Interner footprints;
    IntMap of_place, of_places, reaches, meetings; /* answers that are kept */
    EdgeVec members; /* location -> a member of typed memory that it is accessed as, or NO_ID */
    SetId mappings;  /* the locations of the memory that processes share */
    Graph overlaps;  /* location -> those that it may overlap, itself among them */
} Locations;

Locations locations_new(PointsTo *pt, const Calls *calls);
void locations_clear(Locations *l);

/* The shared locations that a load, store or update may touch, as a set. */
SetId locations_of_access(Locations *l, Spot spot);

/* The same for `size` bytes at each of a set of places. */
SetId locations_at(Locations *l, SetId places, int64_t size);
LocationId location_add(Locations *l, Footprint footprint);

/* Sets `mappings` and `overlaps`. No location may be added afterwards. */
void locations_seal(Locations *l);

static inline const Footprint *location_footprint(const Locations *l, LocationId id)
{
    return interned(&l->footprints, id);
}

/* May-alias, of two sets. */
bool locations_may_meet(Locations *l, SetId a, SetId b);
/* The same, for one of several threads, which keeps the answers in a map of its own. */
bool locations_meet_by(const Locations *l, IntMap *known, SetId a, SetId b);

/* Whether one of them is the whole of the typed pool. */
bool locations_are_pool(const Locations *l, SetId set);

/* Whether a second thread can reach all that the node's pointer may point to. */
bool points_only_to_shared(const Locations *l, Spot spot);

/* Must-alias: the only one of the node's locations, if the node touches the same bytes whenever and
 * by whomever it is run; else NO_ID. */
LocationId locations_unique(const Locations *l, Spot spot, SetId set);

/* These two ask about one access, and about private memory too. */
bool access_has_one_footprint(const Locations *l, Spot spot, Footprint *footprint);
bool access_may_touch(const Locations *l, Spot spot, const Footprint *footprint);

/* Appends a description such as "ring+8..12". */
void location_describe(const Locations *l, LocationId id, GString *out);

/* typed_memory.c. The member that stands for an access of `size` bytes (0: any number) through a
 * pointer to `member`. NO_ID if that is, or if the access may reach beyond it. */
MemberId member_accessed(const Program *program, MemberId id, int64_t size);

/* Member -> itself, those that it holds and those that hold it. One more node leads to all. */
Graph overlapping_members(const Program *program);
