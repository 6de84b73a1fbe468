/* From a compiler's command line, GCC's as well, to flags that libclang can take. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* How these two flags are spelled once they are joined to their values. */
#define INCLUDE_FLAG "-include"
#define PRECOMPILED_FLAG "-include-pch="

/* What a command line says. */
typedef struct {
    /* Those that bear on parsing, and none that writes a file or loads code. Each is one word with
     * its value, so that none can take the next for its value. */
    GPtrArray *flags;
    GPtrArray *inputs;
    char *output;   /* from -o, or NULL */
    char *language; /* from -x, or NULL */
} CommandLine;

/* `words` do not include the compiler, and may be NULL. `@file` is read, starting from `directory`,
 * which may be NULL. */
CommandLine command_line_read(const char *const *words, const char *directory);
void command_line_clear(CommandLine *line);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(CommandLine, command_line_clear)

/* What follows `prefix` in the flag; NULL if it starts otherwise. */
const char *flag_value(const char *flag, const char *prefix);

/* The last flag that matches one of the shell patterns, or NULL. */
const char *flags_find(const char *const *flags, const char *const *patterns);

/* Whether Clang might refuse the flag where GCC takes it, and C can be parsed without it. */
bool flag_is_dispensable(const char *flag);
