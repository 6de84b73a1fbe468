/* Headers hold inline functions and prototypes by the thousand, and each file uses few. They are
 * most of Clang's work, so it is given the headers with the unused ones blank. Which those are is
 * guessed from the words in the text. If a blank body turns out to be needed, or anything fails to
 * compile, the file is parsed again as it is: the guess costs time at worst. The name of a blank
 * prototype is poisoned, so that any mention of it fails to compile. */
#pragma once

#include "cfg/unit/preamble.h"
#include "cfg/unit/reach.h"

typedef struct {
    Header *header;
    bool is_promised; /* to this file, which is to lower all of its functions */
    bool is_given;    /* from memory, which is quicker than from the disk even without blanks */
    IdVec blank;      /* its definitions, in the order of the text */
    IdVec prototypes; /* those of its prototypes that are blank */
    /* Set by the parse. */
    bool is_included;
    bool has_functions; /* it is included and defines some, and it is not the system's */
} Trimmed;

/* For one file. */
typedef struct {
    VEC(Trimmed) headers;
    const Preamble *preamble; /* precompiled, or NULL */
    char *poison; /* a header that forbids the names of blank prototypes; NULL if there are none */
    /* Set by the parse. */
    bool was_wrong;
    GHashTable *system_folders; /* a set, or NULL; only a parse with all its prototypes looks */
} Trim;

typedef struct {
    bool promises;   /* each header is left whole for the first file that seems to include it */
    bool prototypes; /* may be blank too */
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

/* Adds path -> GBytes for each header that is given, unless `texts` has that path. */
void trim_add_texts(const Trim *trim, GHashTable *texts);

bool trimmed_has_blanks(const Trimmed *trimmed);
/* Whether a blank body does. */
bool trimmed_overlaps(const Trimmed *trimmed, uint32_t begin, uint32_t end);
