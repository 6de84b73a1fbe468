/* Questions to Clang about itself, each of which takes a small parse. The answers are kept, and
 * shared by the threads that parse. */
#pragma once

#include <glib.h>

typedef struct Probes Probes;

typedef enum {
    MACRO_SAME,
    MACRO_DIFFERS_IN_VALUE,
    MACRO_ON_ONE_SIDE,
} MacroDifference;

Probes *probes_new(void);
void probes_free(Probes *probes);

/* For what would otherwise be worked out about a header again for each file. NULL if not noted. */
const char *probes_recall(Probes *probes, const char *question);
void probes_note(Probes *probes, const char *question, const char *answer);

/* The folder whose `include` holds Clang's own headers; "" if there is none. */
const char *probe_resource_folder(Probes *probes);

/* The target and those flags that choose the processor, one a line: `parsed` of probe_macros.
 * `flags` may be NULL. Free with g_free. */
char *processor_flags(const char *triple, const char *const *flags);

/* Name -> MacroDifference, for the predefined macros and those of <limits.h> and <stdint.h>. It
 * compares `parsed`, the processor_flags of `triple`, to the same system on `architecture`. */
GHashTable *probe_macros(Probes *probes, const char *triple, const char *parsed,
                         const char *architecture);

/* What to give --target, for an architecture as ParseRequest spells it. */
const char *architecture_triple(const char *architecture);
