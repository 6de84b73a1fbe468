/* From a compiler's command line, GCC's as well, to flags that libclang can take. */
#ifndef PICKET_CFG_INPUT_FLAGS_H
#define PICKET_CFG_INPUT_FLAGS_H

#include <glib.h>
#include <stdbool.h>

/* Appends copies of the words that bear on parsing: no input file, and no flag that writes a file
 * or loads code. `@file` is read, starting from `directory`, which may be NULL. */
void flags_filter(GPtrArray *kept, const char *const *words, const char *directory);

/* The same for a whole command. The compiler's name may imply a target and a dialect. Returns false
 * if the command names a language other than C. */
bool flags_from_command(GPtrArray *kept, const char *const *words, const char *directory);

/* Whether Clang might refuse the flag where GCC takes it, and C can be parsed without it. */
bool flag_is_dispensable(const char *flag);

#endif
