/* The shapes in which a flag hands data over. Each pattern looks at one flag and adds a clue for
 * each access that lacks an order. None knows a project's names. */
#pragma once

#include "analyzer/hazards/company.h"
#include "analyzer/hazards/hazards.h"

/* Hazards are ranked by this, never by how many clues they have. */
typedef enum {
    EVIDENCE_ONE_SIDE,
    EVIDENCE_OWN_ORDERS, /* the author has given the order elsewhere */
    EVIDENCE_BOTH_SIDES, /* with the same data */
    EVIDENCE_SHAPE,      /* and in a shape that means little else */
} Evidence;

typedef struct {
    HazardPattern pattern;
    Evidence evidence;
    const Touch *needy;
    MemoryOrder order;
    FencePlace fence;
    const Near *before, *after; /* either may be NULL, as may either of the next two */
    const Touch *write, *read;
} Clue;

/* What the needy access must be ordered with; may be NULL. */
static inline const Near *clue_data(const Clue *clue)
{
    return clue->needy == clue->write ? clue->before : clue->after;
}

typedef struct {
    const Flags *flags;
    const FlagSides *flag;
    Company company;
    IntMap indexings; /* write_indexes, by the two touches */
    VEC(Clue) clues;
    VEC(Nears) walks; /* that clues point into, besides those of the flag */
} Inquiry;

/* Each says whether the flag is of its kind, in which case the later ones do not look at it. */
bool find_lock(Inquiry *inquiry);
bool find_last_reference(Inquiry *inquiry);
bool find_version(Inquiry *inquiry);
bool find_set_up_once(Inquiry *inquiry);
/* These may all apply. The first finds `publish` and `reuse`. */
void find_hand_overs(Inquiry *inquiry);
void find_one_sided(Inquiry *inquiry);
void find_other_party(Inquiry *inquiry);
void find_inconsistent(Inquiry *inquiry);
void find_wake_up(Inquiry *inquiry);
/* This one applies to a flag of any kind. */
void find_gates(Inquiry *inquiry);

/* clues.c */
/* The clue's `needy` and `order` are set here, and it is added if that side's data is exposed. */
void need_release(Inquiry *inquiry, Clue clue);
void need_acquire(Inquiry *inquiry, Clue clue);

typedef bool NearTest(const Near *near, const Touch *flag);
/* The entry or exit of a library function. */
NearTest near_is_caller;
/* The nearest that passes the test, which may be NULL; an exposed one, a write and one that has a
 * name are preferred, in that order. */
const Near *best_near(const Nears *nears, const Touch *flag, NearTest *test);
typedef bool MatchTest(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read,
                       const Near *before, const Near *after);
/* The nearest data that both sides touch, that one of them writes and that passes the test, which
 * may be NULL; false if there is none. */
bool match_data(Inquiry *inquiry, const FlagWrite *write, const FlagRead *read, MatchTest *test,
                bool wants_exposed_read, Clue *clue);
/* Keeps the walk for as long as the inquiry lasts. */
const Nears *inquiry_keep(Inquiry *inquiry, Nears nears);

/* ranking.c: makes the clues one hazard, and returns its rank; lower is likelier. */
uint64_t hazard_from_clues(Scan *scan, const Inquiry *inquiry, Interner *frame_keys,
                           Hazard *hazard);

/* Whether its author has thought about the order, rather than taken the default. */
static inline bool order_is_chosen(const Touch *touch)
{
    return touch->shape.order == ORDER_ACQUIRE || touch->shape.order == ORDER_RELEASE ||
           touch->shape.order == ORDER_ACQ_REL;
}
