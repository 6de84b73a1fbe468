/* Many of a project's files may open with the same #include lines, and those may be most of Clang's
 * work. Such a preamble is precompiled once. Clang then skips the lines as it would any second
 * inclusion of a guarded header, and reads only those declarations that the file uses. */
#pragma once

#include "cfg/input/command.h"
#include "cfg/program.h"

typedef struct {
    CompileCommand command; /* for a file that exists only in memory; it owns only `file` */
    GPtrArray *includes;    /* as written, with their quotes or brackets */
    uint32_t sharers;
    uint32_t started; /* how many of those have been */
    bool is_settled;  /* precompiling it is over, whatever came of it */
    /* Set once it is precompiled. */
    char *path; /* of an open file that has no other name */
    int descriptor;
    Program *program;      /* holds its assumptions */
    GHashTable *headers;   /* the set of their real paths */
    GHashTable *functions; /* the set of names that it defines */
} Preamble;

typedef struct {
    GPtrArray *all;        /* of Preamble */
    Preamble **of_command; /* NULL for a file that shares none with enough others */
} Preambles;

Preambles preambles_find(const CompileCommands *commands);
void preambles_clear(Preambles *preambles);

/* Free with g_bytes_unref. */
GBytes *preamble_text(const Preamble *preamble);

/* Adds to a file's program what the preamble's headers call for. */
void preamble_add_assumptions(const Preamble *preamble, Program *program);
