/* The headers that a file seems to include, found without a preprocessor. Each is read once. */
#pragma once

#include "cfg/input/command.h"
#include "cfg/text/skim.h"

typedef struct {
    char *path;
    GBytes *text;
    Skim skim;
    bool was_included;    /* in some parse: many that seem to be are behind an #if */
    bool is_promised;     /* some file is to be parsed with it whole */
    GPtrArray *includes;  /* of Header */
    const char *searched; /* the folders that those were looked for in */
} Header;

/* All that have been read. A zeroed one is empty. */
typedef struct {
    GHashTable *by_path; /* to a Header, or to NULL if there is no such file */
    Words words;
    GPtrArray *system_folders; /* those that Clang has been seen to search; NULL if none */
    GStringChunk *searches;
} Headers;

/* NULL if it is no plain file of a usual size. */
Header *header_read(Words *words, const char *path);
void header_free(Header *header);

/* An array of Header, which begins with `compiled`. */
GPtrArray *headers_reach(Headers *headers, Header *compiled, const CompileCommand *command);
void headers_add_system_folder(Headers *headers, const char *folder);
bool header_is_system(const Headers *headers, const Header *header);
void headers_clear(Headers *headers);
