/* A project's headers hold inline functions by the thousand, and each file uses few. Their bodies
 * can be half of Clang's work, so it is given the headers with the unused ones blank. Which those
 * are is guessed from the words in the text. If a blank one turns out to be needed, or anything
 * fails to compile, the file is parsed again as it is: the guess costs time at worst. */
#pragma once

#include "cfg/input/command.h"
#include "cfg/text/skim.h"

typedef struct {
    char *path;
    GBytes *text;
    Skim skim;
    bool is_promised; /* some file is to be parsed with it whole */
} Header;

/* All that have been read. A zeroed one is empty. */
typedef struct {
    GHashTable *by_path; /* to a Header, or to NULL if there is no such file */
    Words words;
} Headers;

typedef struct {
    const Header *header;
    IdVec blank; /* its definitions, in the order of the text */
    /* Set by the parse. */
    void *file;       /* libclang's */
    bool is_included; /* a function of its own was seen */
} Trimmed;

/* For one file. */
typedef struct {
    VEC(Trimmed) headers;
    bool was_wrong; /* set by the parse */
} Trim;

/* With `promises`, each header is left whole for the first file that seems to include it. Only one
 * thread may call this at a time, but the results need no lock. */
Trim trim_plan(Headers *headers, const CompileCommand *command, bool promises);
/* Leaves every header whole. */
void trim_undo(Trim *trim);
void trim_clear(Trim *trim);
void headers_clear(Headers *headers);

/* Adds path -> GBytes for each header that has blanks. */
void trim_add_texts(const Trim *trim, GHashTable *texts);

bool trimmed_overlaps(const Trimmed *trimmed, uint32_t begin, uint32_t end);
