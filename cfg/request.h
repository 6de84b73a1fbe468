/* What to parse, and how. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* What to do if several files define main, and none is chosen. */
typedef enum { PROGRAMS_ONE, PROGRAMS_ALL, PROGRAMS_NONE } Programs;

typedef struct {
    const char *const *files; /* each list ends with NULL, or is NULL */
    const char *const *flags; /* for the compiler; they follow those of a database entry */
    const char *build_dir;    /* holds compile_commands.json, or is that file; may be NULL */
    const char *main_file;    /* picks the program, where several files define main */
    GHashTable *overlays;     /* real path -> GBytes, parsed in place of the file; may be NULL */
    const char *architecture; /* that the verdict is for: "x86_64", "aarch64", "arm", or NULL */
    unsigned jobs;            /* 0: one for each processor */
    bool lowers_headers;      /* also those functions of the project's headers that nothing uses */
    bool once_will_do; /* for such a function, though macros might make it differ between files */
    Programs programs;
    GPtrArray *failures; /* if not NULL, a file of the database that does not compile adds its
                            message here, and is left out */
    bool record_sites;   /* only a rewriter needs sites */
    void (*progress)(void *context, unsigned done, unsigned total); /* may be NULL */
    void *progress_context;
} ParseRequest;
