/* Headers hold inline functions and prototypes by the thousand, and each file uses few. They are
 * most of Clang's work, so it is given the headers with the unused ones blank. Which those are is
 * guessed from the words in the text. If a blank body turns out to be needed, or anything fails to
 * compile, the file is parsed again as it is: the guess costs time at worst. The name of a blank
 * prototype is poisoned, so that any mention of it fails to compile. A part that may
 * act on other code is never blank, and to know which may, the plan must have read every header. */
#pragma once

#include "cfg/unit/preamble.h"
#include "cfg/unit/reach.h"

typedef struct {
    Header *header;
    const char *name; /* these two as in Reached */
    bool is_stray;
    bool is_promised; /* to this file, which is to lower all of its functions */
    bool is_given;    /* from memory, which is quicker than from the disk even without blanks */
    IdVec blank;      /* its definitions, in the order of the text */
    IdVec prototypes; /* those of its prototypes that are blank */
    /* Set by the parse. */
    bool is_included, has_errors;
    bool has_functions; /* it is included and defines some, and it is not the system's */
} Trimmed;

/* For one file. */
typedef struct {
    VEC(Trimmed) headers;
    const Preamble *preamble; /* precompiled, or NULL */
    char *poison; /* a header that forbids the names of blank prototypes; NULL if there are none */
    uint32_t known_folders; /* how many of the system's the plan has searched */
    /* Set by the parse. The sets are NULL without a plan. */
    bool was_wrong;
    bool is_cut_short;          /* Clang gave up in some try, so any header may have errors */
    GHashTable *strays;         /* real paths of the headers that the plan lacks */
    GHashTable *system_folders; /* that those lie in */
} Trim;

typedef struct {
    bool promises;   /* each header is left whole for the first file that seems to include it */
    bool bodies;     /* may be blank */
    bool prototypes; /* may be, if bodies may */
    const Preamble *preamble; /* as in Trim; its headers are left alone */
} TrimOptions;

/* Only one thread may call this at a time, but the results need no lock. */
Trim trim_plan(Headers *headers, const CompileCommand *command, TrimOptions options);
/* Keeps what the parse has found for later plans, under the same lock. */
void trim_teach(const Trim *trim, Headers *headers);
/* Whether a compile error may be the trim's fault. */
static inline bool trim_may_break(const Trim *trim)
{
    return trim->poison || trim->preamble;
}
/* For another try after a parse that failed: takes fewer short cuts. False if there were none. */
bool trim_relent(Trim *trim);
/* Leaves every header whole, and promised to this file. */
void trim_promise_all(Trim *trim);
void trim_clear(Trim *trim);

/* Adds name -> GBytes for each header that is given, unless `texts` has that name. */
void trim_add_texts(const Trim *trim, GHashTable *texts);

bool trim_has_blanks(const Trim *trim);
/* Whether a blank body does. */
bool trimmed_overlaps(const Trimmed *trimmed, uint32_t begin, uint32_t end);
