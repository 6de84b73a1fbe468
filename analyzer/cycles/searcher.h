/* One worker of the search for violations. It changes nothing that another worker reads, unless
 * findings can be waived. */
#pragma once

#include "analyzer/cycles/partners.h"
#include "analyzer/cycles/violation.h"

/* Which second accesses a pass looks for; with the first's kind, that fixes the class. */
typedef enum {
    WANTS_ANY,          /* after a marked read */
    WANTS_MARKED,       /* after a marked write */
    WANTS_MARKED_WRITE, /* after a plain access */
    WANTS_PLAIN,        /* after a marked write: race */
    WANTS_THE_REST,     /* after a plain access: race */
    PASS_COUNT,
} Pass;

bool pass_starts_at(Pass pass, const Facts *facts, EventId id);
bool pass_ends_at(Pass pass, const Facts *facts, EventId id);

/* What the workers have in common. */
typedef struct {
    Analysis *analysis;
    Automaton both, reference, target;
    Runs runs, reference_runs; /* the first: of both models */
    Graph previous;
    CycleComponents components;
    EventId *ending;  /* for each node, the event that may end a pair on a cycle there, or NO_ID */
    uint32_t *region; /* for each node, its component */
    Pass pass;
    const uint32_t *to_ends;     /* for each node, how far the nearest end of this pass is */
    const uint32_t *from_starts; /* the same, from the starts whose lists were cut short */
    /* An event, and each start at it, has one worker at a time. */
    uint32_t *listed; /* for each start, its partners so far */
    bool *is_covered; /* for each event: it ends a pair */
    int8_t *waivers;  /* for each event: 0 if not yet asked, else 1 or -1 */
} Terrain;

static inline bool ends_pair_in(const Terrain *t, Pass pass, RunId node)
{
    return t->ending[node] != NO_ID && pass_ends_at(pass, t->analysis->facts, t->ending[node]);
}

typedef struct {
    RunId node;
    uint32_t later, length;
} BackStep;

typedef struct {
    const Terrain *terrain;
    uint32_t shares; /* it has one in so many of the steps */
    VEC(Violation) found;
    uint32_t noted;  /* how many of those `is_covered` knows of */
    IdVec cut_short; /* starts */
    bool has_finding, has_unwaived_finding;
    bool has_skipped; /* some access, for want of steps */

    CycleSearch cycles;
    Partners partners;
    IntMap tried; /* key_of(start, second) */
    VEC(BackStep) steps;
    Heap queue;
    IntMap visited;
    IdVec path;
} Searcher;

Searcher searcher_new(const Terrain *terrain, uint32_t shares);
void searcher_clear(Searcher *s);

/* Finds the pairs that begin at the start, or adds it to `cut_short`. It never stops early before
 * there is a finding, so a limit can shorten the list but not hide that the program is not robust.
 */
void searcher_list_partners(Searcher *s, RunId start);

/* Brings `is_covered` up to date. */
void searcher_note_covered(Searcher *s);

/* Looks back from an access that ends no pair yet for the nearest one that it ends a pair with. */
void searcher_cover(Searcher *s, RunId end);
