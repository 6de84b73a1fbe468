/* The headers that a file seems to include, found without a preprocessor. Each is read once. */
#pragma once

#include "cfg/input/command.h"
#include "cfg/text/skim.h"

typedef struct {
    char *identity; /* the same under each of the file's names */
    GBytes *text;
    Skim skim;
    bool was_included; /* in some parse: many that seem to be are behind an #if */
    bool had_errors;   /* in some parse */
    bool is_promised;  /* some file is to be parsed with it whole */
} Header;

/* All that have been read. A zeroed one is empty. */
typedef struct {
    GHashTable *by_identity; /* to a Header, or to NULL if it is not fit to read */
    GHashTable *routes;
    Words words;
    GPtrArray *system_folders; /* those that Clang has been seen to search, as it spells them */
    GPtrArray *strays; /* paths that Clang has read, though no #include seemed to name them */
    GStringChunk *searches;
} Headers;

typedef struct {
    Header *header;
    const char *name; /* as Clang would spell it, which shows in __FILE__ and in its own includes */
    bool has_other_names;
    bool is_stray;
} Reached;

typedef struct {
    VEC(Reached) files; /* the compiled one first */
    GHashTable *places; /* identity -> index in `files` + 1 */
} Reach;

/* It has no files if the compiled one is no plain file of a usual size. */
Reach headers_reach(Headers *headers, const CompileCommand *command);
/* Adds it as a stray unless it has been reached. Returns its index, or NO_ID if it cannot be read.
 */
uint32_t reach_add(Reach *reach, Headers *headers, const char *path);
void reach_clear(Reach *reach);

uint32_t headers_count_system_folders(const Headers *headers);
void headers_add_system_folder(Headers *headers, const char *folder);
void headers_add_stray(Headers *headers, const char *path);
bool headers_is_system(const Headers *headers, const char *name);
void headers_clear(Headers *headers);
