/* What is known of the compiler that a command names. Its name may imply a target, and GCC is asked
 * for the rest. A database may come from anywhere, so a program is run only if it is named like GCC
 * and is installed on the user's PATH, and it gets none of the database's flags. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    bool is_clang;
    bool is_c23;       /* without -std */
    char *target;      /* that its name implies, or NULL */
    char *gcc_version; /* "12.2.0"; NULL unless it answered as GCC */
    char *gcc_headers; /* the folder of GCC's own headers, or NULL */
    /* Where a cross compiler, or a wrapper such as musl-gcc, finds the C library's headers. */
    GPtrArray *library_folders;
} Compiler;

/* `program` is a path that starts from `directory`, or a name. */
Compiler *compiler_ask(const char *program, const char *directory);
void compiler_free(Compiler *compiler);
